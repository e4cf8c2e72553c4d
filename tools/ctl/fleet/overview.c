/* status for many displays: what the agent knows, with faults first. */
#include "tools/ctl/fleet/poll_once.h"
#include "tools/ctl/fleet/summary.h"
#include "tools/ctl/verbs.h"

#include <stdlib.h>
#include <string.h>

static bool is_named(const struct ctl_options *options, const json_t *name)
{
    for (size_t i = 0; i < options->name_count && json_is_string(name); i++)
        if (strcmp(options->names[i], json_string_value(name)) == 0)
            return true;
    return false;
}

static bool is_chosen(const struct ctl_options *options, const json_t *row)
{
    const json_t *groups = json_object_get(row, "groups");
    for (size_t i = 0; i < json_array_size(groups) && options->group; i++)
        if (is_named(options, json_array_get(groups, i)))
            return true;
    return options->all || (options->display && is_named(options, json_object_get(row, "name")));
}

static bool prints_whole_rows(const struct ctl_options *options)
{
    return options->json || options->csv;
}

/* Only what will be printed is kept: a large fleet's whole rows take long to store and to free. */
static void keep(const struct ctl_options *options, json_t *rows, json_t *row)
{
    if (json_is_object(row) && is_chosen(options, row))
        json_array_append_new(rows,
                              prints_whole_rows(options) ? json_incref(row) : ctl_summary_row(row));
}

static json_t *ask_agent(const struct ctl_scope *scope)
{
    struct ctl_agent agent;
    ctl_agent_connect(&agent, scope->socket);
    ctl_agent_send(&agent, &(struct control_request){.op = CONTROL_STATUS,
                                                     .fields = prints_whole_rows(scope->options)
                                                                   ? NULL
                                                                   : "groups " CTL_SUMMARY_FIELDS});
    json_t *rows = json_array(), *line;
    for (; ctl_notice_of(line = ctl_agent_receive(&agent)); json_decref(line))
        keep(scope->options, rows, json_object_get(line, "display"));
    if (ctl_error_of(line)) {
        ctl_error("%s", ctl_error_of(line));
        json_decref(rows);
        rows = NULL;
    }
    json_decref(line);
    ctl_agent_close(&agent);
    return rows;
}

/* Whether an agent that runs with another file has a link of ours. There is then no good source for
 * the status: the agent's names and thresholds are not our file's, and to poll the displays
 * ourselves would compete for the link. */
static bool agent_has_a_link(const struct ctl_scope *scope)
{
    struct ctl_agent agent;
    const struct config *file = scope->file;
    bool has_link = false;
    ctl_agent_connect(&agent, scope->socket);
    for (size_t i = 0; i < file->display_count && !has_link; i++) {
        const struct config_display *display = &file->displays[i];
        json_t *reply = ctl_open_link(&agent, &file->links[display->link], display, false);
        has_link = !json_is_false(json_object_get(reply, "held"));
        json_decref(reply);
    }
    ctl_agent_close(&agent);
    return has_link;
}

static json_t *ask_displays(const struct ctl_targets *targets)
{
    json_t *all = ctl_poll_once(targets), *rows = all ? json_array() : NULL;
    for (size_t i = 0; i < json_array_size(all); i++)
        keep(targets->scope.options, rows, json_array_get(all, i));
    json_decref(all);
    return rows;
}

static json_t *gather(const struct ctl_targets *targets)
{
    const struct ctl_scope *scope = &targets->scope;
    if (ctl_scope_matches_agent(scope))
        return ask_agent(scope);
    if (!scope->socket || !agent_has_a_link(scope))
        return ask_displays(targets);
    ctl_error("the sicpd at %s runs with %s, and has links of %s; name its file, or give --direct",
              scope->socket, scope->agent_config, ctl_scope_path(scope));
    return NULL;
}

static void print(const struct ctl_options *options, json_t *rows)
{
    if (prints_whole_rows(options)) {
        const char **columns = options->csv ? ctl_columns_of(rows) : NULL;
        ctl_print_rows(options, json_incref(rows), columns);
        free(columns);
        return;
    }
    ctl_summary_print(rows);
}

enum ctl_exit ctl_status_many(const struct ctl_options *options)
{
    struct ctl_targets targets;
    enum ctl_exit status = ctl_targets_open(&targets, options, CTL_NEEDS_FLEET);
    json_t *rows = status == CTL_OK ? gather(&targets) : NULL;
    if (rows)
        print(options, rows);
    else if (status == CTL_OK)
        status = CTL_FAILED;
    json_decref(rows);
    ctl_targets_close(&targets);
    return status;
}
