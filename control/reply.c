#include "control/reply.h"

#include "engine/common/cause.h"

#include "engine/common/cause.h"

#include <limits.h>
#include <stdarg.h>
#include <string.h>

static json_t *standard_json(const struct config_standard *standard)
{
    if (!standard)
        return json_null();
    json_t *settings = json_array();
    for (size_t i = 0; i < standard->count; i++)
        json_array_append_new(settings, field_change_json(&standard->settings[i]));
    return json_pack("{ss so}", "name", standard->name, "settings", settings);
}

json_t *reply_settings_json(const struct config_display *config)
{
    return json_pack("{ss si so si si si sb sb sb so so}", "name", config->name, "id", config->id,
                     "hints", field_hints_json(&config->hints), "timeout", config->timeout_ms,
                     "gap", config->gap_ms, "boot-limit", config->boot_limit, "has-mac",
                     config->has_mac, "read-only", config->read_only, "allow-dangerous",
                     config->allow_dangerous, "serial-code", field_text_json(config->serial_code),
                     "standard", standard_json(config->standard));
}

static struct config_standard *read_standard(struct field_reader reader,
                                             struct config_standard *standard)
{
    size_t count = field_length(reader, "settings");
    if (!count)
        return NULL;
    *standard = (struct config_standard){.name = field_text(reader, "name"),
                                         .settings = sicp_alloc(count, sizeof(*standard->settings)),
                                         .count = count};
    for (size_t i = 0; i < count; i++)
        standard->settings[i] = field_change(field_element(reader, "settings", i));
    return standard;
}

struct config_display reply_settings(struct field_reader reader, struct config_standard *standard)
{
    if (!field_text(reader, "name"))
        field_reject(reader, "name");
    unsigned boot_limit = field_number(reader, "boot-limit", UINT_MAX); /* 0.2.0 gives none */
    return (struct config_display){
        .name = (char *)field_text(reader, "name"),
        .id = (uint8_t)field_number(reader, "id", UINT8_MAX),
        .hints = field_hints(field_object(reader, "hints")),
        .timeout_ms = field_number(reader, "timeout", UINT_MAX),
        .gap_ms = field_number(reader, "gap", UINT_MAX),
        .boot_limit = boot_limit ? boot_limit : CONFIG_BOOT_LIMIT,
        .has_mac = field_flag(reader, "has-mac"),
        .read_only = field_flag(reader, "read-only"),
        .allow_dangerous = field_flag(reader, "allow-dangerous"),
        .serial_code = (char *)field_text(reader, "serial-code"),
        .standard = read_standard(field_object(reader, "standard"), standard),
    };
}

json_t *reply_identity_json(const struct display_view *display, const struct config_display *config)
{
    const struct sicp_link *link = display->link->connection;
    return json_pack("{so so so sI}", "link", field_endpoint_json(sicp_link_endpoint(link)),
                     "link-name", field_text_json(sicp_link_name(link)), "display",
                     reply_settings_json(config), "unit",
                     (json_int_t)(config == display->config ? display->unit : 0));
}

json_t *reply_state_json(const struct display_view *display)
{
    char silence[FLEET_TEXT_SIZE];
    bool explained = cause_explain_silence(silence, display);
    return json_pack("{si so si sb sb sb so so ss}", "reachability", display->reachability,
                     "profile", field_profile_json(&display->model->profile), "framing",
                     display->framing, "link-down", display->link_down, "busy", display->link->busy,
                     "garbled", display->garbled, "error", field_text_json(display->last_error),
                     "silence", field_text_json(explained ? silence : NULL), "serial",
                     sicp_text(&display->values, SICP_SERIAL));
}

static const char *text_or_empty(struct field_reader reader, const char *key)
{
    const char *text = field_text(reader, key);
    return text ? text : "";
}

struct reply_state reply_state(struct field_reader reader)
{
    struct reply_state state = {
        .reachability = field_number(reader, "reachability", FLEET_STARTING),
        .profile = field_profile(field_object(reader, "profile")),
        .framing = field_number(reader, "framing", SICP_FRAMINGS - 1),
        .link_down = field_flag(reader, "link-down"),
        .busy = field_flag(reader, "busy"),
        .garbled = field_flag(reader, "garbled"),
    };
    sicp_append(state.error, sizeof(state.error), "%s", text_or_empty(reader, "error"));
    sicp_append(state.silence, sizeof(state.silence), "%s", text_or_empty(reader, "silence"));
    sicp_append(state.serial, sizeof(state.serial), "%s", text_or_empty(reader, "serial"));
    return state;
}

json_t *reply_result_json(const struct sicp_result *result)
{
    bool down = result->outcome == SICP_DOWN;
    json_t *json =
        json_pack("{si so sb so sb}", "outcome", result->outcome, "report",
                  field_message_json(result->outcome == SICP_REPORT ? &result->report : NULL),
                  "sent", result->sent, "fault", field_text_json(down ? result->fault.text : NULL),
                  "busy", down && result->fault.busy);
    if (result->outcome == SICP_REPORT && sicp_names_two_units(&result->report, &result->stray))
        json_object_set_new(json, "stray", field_message_json(&result->stray));
    return json;
}

