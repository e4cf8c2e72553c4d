#include "tools/ctl/objects/plan.h"

#include "config/layout.h"
#include "config/text.h"
#include "tools/ctl/cli/output.h"
#include "tools/ctl/session/session.h"

#include <stdlib.h>
#include <string.h>

/* The stock illegal_object_name_chars of Nagios, and what starts a comment or an escape there.
 * Icinga's own "!" and "$" are among them. */
#define NOT_IN_NAMES "`~!$%^&*|'\"<>?,()=;\\"

/* --checks is a set of bits: one for each of these, and then one for drift. */
#define VALUE_CHECKS (CTL_CHECKS_MAX - 1)
#define DRIFT_BIT (1U << VALUE_CHECKS)

static const struct {
    const char *name;
    enum sicp_known setting;
} checks[VALUE_CHECKS] = {
    {"power", SICP_POWER}, {"source", SICP_SOURCE},
    {"hours", SICP_HOURS}, {"temperature", SICP_TEMPERATURE},
    {"fan", SICP_FAN},     {"serial", SICP_SERIAL},
};

char *ctl_plan_clean(const char *text, const char *unwanted)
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
    char *name = ctl_plan_clean(text, NOT_IN_NAMES);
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
static void choose_checks(struct ctl_plan_display *display, unsigned wanted,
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
    for (size_t i = 0; i < VALUE_CHECKS; i++) {
        bool chosen = wanted >> i & 1 && (!model || model->rows[checks[i].setting]);
        if (chosen || checks[i].setting == SICP_HOURS)
            display->checks[count++] = checks[i].name;
    }
    if (wanted & DRIFT_BIT && display->config->standard)
        display->checks[count] = "drift";
}

static const char *const no_suffixes[] = {NULL};

static void add_groups(struct ctl_plan *plan, const struct config *config, json_t *taken)
{
    plan->group_count = config->group_count;
    plan->groups = sicp_alloc(plan->group_count, sizeof(*plan->groups));
    for (size_t i = 0; i < plan->group_count; i++) {
        const struct config_group *given = &config->groups[i];
        /* Sites claim a group's name too, since both get a service group by it. */
        char *name = unique_name(taken, "sicp group ", given->name, given->index, no_suffixes);
        while (given->is_site && !claim(taken, "sicp site ", name, no_suffixes)) {
            char *longer = unique_name(taken, "sicp group ", name, given->index, no_suffixes);
            free(name);
            name = longer;
        }
        plan->groups[i] = (struct ctl_plan_group){
            .config = given, .name = name, .service_group = sicp_printf("%s %s", plan->host, name)};
        if (given->is_site)
            plan->groups[i].as_parent = (struct ctl_plan_parent){
                .service = sicp_printf("sicp site %s", name), .is_site = true};
        for (size_t member = 0; member < given->member_count; member++)
            json_array_append_new(plan->displays[given->members[member]].service_groups,
                                  json_string(plan->groups[i].service_group));
    }
}

/* A site of one display is never down, so nothing waits for it. */
static const struct ctl_plan_parent *parent_of_site(const struct ctl_plan *plan,
                                                    const struct config *config,
                                                    const struct config_group *site)
{
    return site && site->member_count > 1 ? &plan->groups[site - config->groups].as_parent : NULL;
}

/* Only a link that several displays share gets a name, and so a service. The name is that of its
 * first display. */
static void add_links(struct ctl_plan *plan, const struct config *config, json_t *taken)
{
    plan->link_count = config->link_count;
    plan->links = sicp_alloc(plan->link_count, sizeof(*plan->links));
    const char **first_names = sicp_alloc(plan->link_count, sizeof(*first_names));
    for (size_t i = 0; i < plan->display_count; i++) {
        const struct config_display *given = plan->displays[i].config;
        struct ctl_plan_link *link = &plan->links[given->link];
        if (!link->index) {
            link->index = given->index;
            link->site = given->site;
            first_names[given->link] = given->name;
        } else if (!link->name) {
            link->name = unique_name(taken, "sicp link ", first_names[given->link], link->index,
                                     no_suffixes);
            link->as_parent.service = sicp_printf("sicp link %s", link->name);
            link->as_parent.above = parent_of_site(plan, config, link->site);
            plan->shares_links = true;
        }
    }
    free(first_names);
}

