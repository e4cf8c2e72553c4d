#include "tools/ctl/fleet/targets.h"

#include "config/text.h"

#include <limits.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>
#include <unistd.h>

static void add_target(struct ctl_targets *targets, struct ctl_target target)
{
    const char *only = targets->scope.options->display;
    if (only && strcmp(target.name, only) != 0)
        return;
    target.name = sicp_copy(target.name);
    targets->items = sicp_grow(targets->items, targets->count, sizeof(*targets->items));
    targets->items[targets->count++] = target;
}

static enum ctl_exit refuse_name(const struct ctl_targets *targets)
{
    const struct ctl_options *options = targets->scope.options;
    const struct config *file = targets->scope.file;
    const char *kind = options->group ? "group" : "display";
    const char *name = options->group ? options->group : options->display;
    if (file && (options->group ? config_find_group(file, name) != NULL
                                : config_find_display(file, name) != NULL))
        ctl_error("the %s %s is new in %s; reload sicpd", kind, config_excerpt(name).text,
                  ctl_scope_path(&targets->scope));
    else
        ctl_error("%s has no %s named %s", ctl_scope_path(&targets->scope), kind,
                  config_excerpt(name).text);
    return CTL_USAGE;
}

static enum ctl_exit add_from_file(struct ctl_targets *targets)
{
    const struct config *file = targets->scope.file;
    const char *name = targets->scope.options->group;
    const struct config_group *group = name ? config_find_group(file, name) : NULL;
    if (name && !group)
        return refuse_name(targets);
    targets->stagger_ms = group ? group->stagger_ms : 0;
    for (size_t i = 0; i < (group ? group->member_count : file->display_count); i++) {
        const struct config_display *display = &file->displays[group ? group->members[i] : i];
        add_target(targets, (struct ctl_target){.index = display->index,
                                                .name = display->name,
                                                .link = display->link,
                                                .has_standard = display->standard != NULL});
    }
    return CTL_OK;
}

static enum ctl_exit add_from_agent(struct ctl_targets *targets)
{
    const char *bad = NULL, *group = targets->scope.options->group;
    if (group && !config_is_printable(group))
        return refuse_name(targets);
    struct ctl_agent agent;
    ctl_agent_connect(&agent, targets->scope.socket);
    ctl_agent_send(&agent, &(struct control_request){.op = CONTROL_NAMES, .group = group});
    json_t *line;
    for (; ctl_notice_of(line = ctl_agent_receive(&agent)); json_decref(line)) {
        struct field_reader reader = {line, &bad};
        if (field_text(reader, "name"))
            add_target(targets,
                       (struct ctl_target){.index = field_number(reader, "index", UINT32_MAX),
                                           .name = (char *)field_text(reader, "name"),
                                           .link = field_number(reader, "link", UINT_MAX),
                                           .has_standard = field_flag(reader, "standard")});
    }
    struct field_reader reply = {line, &bad};
    enum ctl_exit status = CTL_FAILED;
    targets->stagger_ms = field_number(reply, "stagger", UINT_MAX);
    if (ctl_error_of(line))
        ctl_error("%s", ctl_error_of(line));
    else
        status = field_flag(reply, "found") ? CTL_OK : refuse_name(targets);
    json_decref(line);
    ctl_agent_close(&agent);
    return status;
}

enum ctl_exit ctl_targets_open(struct ctl_targets *targets, const struct ctl_options *options,
                               enum ctl_needs needs)
{
    *targets = (struct ctl_targets){0};
    if (!ctl_scope_open(&targets->scope, options, needs))
        return CTL_FAILED;
    /* status and watch filter the agent's data, so they take the names from the agent too: the file
     * may have been edited since the agent loaded it. */
    bool picks_from_agent = needs == CTL_NEEDS_FLEET && (options->group || options->display) &&
                            ctl_scope_matches_agent(&targets->scope);
    enum ctl_exit status =
        targets->scope.file && !picks_from_agent ? add_from_file(targets) : add_from_agent(targets);
    return status == CTL_OK && options->display && !targets->count ? refuse_name(targets) : status;
}

void ctl_target_clear_results(struct ctl_target *target)
{
    json_decref(target->results.result);
    json_decref(target->results.messages);
    target->results = (struct ctl_results){0};
}

void ctl_targets_close(struct ctl_targets *targets)
{
    for (size_t i = 0; i < targets->count; i++) {
        ctl_target_clear_results(&targets->items[i]);
        free(targets->items[i].name);
    }
    free(targets->items);
    ctl_scope_close(&targets->scope);
}

json_t *ctl_target_row(const struct ctl_target *target)
{
    return json_pack("{sI ss}", "index", (json_int_t)target->index, "name", target->name);
}

json_t *ctl_target_messages(const struct ctl_target *target)
{
    char text[CTL_ERROR_SIZE] = "";
    const json_t *messages = target->results.messages;
    for (size_t i = 0; i < json_array_size(messages); i++)
        sicp_append(text, sizeof(text), "%s%s", i ? "; " : "",
                    json_string_value(json_array_get(messages, i)));
    return field_text_json(*text ? text : NULL);
}

bool ctl_confirm(const struct ctl_options *options)
{
    char answer[16] = "";
    if (options->yes || !isatty(STDIN_FILENO))
        return true;
    fflush(stdout);
    fputs("Go ahead? [y/N] ", stderr);
    if (fgets(answer, sizeof(answer), stdin) &&
        (strcasecmp(answer, "y\n") == 0 || strcasecmp(answer, "yes\n") == 0))
        return true;
    return ctl_error("nothing written");
}

void ctl_print_rows(const struct ctl_options *options, json_t *rows, const char *const *columns)
{
    if (options->json)
        ctl_print_json(rows);
    else if (options->csv)
        ctl_print_csv(rows, columns);
    else
        ctl_print_table(rows, columns, true);
}