struct sicp_result reply_result(struct field_reader reader)
{
    struct sicp_result result = {
        .outcome = field_number(reader, "outcome", SICP_EXPIRED),
        .sent = field_flag(reader, "sent"),
        .fault = {.text = field_text(reader, "fault"), .busy = field_flag(reader, "busy")}};
    if (field_message(reader, "report", &result.report) != (result.outcome == SICP_REPORT))
        field_reject(reader, "report");
    field_message(reader, "stray", &result.stray);
    return result;
}

json_t *reply_outcome_json(const struct fleet_outcome *outcome)
{
    /* Released clients reject a cause that they do not know. */
    bool two = outcome->cause == CAUSE_TWO_UNITS;
    return json_pack("{sI si si so so si so sb sb}", "place", (json_int_t)outcome->place, "state",
                     outcome->state, "cause", two ? CAUSE_UNIDENTIFIED : outcome->cause, "detail",
                     field_text_json(two ? cause_text(outcome->cause) : outcome->detail), "shown",
                     outcome->shown.instance ? field_change_json(&outcome->shown) : json_null(),
                     "reply", outcome->reply, "report", field_message_json(outcome->report), "sent",
                     outcome->sent, "woke", outcome->woke);
}

struct fleet_outcome reply_outcome(struct field_reader reader, struct sicp_message *report)
{
    struct field_reader shown = field_object(reader, "shown");
    return (struct fleet_outcome){
        .place = field_number(reader, "place", UINT_MAX),
        .state = field_number(reader, "state", FLEET_UNCONFIRMED),
        .cause = field_number(reader, "cause", CAUSES - 1),
        .detail = text_or_empty(reader, "detail"),
        .shown = shown.object ? field_change(shown) : (struct sicp_change){0},
        .reply = field_number(reader, "reply", SICP_EXPIRED),
        .report = field_message(reader, "report", report) ? report : NULL,
        .sent = field_flag(reader, "sent"),
        .woke = field_flag(reader, "woke"),
        .ended = true,
    };
}

/* Terse, since a fleet has thousands. */
void reply_choice_print(FILE *lines, const struct reply_choice *choice)
{
    fprintf(lines, "%u\t%u\t%u\t%d", choice->holding, choice->index, choice->unit,
            choice->cuts_network);
    if (choice->name)
        fprintf(lines, "\t%u\t%d\t%s", choice->link, choice->has_standard, choice->name);
    fputc('\n', lines);
}

bool reply_choice(char **lines, struct reply_choice *choice)
{
    char *line = strsep(lines, "\n");
    uint32_t holding = 0, cuts_network = 0, has_standard = 0;
    *choice = (struct reply_choice){0};
    bool good = field_take_number(&line, REPLY_OTHER_SERIAL, &holding) &&
                field_take_number(&line, UINT32_MAX, &choice->index) &&
                field_take_number(&line, UINT32_MAX, &choice->unit) &&
                field_take_number(&line, 1, &cuts_network);
    if (good && line)
        good = field_take_number(&line, UINT32_MAX, &choice->link) &&
               field_take_number(&line, 1, &has_standard);
    choice->holding = holding;
    choice->cuts_network = cuts_network;
    choice->has_standard = has_standard;
    choice->name = line;
    return good;
}

json_t *reply_frame_json(const struct fleet_frame *frame)
{
    const struct display_view *display = frame->display;
    return json_pack("{ss so so so sb si so}", "notice", "frame", "link",
                     field_text_json(sicp_link_name(frame->link)), "name",
                     field_text_json(display ? display->config->name : NULL), "profile",
                     display ? field_profile_json(&display->model->profile) : json_null(), "sent",
                     frame->direction == SICP_TO_DISPLAY, "framing", frame->framing, "bytes",
                     field_bytes_json(frame->bytes, frame->length));
}

void reply_frame(struct field_reader reader, struct reply_frame *frame)
{
    frame->link = text_or_empty(reader, "link");
    frame->name = field_text(reader, "name");
    frame->profile = field_profile(field_object(reader, "profile"));
    frame->direction = field_flag(reader, "sent") ? SICP_TO_DISPLAY : SICP_FROM_DISPLAY;
    frame->framing = field_number(reader, "framing", SICP_FRAMINGS - 1);
    frame->length = field_bytes(reader, "bytes", frame->bytes, sizeof(frame->bytes));
}

json_t *reply_other_vocabulary(void)
{
    return reply_error("sicpd " PACKAGE_VERSION " has this link, and knows other settings than "
                       "this sicpctl; after an upgrade, restart sicpd");
}

json_t *reply_error(const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    json_t *text = json_vsprintf(format, arguments);
    va_end(arguments);
    return json_pack("{so}", "error", text ? text : json_string("refused"));
}