/* A link belongs to the site of its first display. A display of another site does not depend on
 * it, or that site's outage would hide the display's faults. */
static const struct ctl_plan_parent *parent_of_display(const struct ctl_plan *plan,
                                                       const struct config *config,
                                                       const struct config_display *display)
{
    const struct ctl_plan_link *link = &plan->links[display->link];
    const struct ctl_plan_parent *site = parent_of_site(plan, config, display->site);
    return link->name && link->as_parent.above == site ? &link->as_parent : site;
}

/* For a group within one site: the link that all its members share, or else that site. */
static const struct ctl_plan_parent *parent_of_group(const struct ctl_plan *plan,
                                                     const struct config *config,
                                                     const struct config_group *group)
{
    if (group->is_site || !group->member_count)
        return NULL;
    const struct ctl_plan_display *first = &plan->displays[group->members[0]];
    const struct config_group *site = first->config->site;
    const struct ctl_plan_parent *shared = first->parent;
    for (size_t i = 0; i < group->member_count; i++) {
        const struct ctl_plan_display *member = &plan->displays[group->members[i]];
        if (!site || member->config->site != site)
            return NULL;
        if (member->parent != first->parent)
            shared = NULL;
    }
    return shared ? shared : &plan->groups[site - config->groups].as_parent;
}

static void build(struct ctl_plan *plan, const struct config *config, unsigned wanted)
{
    json_t *taken =
        json_pack("{sn sn sn sn}", "sicp agent", "sicp config", "sicp fleet", "sicp links");
    struct sicp_model *models = NULL;
    plan->display_count = config->display_count;
    plan->displays = sicp_alloc(plan->display_count, sizeof(*plan->displays));
    for (size_t i = 0; i < plan->display_count; i++) {
        struct ctl_plan_display *display = &plan->displays[i];
        display->config = &config->displays[i];
        display->service_groups = json_array();
        choose_checks(display, wanted, &models);
        display->name =
            unique_name(taken, "", display->config->name, display->config->index, display->checks);
    }
    add_groups(plan, config, taken);
    add_links(plan, config, taken);
    for (size_t i = 0; i < plan->display_count; i++)
        plan->displays[i].parent = parent_of_display(plan, config, &config->displays[i]);
    for (size_t i = 0; i < plan->group_count; i++)
        plan->groups[i].parent = parent_of_group(plan, config, &config->groups[i]);
    plan->layout = config_layout(config);
    sicp_models_free(models);
    json_decref(taken);
}

static void release(struct ctl_plan *plan)
{
    for (size_t i = 0; i < plan->display_count; i++) {
        free(plan->displays[i].name);
        json_decref(plan->displays[i].service_groups);
    }
    for (size_t i = 0; i < plan->group_count; i++) {
        free(plan->groups[i].name);
        free(plan->groups[i].service_group);
        free(plan->groups[i].as_parent.service);
    }
    for (size_t i = 0; i < plan->link_count; i++) {
        free(plan->links[i].name);
        free(plan->links[i].as_parent.service);
    }
    free(plan->command);
    free(plan->links);
    free(plan->displays);
    free(plan->groups);
}

