#include "tools/ctl/objects/site.h"

#include "config/text.h"
#include "tools/ctl/cli/output.h"
#include "tools/ctl/session/session.h"

#include <stdlib.h>
#include <string.h>

/* The stock illegal_object_name_chars of Nagios, and what starts a comment or an escape there.
 * Icinga's own "!" and "$" are among them. */
#define NOT_IN_NAMES "`~!$%^&*|'\"<>?,()=;\\"

static const struct {
    const char *name;
    enum sicp_known setting;
} checks[CTL_CHECKS_MAX] = {
    {"power", SICP_POWER}, {"source", SICP_SOURCE},
    {"hours", SICP_HOURS}, {"temperature", SICP_TEMPERATURE},
    {"fan", SICP_FAN},     {"serial", SICP_SERIAL},
};

char *ctl_site_clean(const char *text, const char *unwanted)
{
    char *clean = sicp_copy(text);
    for (char *at = clean; *at; at++)
        if (strchr(unwanted, *at))
            *at = '_';
    return clean;
}

/* Nagios trims blanks, and gives a leading "+" and the word "null" meanings of their own. */
static char *clean_name(const char *text)
{
    char *name = ctl_site_clean(text, NOT_IN_NAMES);
    size_t length = strlen(name);
    if (name[0] == ' ' || name[0] == '+' || strcmp(name, "null") == 0)
        name[0] = '_';
    if (length && name[length - 1] == ' ')
        name[length - 1] = '_';
    return name;
}

/* Reserves the service name `prefix` + `name` in `taken`, and that name with each suffix after it.
 * If any of them is taken already, reserves none and returns false. */
static bool claim(json_t *taken, const char *prefix, const char *name, const char *const *suffixes)
{
    json_t *wanted = json_object();
    bool vacant = true;
    for (const char *suffix = ""; suffix; suffix = *suffixes++) {
        char *full = sicp_printf("%s%s%s%s", prefix, name, *suffix ? " " : "", suffix);
        vacant &= !json_object_get(taken, full);
        json_object_set_new(wanted, full, json_null());
        free(full);
    }
    if (vacant)
        json_object_update(taken, wanted);
    json_decref(wanted);
    return vacant;
}

/* Makes a service name from `text`, with " #INDEX" after it if it is taken. A name in which a
 * character was replaced always gets the index, so that adding a display cannot rename it. */
static char *unique_name(json_t *taken, const char *prefix, const char *text, uint32_t index,
                         const char *const *suffixes)
{
    char *name = clean_name(text);
    for (bool changed = strcmp(name, text) != 0; changed || !claim(taken, prefix, name, suffixes);
         changed = false) {
        char *longer = sicp_printf("%s #%u", name, index);
        free(name);
        name = longer;
    }
    return name;
}

/* Keeps the hours, and those of the `wanted` checks that the display's configured dialect has. A
 * check of a value that the display lacks would be UNKNOWN for ever. */
static void choose_checks(struct ctl_site_display *display, unsigned wanted,
                          struct sicp_model **models)
{
    const struct sicp_hints *hints = &display->config->hints;
    const struct sicp_model *model = NULL;
    if (hints->dialect > SICP_UNKNOWN) {
        struct sicp_profile profile =
            sicp_profile_of(hints->dialect, hints, &(struct sicp_labels){0});
        model = sicp_model_get(models, &profile);
    }
    size_t count = 0;
    for (size_t i = 0; i < CTL_CHECKS_MAX; i++) {
        bool chosen = wanted >> i & 1 && (!model || model->rows[checks[i].setting]);
        if (chosen || checks[i].setting == SICP_HOURS)
            display->checks[count++] = checks[i].name;
    }
}

static void add_groups(struct ctl_site *site, const struct config *config, json_t *taken)
{
    site->group_count = config->group_count;
    site->groups = sicp_alloc(site->group_count, sizeof(*site->groups));
    for (size_t i = 0; i < site->group_count; i++) {
        const struct config_group *given = &config->groups[i];
        char *name =
            unique_name(taken, "sicp group ", given->name, given->index, (const char *[]){NULL});
        site->groups[i] =
            (struct ctl_site_group){given, name, sicp_printf("%s %s", site->host, name)};
        for (size_t member = 0; member < given->member_count; member++)
            json_array_append_new(site->displays[given->members[member]].service_groups,
                                  json_string(site->groups[i].service_group));
    }
}

/* Only a link that several displays share gets a name, and so a service. The name is that of its
 * first display. */
