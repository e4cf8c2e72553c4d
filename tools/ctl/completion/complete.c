/* complete: a hidden verb that prints the candidates for the bash completion, so that the script
 * holds no list that could go stale. */
#include "tools/ctl/cli/item.h"
#include "tools/ctl/fleet/targets.h"
#include "tools/ctl/verbs.h"
#include "protocol/link/baud.h"
#include "protocol/link/gateway.h"

#include <stdlib.h>
#include <string.h>

static void print_labels(struct sicp_label_list labels)
{
    for (size_t i = 0; i < labels.count; i++)
        if (labels.items[i].name && !labels.items[i].report_only)
            puts(labels.items[i].name);
}

static void print_values(const char *name)
{
    struct sicp_item item;
    if (!sicp_item_find(name, &item))
        return;
    const struct sicp_setting *setting = sicp_setting(item.id);
    for (const struct sicp_row *row = setting->rows; row < setting->rows + setting->row_count;
         row++)
        if (row->set)
            print_labels(row->set_labels.count ? row->set_labels : row->labels);
}

static void print_displays(const struct ctl_options *options)
{
    struct ctl_targets targets;
    ctl_targets_open(&targets, options, CTL_NEEDS_NAMES);
    for (size_t i = 0; i < targets.count; i++)
        puts(targets.items[i].name);
    ctl_targets_close(&targets);
}

static void print_groups(const struct ctl_options *options)
{
    struct config *config = ctl_config_load(options);
    for (size_t i = 0; config && i < config->group_count; i++)
        puts(config->groups[i].name);
    config_free(config);
}

enum ctl_exit ctl_complete(const struct ctl_options *options)
{
    const char *kind = options->args[0];
    if (strcmp(kind, "settings") == 0) {
        ctl_item_print_names();
    } else if (strcmp(kind, "values") == 0 && options->arg_count == 2) {
        print_values(options->args[1]);
    } else if (strcmp(kind, "displays") == 0) {
        print_displays(options);
    } else if (strcmp(kind, "groups") == 0) {
        print_groups(options);
    } else if (strcmp(kind, "valued-options") == 0) {
        ctl_options_print_valued();
    } else if (strcmp(kind, "bauds") == 0) {
        for (const struct sicp_baud *baud = sicp_bauds; baud->rate; baud++)
            printf("%u\n", baud->rate);
    } else if (strcmp(kind, "gateways") == 0) {
        for (const char *const *name = sicp_gateway_names; *name; name++)
            puts(*name);
    } else if (strcmp(kind, "dialects") == 0) {
        for (enum sicp_dialect dialect = SICP_UNKNOWN + 1; dialect < SICP_DIALECTS_END; dialect++)
            puts(sicp_dialect_name(dialect));
    } else if (strcmp(kind, "platforms") == 0) {
        for (unsigned bit = 1; bit; bit <<= 1)
            if (sicp_platform_name(bit))
                puts(sicp_platform_name(bit));
    } else {
        return CTL_USAGE;
    }
    return CTL_OK;
}