static bool parse_checks(const char *list, unsigned *wanted)
{
    char *copy = sicp_copy(list), *rest = copy;
    unsigned matched = 1;
    for (const char *word; matched && (word = strsep(&rest, ","));) {
        matched = sicp_same_name(word, "drift") ? DRIFT_BIT : 0;
        for (size_t i = 0; i < VALUE_CHECKS; i++)
            if (sicp_same_name(word, checks[i].name) || sicp_same_name(word, "all"))
                matched |= 1U << i;
        *wanted |= matched;
    }
    free(copy);
    return matched || ctl_error("--checks takes drift, and all or some of "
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

static bool describe_agent(struct ctl_plan *plan, const struct ctl_options *options)
{
    plan->host = options->arg_count ? options->args[0] : "signage";
    plan->extra_opts = options->extra_opts;
    const char *agent = options->agent ? options->agent : "127.0.0.1";
    const char *problem = config_host_port_parse(agent, plan->address, &plan->port);
    if (problem)
        return ctl_error("--agent %s %s", config_excerpt(agent).text, problem);
    return is_plain("the host name", plan->host, "") &&
           (!plan->extra_opts || is_plain("--extra-opts", plan->extra_opts, " #[]{}"));
}

static char *spell_command(const struct ctl_plan *plan, const struct ctl_options *options,
                           unsigned wanted)
{
    char list[64] = "";
    for (size_t i = 0; i <= VALUE_CHECKS; i++)
        if (wanted >> i & 1)
            sicp_append(list, sizeof(list), "%s%s", *list ? "," : " --checks ",
                        i < VALUE_CHECKS ? checks[i].name : "drift");
    const char *quote = strchr(plan->host, ' ') ? "'" : "";
    bool is_named = options->arg_count > 0;
    return sicp_printf(
        "sicpctl %s%s%s%s%s%s%s%s%s%s%s", options->verb, is_named ? " " : "", quote,
        is_named ? plan->host : "", quote, options->agent ? " --agent " : "",
        options->agent ? options->agent : "", plan->extra_opts ? " --extra-opts " : "",
        plan->extra_opts ? plan->extra_opts : "", list, options->install ? " --install" : "");
}

static bool install(struct ctl_plan *plan, const struct ctl_system *system,
                    void (*print)(const struct ctl_plan *plan))
{
    char *own_options = plan->extra_opts ? NULL : ctl_install_extra_opts(system);
    if (own_options)
        plan->extra_opts = own_options;
    char *objects;
    size_t size;
    /* In glibc, stdout is a variable that may be set. */
    FILE *terminal = stdout;
    stdout = sicp_must(open_memstream(&objects, &size));
    print(plan);
    fclose(stdout);
    stdout = terminal;
    bool installed = ctl_install(system, plan->host, objects, own_options != NULL);
    free(objects);
    free(own_options);
    return installed;
}

/* The community that --install makes is one of this host's snmpd. */
static bool has_access(const struct ctl_options *options, const struct config *config)
{
    if (!options->install || options->extra_opts || !(options->agent || config->listen))
        return true;
    return ctl_error("with %s, --install needs --extra-opts to name the SNMP secrets",
                     options->agent ? "--agent" : "snmp.listen");
}

enum ctl_exit ctl_plan_print(const struct ctl_options *options, const struct ctl_system *system,
                             void (*print)(const struct ctl_plan *plan))
{
    struct ctl_plan plan = {0};
    unsigned wanted = 0;
    if (!describe_agent(&plan, options) || !parse_checks(options->checks, &wanted))
        return CTL_USAGE;
    struct config *config = ctl_config_load(options);
    if (!config)
        return CTL_FAILED;
    build(&plan, config, wanted);
    plan.command = spell_command(&plan, options, wanted);
    enum ctl_exit status = CTL_OK;
    if (!has_access(options, config))
        status = CTL_USAGE;
    else if (!options->install)
        print(&plan);
    else if (!install(&plan, system, print))
        status = CTL_FAILED;
    release(&plan);
    config_free(config);
    return status;
}

struct ctl_threshold ctl_plan_fleet_threshold(const struct ctl_plan *plan, unsigned percent)
{
    struct ctl_threshold threshold = {"1"};
    if (plan->display_count * percent >= 100)
        snprintf(threshold.text, sizeof(threshold.text), "%u%%", percent);
    return threshold;
}