static void add_links(struct ctl_site *site, const struct config *config, json_t *taken)
{
    site->link_count = config->link_count;
    site->links = sicp_alloc(site->link_count, sizeof(*site->links));
    const char **first_names = sicp_alloc(site->link_count, sizeof(*first_names));
    for (size_t i = 0; i < site->display_count; i++) {
        const struct config_display *given = site->displays[i].config;
        struct ctl_site_link *link = &site->links[given->link];
        site->displays[i].link = link;
        if (!link->index) {
            link->index = given->index;
            first_names[given->link] = given->name;
        } else if (!link->name) {
            link->name = unique_name(taken, "sicp link ", first_names[given->link], link->index,
                                     (const char *[]){NULL});
            site->shares_links = true;
        }
    }
    free(first_names);
}

static void build(struct ctl_site *site, const struct config *config, unsigned wanted)
{
    json_t *taken =
        json_pack("{sn sn sn sn}", "sicp agent", "sicp config", "sicp fleet", "sicp links");
    struct sicp_model *models = NULL;
    site->display_count = config->display_count;
    site->displays = sicp_alloc(site->display_count, sizeof(*site->displays));
    for (size_t i = 0; i < site->display_count; i++) {
        struct ctl_site_display *display = &site->displays[i];
        display->config = &config->displays[i];
        display->service_groups = json_array();
        choose_checks(display, wanted, &models);
        display->name =
            unique_name(taken, "", display->config->name, display->config->index, display->checks);
    }
    add_groups(site, config, taken);
    add_links(site, config, taken);
    sicp_models_free(models);
    json_decref(taken);
}

static void release(struct ctl_site *site)
{
    for (size_t i = 0; i < site->display_count; i++) {
        free(site->displays[i].name);
        json_decref(site->displays[i].service_groups);
    }
    for (size_t i = 0; i < site->group_count; i++) {
        free(site->groups[i].name);
        free(site->groups[i].service_group);
    }
    for (size_t i = 0; i < site->link_count; i++)
        free(site->links[i].name);
    free(site->links);
    free(site->displays);
    free(site->groups);
}

static bool parse_checks(const char *list, unsigned *wanted)
{
    char *copy = sicp_copy(list), *rest = copy;
    unsigned matched = 1;
    for (const char *word; matched && (word = strsep(&rest, ","));) {
        matched = 0;
        for (size_t i = 0; i < CTL_CHECKS_MAX; i++)
            if (sicp_same_name(word, checks[i].name) || sicp_same_name(word, "all"))
                matched |= 1U << i;
        *wanted |= matched;
    }
    free(copy);
    return matched || ctl_error("--checks takes all, or some of "
                                "power,source,hours,temperature,fan,serial; not \"%s\"",
                                list);
}

static bool is_plain(const char *what, const char *text, const char *also_unwanted)
{
    char *clean = clean_name(text);
    bool plain = *text && config_is_printable(text) && strcmp(clean, text) == 0 &&
                 !strpbrk(text, also_unwanted);
    free(clean);
    return plain || ctl_error("%s %s cannot go into an object file; keep to letters, digits and "
                              "-_./@",
                              what, config_excerpt(text).text);
}

static bool describe_agent(struct ctl_site *site, const struct ctl_options *options)
{
    site->host = options->arg_count ? options->args[0] : "signage";
    site->extra_opts = options->extra_opts;
    const char *agent = options->agent ? options->agent : "127.0.0.1";
    const char *problem = config_host_port_parse(agent, site->address, &site->port);
    if (problem)
        return ctl_error("--agent %s %s", config_excerpt(agent).text, problem);
    return is_plain("the host name", site->host, "") &&
           (!site->extra_opts || is_plain("--extra-opts", site->extra_opts, " #[]{}"));
}

enum ctl_exit ctl_site_print(const struct ctl_options *options,
                             void (*print)(const struct ctl_site *site))
{
    struct ctl_site site = {0};
    unsigned wanted = 0;
    if (!describe_agent(&site, options) || !parse_checks(options->checks, &wanted))
        return CTL_USAGE;
    struct config *config = ctl_config_load(options);
    if (!config)
        return CTL_FAILED;
    build(&site, config, wanted);
    print(&site);
    release(&site);
    config_free(config);
    return CTL_OK;
}

struct ctl_threshold ctl_site_fleet_threshold(const struct ctl_site *site, unsigned percent)
{
    struct ctl_threshold threshold = {"1"};
    if (site->display_count * percent >= 100)
        snprintf(threshold.text, sizeof(threshold.text), "%u%%", percent);
    return threshold;
}
