#include "tools/ctl/fleet/targets.h"

#include "config/text.h"

#include <limits.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>
#include <unistd.h>

#define NAMES_SHOWN 20

static void add_target(struct ctl_targets *targets, struct ctl_target target)
{
    struct ctl_list *list = &targets->lists[targets->list_count - 1];
    const json_t *known = json_object_get(targets->places, target.name);
    size_t place = known ? (size_t)json_integer_value(known) : targets->count++;
    list->places = sicp_grow(list->places, list->count, sizeof(*list->places));
    list->places[list->count++] = place;
    if (known)
        return;
    if (targets->places)
        json_object_set_new(targets->places, target.name, json_integer((json_int_t)place));
    target.name = sicp_copy(target.name);
    targets->items = sicp_grow(targets->items, place, sizeof(*targets->items));
    targets->items[place] = target;
}

static enum ctl_exit refuse_name(const struct ctl_targets *targets, const char *name)
{
    bool is_group = targets->scope.options->group;
    const struct config *file = targets->scope.file;
    const char *kind = is_group ? "group" : "display";
    if (file && (is_group ? config_find_group(file, name) != NULL
                          : config_find_display(file, name) != NULL))
        ctl_error("the %s %s is new in %s; reload sicpd", kind, config_excerpt(name).text,
                  ctl_scope_path(&targets->scope));
    else
        ctl_error("%s has no %s named %s", ctl_scope_path(&targets->scope), kind,
                  config_excerpt(name).text);
    return CTL_USAGE;
}

static void add_configured(struct ctl_targets *targets, const struct config_display *display)
{
    add_target(targets, (struct ctl_target){.index = display->index,
                                            .name = display->name,
                                            .config = display,
                                            .link = display->link,
                                            .has_standard = display->standard != NULL,
                                            .choice.holding = REPLY_NOT_HELD});
}

/* The three add functions fill the latest list with its group, or else the display `only`, or else
 * all displays. They return CTL_USAGE, and print nothing, if there is no such name. */
static enum ctl_exit add_from_file(struct ctl_targets *targets, struct ctl_list *list,
                                   const char *only, bool in_service_only)
{
    const struct config *file = targets->scope.file;
    const struct config_group *group = list->group ? config_find_group(file, list->group) : NULL;
    const struct config_display *display = only ? config_find_display(file, only) : NULL;
    if ((list->group && !group) || (only && !display))
        return CTL_USAGE;
    list->stagger_ms = group ? group->stagger_ms : 0;
    for (size_t i = 0; i < (only ? 1 : group ? group->member_count : file->display_count); i++) {
        display = only ? display : &file->displays[group ? group->members[i] : i];
        if (only || !in_service_only || !display->out_of_service)
            add_configured(targets, display);
    }
    return CTL_OK;
}

/* Any release of the agent answers this request. */
static enum ctl_exit add_from_names(struct ctl_targets *targets, struct ctl_list *list,
                                    const char *only)
{
    const char *bad = NULL;
    size_t before = list->count;
    json_t *line;
    ctl_agent_send(&targets->agent,
                   &(struct control_request){.op = CONTROL_NAMES, .group = list->group});
    for (; ctl_notice_of(line = ctl_agent_receive(&targets->agent)); json_decref(line)) {
        struct field_reader reader = {line, &bad};
        const char *name = field_text(reader, "name");
        if (name && (!only || strcmp(name, only) == 0))
            add_target(targets,
                       (struct ctl_target){.index = field_number(reader, "index", UINT32_MAX),
                                           .name = (char *)name,
                                           .link = field_number(reader, "link", UINT_MAX),
                                           .has_standard = field_flag(reader, "standard"),
                                           .choice.holding = REPLY_NOT_HELD});
    }
    bool found =
        field_flag((struct field_reader){line, &bad}, "found") && (!only || list->count > before);
    enum ctl_exit status = ctl_error_of(line) ? CTL_FAILED : found ? CTL_OK : CTL_USAGE;
    if (ctl_error_of(line))
        ctl_error("%s", ctl_error_of(line));
    json_decref(line);
    return status;
}

/* The agent also holds on to the displays that it names here, for a write that may follow. */
static enum ctl_exit add_from_choice(struct ctl_targets *targets, struct ctl_list *list,
                                     const char *only)
{
    size_t before = list->count;
    char *rows;
    json_t *reply = ctl_targets_choose(targets,
                                       &(struct control_request){
                                           .op = CONTROL_CHOOSE,
                                           .all = !list->group && !only,
                                           .group = list->group,
                                           .members = &(struct control_member){.name = only},
                                           .member_count = only != NULL,
                                       },
                                       &rows);
    struct reply_choice choice;
    for (char *rest = rows; reply && reply_choice(&rest, &choice);) {
        struct ctl_target target = {choice.index, (char *)choice.name, choice.link,
                                    choice.has_standard, .choice = choice};
        target.choice.name = NULL;
        if (target.name)
            add_target(targets, target);
    }
    bool found = json_is_true(json_object_get(reply, "found")) && (!only || list->count > before);
    enum ctl_exit status = !reply ? CTL_FAILED : found ? CTL_OK : CTL_USAGE;
    json_decref(reply);
    free(rows);
    return status;
}

