#include "control/request.h"

#include "control/control.h"
#include "control/field.h"

#include <limits.h>
#include <stdlib.h>
#include <string.h>

#define MS_MAX 60000
#define SECONDS_MAX 3600

static const char *const op_names[CONTROL_OPS] = {
    [CONTROL_HELLO] = "hello", [CONTROL_STATUS] = "status",     [CONTROL_NAMES] = "names",
    [CONTROL_WATCH] = "watch", [CONTROL_OPEN] = "open",         [CONTROL_LOOK] = "look",
    [CONTROL_ASK] = "ask",     [CONTROL_WRITE] = "write",       [CONTROL_CHOOSE] = "choose",
    [CONTROL_SET] = "set",     [CONTROL_OVERRIDE] = "override",
};

/* Monitor id 0 would reach every display on the link. */
static void read_peer(struct field_reader reader, struct control_request *request)
{
    request->id = (uint8_t)field_number(reader, "id", UINT8_MAX);
    request->timeout_ms = field_number(reader, "timeout", MS_MAX);
    request->gap_ms = field_number(reader, "gap", MS_MAX);
    if (!request->id || !request->timeout_ms)
        field_reject(reader, request->id ? "timeout" : "id");
}

static void read_open(struct field_reader reader, struct control_request *request)
{
    request->trace = field_flag(reader, "trace");
    request->vocabulary = field_number(reader, "vocabulary", UINT32_MAX);
    request->name = field_text(reader, "name");
    if (request->name)
        return;
    request->link = field_endpoint(field_object(reader, "link"));
    if (!request->link.device == !request->link.host)
        field_reject(reader, "link");
    read_peer(reader, request);
    request->boot_wait = field_number(reader, "boot-wait", SECONDS_MAX);
    request->hints = field_hints(field_object(reader, "hints"));
    request->serial_code = field_text(reader, "serial-code");
}

static void read_ask(struct field_reader reader, struct control_request *request)
{
    if (!field_message(reader, "message", &request->get.message))
        field_reject(reader, "message");
    request->get.echoes_selector = field_flag(reader, "echoes") && request->get.message.length == 1;
    request->framed = field_flag(reader, "framed");
    if (!request->framed)
        return;
    read_peer(reader, request);
    request->framing = field_number(reader, "framing", SICP_FRAMINGS - 1);
    request->probe = field_flag(reader, "probe");
}

static void read_write(struct field_reader reader, struct control_request *request)
{
    request->dry_run = field_flag(reader, "dry-run");
    request->rehearsal = field_flag(reader, "rehearsal") || request->dry_run;
    request->presume_standby = field_flag(reader, "presume-standby");
    request->wait = field_number(reader, "wait", SECONDS_MAX);
    size_t count = field_length(reader, "changes");
    if (field_message(reader, "raw", &request->raw) == (count > 0) || count > CONTROL_CHANGES_MAX) {
        field_reject(reader, "changes");
        return;
    }
    struct sicp_change *changes = sicp_alloc(count, sizeof(*changes));
    for (size_t i = 0; i < count; i++)
        changes[i] = field_change(field_element(reader, "changes", i));
    request->changes = changes;
    request->count = count;
}

static void read_set(struct field_reader reader, struct control_request *request)
{
    read_write(reader, request);
    request->trace = field_flag(reader, "trace");
    request->vocabulary = field_number(reader, "vocabulary", UINT32_MAX);
    for (size_t i = 0; i < request->count; i++)
        for (size_t j = 0; j < i; j++)
            if (request->changes[i].id == request->changes[j].id &&
                request->changes[i].instance == request->changes[j].instance)
                field_reject(reader, "changes");
    if (!request->count || request->rehearsal)
        field_reject(reader, request->count ? "rehearsal" : "changes");
}

/* A member is a line: a name, or else the host or device, the port (zero for a device), the monitor
 * id and perhaps a serial code, with tabs between them. */
