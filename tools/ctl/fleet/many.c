/* get and set for many displays: what they ask, and what they print. */
#include "tools/ctl/fleet/bulk.h"
#include "tools/ctl/fleet/choose.h"
#include "tools/ctl/fleet/run.h"
#include "tools/ctl/verbs.h"

#include <stdlib.h>
#include <string.h>

static void print_readings(const struct ctl_targets *targets)
{
    json_t *rows = json_array();
    for (size_t i = 0; i < targets->count; i++) {
        json_t *row = ctl_target_row(&targets->items[i]);
        json_object_update_missing(row, targets->items[i].results.result);
        json_array_append_new(rows, row);
    }
    /* Collect the columns of all rows before adding "error", so that it comes last even if the
     * first display lacks some settings. */
    json_t *all = json_object(), *heading = json_pack("[o]", all);
    for (size_t i = 0; i < targets->count; i++) {
        json_object_update(all, json_array_get(rows, i));
        json_object_set_new(json_array_get(rows, i), "error",
                            ctl_target_messages(&targets->items[i]));
    }
    json_object_set_new(all, "error", json_null());
    const char **columns = ctl_columns_of(heading);
    ctl_print_rows(targets->scope.options, rows, columns);
    free(columns);
    json_decref(heading);
}

enum ctl_exit ctl_get_many(const struct ctl_options *options)
{
    struct ctl_targets targets;
    if (!ctl_get_check_args(options))
        return CTL_USAGE;
    enum ctl_exit status = ctl_targets_open(&targets, options, CTL_NEEDS_NAMES);
    if (status == CTL_OK && !ctl_choose_by_address(&targets))
        status = CTL_FAILED;
    ctl_agent_close(&targets.agent);
    if (status == CTL_OK) {
        status = ctl_targets_run(&targets, ctl_get) ? CTL_OK : CTL_FAILED;
        print_readings(&targets);
    }
    ctl_targets_close(&targets);
    return status;
}

static void announce(const struct ctl_targets *targets, const struct ctl_intent *intent)
{
    char what[CTL_ERROR_SIZE] = "";
    sicp_append(what, sizeof(what), "Setting %s", intent->text);
    ctl_targets_announce(targets, what);
    size_t cut_off = 0;
    const char *first = NULL;
    for (size_t i = 0; i < targets->count && intent->powers_off; i++)
        if (targets->items[i].choice.cuts_network && cut_off++ == 0)
            first = targets->items[i].name;
    if (cut_off)
        ctl_error("warning for %zu of them, such as %s: " CTL_CUT_OFF_WARNING, cut_off, first);
}

static bool has_result(const json_t *settings, const char *result)
{
    for (size_t i = 0; i < json_array_size(settings); i++)
        if (strcmp(json_string_value(json_object_get(json_array_get(settings, i), "result")),
                   result) == 0)
            return true;
    return false;
}

/* One display's result: the worst among its settings. "not-sent" promises that nothing was written,
 * so a mix of written and unsent settings is "partial". */
static const char *result_of(const json_t *settings)
{
    if (has_result(settings, "unconfirmed"))
        return "unconfirmed";
    if (has_result(settings, "refused"))
        return "refused";
    const char *written = has_result(settings, "acknowledged") ? "acknowledged"
                          : has_result(settings, "confirmed")  ? "confirmed"
                                                               : NULL;
    if (!written)
        return "not-sent";
    return has_result(settings, "not-sent") ? "partial" : written;
}

static const char *const result_columns[] = {"index", "name", "result", "error", NULL};

static const char *result_cell(const struct ctl_table *table, size_t row, size_t column,
                               char text[CTL_CELL_SIZE])
{
    const struct ctl_target *target = (const struct ctl_target *)table->rows + row;
    switch (column) {
    case 0:
        snprintf(text, CTL_CELL_SIZE, "%u", target->index);
        return text;
    case 1:
        return target->name;
    case 2:
        return result_of(target->results.result);
    default:
        return ctl_target_join_messages(target, text);
    }
}

static void print_results(const struct ctl_targets *targets)
{
    const struct ctl_options *options = targets->scope.options;
    if (!options->json && !options->csv) {
        ctl_print_cells(
            &(struct ctl_table){result_columns, targets->items, targets->count, result_cell}, true);
        return;
    }
    json_t *rows = json_array();
    for (const struct ctl_target *target = targets->items; target < targets->items + targets->count;
         target++) {
        json_t *row = ctl_target_row(target), *settings = target->results.result;
        json_object_set_new(row, "result", json_string(result_of(settings)));
        json_object_set_new(row, "error", ctl_target_messages(target));
        json_object_set_new(row, "settings", settings ? json_incref(settings) : json_array());
        json_array_append_new(rows, row);
    }
    ctl_print_rows(options, rows, result_columns);
}

static enum ctl_exit set_each(struct ctl_targets *targets, const struct ctl_intent *intent)
{
    if (!ctl_bulk_choose(targets, intent))
        return CTL_FAILED;
    announce(targets, intent);
    if (!ctl_confirm(targets->scope.options))
        return CTL_FAILED;
    bool good = ctl_bulk_write(targets, intent);
    print_results(targets);
    return good ? CTL_OK : CTL_FAILED;
}

enum ctl_exit ctl_set_many(const struct ctl_options *options)
{
    struct ctl_targets targets;
    struct ctl_intent intent;
    enum ctl_exit status = CTL_USAGE;
    if (ctl_set_check_args(options, &intent)) {
        status = ctl_targets_open(&targets, options, CTL_NEEDS_NAMES);
        if (status == CTL_OK)
            status = set_each(&targets, &intent);
        ctl_targets_close(&targets);
    }
    free(intent.changes);
    return status;
}