enum ctl_exit ctl_targets_open(struct ctl_targets *targets, const struct ctl_options *options,
                               enum ctl_needs needs)
{
    const struct ctl_scope *scope = &targets->scope;
    *targets =
        (struct ctl_targets){.lists = sicp_alloc(options->name_count, sizeof(struct ctl_list)),
                             .places = options->name_count > 1 ? json_object() : NULL};
    if (!ctl_scope_open(&targets->scope, options, needs))
        return CTL_FAILED;
    /* status and watch filter the agent's data, so they take the names from the agent too: the file
     * may have been edited since the agent loaded it. */
    bool from_file = scope->file && !(needs == CTL_NEEDS_FLEET && options->name_count &&
                                      ctl_scope_matches_agent(scope));
    bool chooses = needs == CTL_NEEDS_NAMES && scope->agent_has_bulk;
    if (!from_file || chooses)
        ctl_agent_connect(&targets->agent, scope->socket);
    enum ctl_exit status = CTL_OK;
    for (size_t i = 0; status == CTL_OK && (i == 0 || i < options->name_count); i++) {
        const char *name = options->name_count ? options->names[i] : NULL;
        if (i == 0 || options->group)
            targets->lists[targets->list_count++].group = options->group ? name : NULL;
        struct ctl_list *list = &targets->lists[targets->list_count - 1];
        const char *only = options->group ? NULL : name;
        status = name && !config_is_printable(name) ? CTL_USAGE
                 : from_file ? add_from_file(targets, list, only, needs == CTL_NEEDS_NAMES)
                 : chooses   ? add_from_choice(targets, list, only)
                             : add_from_names(targets, list, only);
        if (status == CTL_USAGE)
            refuse_name(targets, name ? name : "");
    }
    if (!chooses)
        ctl_agent_close(&targets->agent);
    return status;
}

void ctl_targets_send(struct ctl_targets *targets, const struct control_request *request)
{
    if (targets->local)
        ctl_local_send(targets->local, request);
    else
        ctl_agent_send(&targets->agent, request);
}

json_t *ctl_targets_receive(struct ctl_targets *targets)
{
    return targets->local ? ctl_local_receive(targets->local) : ctl_agent_receive(&targets->agent);
}

json_t *ctl_targets_choose(struct ctl_targets *targets, const struct control_request *request,
                           char **rows)
{
    json_t *line;
    size_t length;
    FILE *stream = sicp_must(open_memstream(rows, &length));
    ctl_targets_send(targets, request);
    for (; ctl_notice_of(line = ctl_targets_receive(targets)); json_decref(line)) {
        const char *more = json_string_value(json_object_get(line, "displays"));
        fputs(more ? more : "", stream);
    }
    fclose(stream);
    if (!ctl_error_of(line))
        return line;
    ctl_error("%s", ctl_error_of(line));
    json_decref(line);
    return NULL;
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
    for (size_t i = 0; i < targets->list_count; i++)
        free(targets->lists[i].places);
    free(targets->items);
    free(targets->lists);
    json_decref(targets->places);
    ctl_agent_close(&targets->agent);
    ctl_scope_close(&targets->scope);
}

json_t *ctl_target_row(const struct ctl_target *target)
{
    return json_pack("{sI ss}", "index", (json_int_t)target->index, "name", target->name);
}

const char *ctl_target_join_messages(const struct ctl_target *target, char text[CTL_CELL_SIZE])
{
    return ctl_fit_cell(ctl_join(target->results.messages, "; "), text);
}

json_t *ctl_target_messages(const struct ctl_target *target)
{
    char *text = ctl_join(target->results.messages, "; ");
    json_t *messages = *text ? field_text_json(text) : json_null();
    free(text);
    return messages;
}

void ctl_targets_announce(const struct ctl_targets *targets, const char *what)
{
    fprintf(stderr, "%s on %zu display%s:", what, targets->count, targets->count == 1 ? "" : "s");
    for (size_t i = 0; i < targets->count && i < NAMES_SHOWN; i++)
        ctl_print(stderr, "%s %s", i ? "," : "", targets->items[i].name);
    if (targets->count > NAMES_SHOWN)
        fprintf(stderr, " and %zu more", targets->count - NAMES_SHOWN);
    fputc('\n', stderr);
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