static bool read_member(char *line, struct control_member *member)
{
    char *where = strsep(&line, "\t");
    uint32_t port, id;
    if (!line) {
        member->name = where;
        return true;
    }
    if (!field_take_number(&line, UINT16_MAX, &port) || !field_take_number(&line, UINT8_MAX, &id))
        return false;
    member->link = port ? (struct sicp_endpoint){.host = where, .port = (uint16_t)port}
                        : (struct sicp_endpoint){.device = where};
    member->id = (uint8_t)id;
    member->serial_code = line;
    return id > 0;
}

static void read_members(struct field_reader reader, struct control_request *request)
{
    char *lines = request->member_text = sicp_copy(field_text(reader, "members"));
    struct control_member *members = NULL;
    while (lines && *lines) {
        members = sicp_grow(members, request->member_count, sizeof(*members));
        struct control_member *member = &members[request->member_count++];
        *member = (struct control_member){0};
        if (!read_member(strsep(&lines, "\n"), member))
            field_reject(reader, "members");
    }
    request->members = members;
}

static void read_choose(struct field_reader reader, struct control_request *request)
{
    request->all = field_flag(reader, "all");
    request->group = field_text(reader, "group");
    request->stagger_ms = field_number(reader, "stagger", INT32_MAX);
    request->continues = field_flag(reader, "continues");
    read_members(reader, request);
    if (request->all + (request->member_count > 0) + (request->group != NULL) != 1)
        field_reject(reader, "members");
}

/* A release says so, since a source that has been left out must not end an override. */
static void read_override(struct field_reader reader, struct control_request *request)
{
    request->vocabulary = field_number(reader, "vocabulary", UINT32_MAX);
    request->override = (int32_t)field_number(reader, "source", UINT8_MAX);
    request->seconds = field_number(reader, "seconds", FLEET_OVERRIDE_SECONDS_MAX);
    if (field_flag(reader, "release") != !request->override)
        field_reject(reader, "source");
}

static void read_fields(struct field_reader reader, struct control_request *request)
{
    if (request->op == CONTROL_HELLO)
        request->protocol = field_number(reader, "protocol", UINT_MAX);
    else if (request->op == CONTROL_STATUS)
        request->fields = field_text(reader, "fields");
    else if (request->op == CONTROL_NAMES)
        request->group = field_text(reader, "group");
    else if (request->op == CONTROL_WATCH)
        request->trace = field_flag(reader, "trace");
    else if (request->op == CONTROL_OPEN)
        read_open(reader, request);
    else if (request->op == CONTROL_LOOK)
        request->presume_standby = field_flag(reader, "presume-standby");
    else if (request->op == CONTROL_ASK)
        read_ask(reader, request);
    else if (request->op == CONTROL_WRITE)
        read_write(reader, request);
    else if (request->op == CONTROL_CHOOSE)
        read_choose(reader, request);
    else if (request->op == CONTROL_SET)
        read_set(reader, request);
    else if (request->op == CONTROL_OVERRIDE)
        read_override(reader, request);
}

static enum control_op op_of(const char *name)
{
    enum control_op op = 0;
    while (op < CONTROL_OPS && (!name || strcmp(name, op_names[op]) != 0))
        op++;
    return op;
}

bool control_request_parse(const char *line, size_t length, struct control_request *request,
                           char problem[CONTROL_PROBLEM_SIZE])
{
    const char *bad = NULL;
    *request = (struct control_request){0};
    problem[0] = '\0';
    if (length > CONTROL_REQUEST_MAX) {
        sicp_append(problem, CONTROL_PROBLEM_SIZE, "a request may have %d bytes at most",
                    CONTROL_REQUEST_MAX);
        return false;
    }
    request->source = json_loadb(line, length, JSON_REJECT_DUPLICATES, NULL);
    struct field_reader reader = {request->source, &bad};
    request->op = op_of(field_text(reader, "op"));
    read_fields(reader, request);
    if (!json_is_object(request->source))
        sicp_append(problem, CONTROL_PROBLEM_SIZE, "a request is one JSON object on a line");
    else if (request->op == CONTROL_OPS)
        sicp_append(problem, CONTROL_PROBLEM_SIZE,
                    "sicpd " PACKAGE_VERSION " does not know this request");
    else if (bad)
        sicp_append(problem, CONTROL_PROBLEM_SIZE, "the request's \"%s\" is missing or wrong", bad);
    return !*problem;
}

void control_request_clear(struct control_request *request)
{
    free((void *)request->changes);
    free((void *)request->members);
    free(request->member_text);
    json_decref(request->source);
    *request = (struct control_request){0};
}

static json_t *open_json(const struct control_request *request)
{
    return json_pack("{sb sI so so si si si si so so}", "trace", request->trace, "vocabulary",
                     (json_int_t)request->vocabulary, "name", field_text_json(request->name),
                     "link", field_endpoint_json(&request->link), "id", request->id, "timeout",
                     request->timeout_ms, "gap", request->gap_ms, "boot-wait", request->boot_wait,
                     "hints", field_hints_json(&request->hints), "serial-code",
                     field_text_json(request->serial_code));
}

static json_t *ask_json(const struct control_request *request)
{
    return json_pack("{so sb sb si si si si sb}", "message",
                     field_message_json(&request->get.message), "echoes",
                     request->get.echoes_selector, "framed", request->framed, "id", request->id,
                     "timeout", request->timeout_ms, "gap", request->gap_ms, "framing",
                     request->framing, "probe", request->probe);
}

static json_t *write_json(const struct control_request *request)
{
    json_t *changes = json_array();
    for (size_t i = 0; i < request->count; i++)
        json_array_append_new(changes, field_change_json(&request->changes[i]));
    return json_pack("{so so sb sb sb si}", "changes", changes, "raw",
                     field_message_json(request->count ? NULL : &request->raw), "rehearsal",
                     request->rehearsal, "dry-run", request->dry_run, "presume-standby",
                     request->presume_standby, "wait", request->wait);
}

static json_t *set_json(const struct control_request *request)
{
    json_t *json = write_json(request);
    json_object_update_new(json, json_pack("{sb sI}", "trace", request->trace, "vocabulary",
                                           (json_int_t)request->vocabulary));
    return json;
}

static void print_member(FILE *lines, const struct control_member *member)
{
    const struct sicp_endpoint *link = &member->link;
    if (member->name)
        fputs(member->name, lines);
    else
        fprintf(lines, "%s\t%u\t%u", link->device ? link->device : link->host,
                link->device ? 0U : link->port, member->id);
    if (member->serial_code)
        fprintf(lines, "\t%s", member->serial_code);
    fputc('\n', lines);
}

static json_t *choose_json(const struct control_request *request)
{
    struct field_lines lines;
    field_lines_open(&lines);
    for (size_t i = 0; i < request->member_count; i++)
        print_member(lines.stream, &request->members[i]);
    return json_pack("{sb so si sb so}", "all", request->all, "group",
                     field_text_json(request->group), "stagger", request->stagger_ms, "continues",
                     request->continues, "members", field_lines_json(&lines));
}

static json_t *fields_json(const struct control_request *request)
{
    switch (request->op) {
    case CONTROL_HELLO:
        return json_pack("{sI}", "protocol", (json_int_t)request->protocol);
    case CONTROL_STATUS:
        return json_pack("{ss*}", "fields", request->fields);
    case CONTROL_NAMES:
        return json_pack("{so}", "group", field_text_json(request->group));
    case CONTROL_WATCH:
        return json_pack("{sb}", "trace", request->trace);
    case CONTROL_OPEN:
        return open_json(request);
    case CONTROL_LOOK:
        return json_pack("{sb}", "presume-standby", request->presume_standby);
    case CONTROL_ASK:
        return ask_json(request);
    case CONTROL_WRITE:
        return write_json(request);
    case CONTROL_CHOOSE:
        return choose_json(request);
    case CONTROL_SET:
        return set_json(request);
    case CONTROL_OVERRIDE:
        return json_pack("{sI si sb si}", "vocabulary", (json_int_t)request->vocabulary, "source",
                         request->override, "release", !request->override, "seconds",
                         request->seconds);
    default:
        return json_object();
    }
}

json_t *control_request_json(const struct control_request *request)
{
    json_t *json = json_pack("{ss}", "op", op_names[request->op]);
    json_object_update_new(json, fields_json(request));
    return json;
}
