#include "tools/ctl/session/trace.h"

#include "tools/ctl/cli/item.h"
#include "tools/ctl/cli/output.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#define MEANING_SIZE 1024

const char *ctl_outcome_name(enum sicp_outcome outcome)
{
    static const char *const names[] = {
        [SICP_REPORT] = "report", [SICP_ACK] = "ACK", [SICP_NACK] = "NACK", [SICP_NAV] = "NAV"};
    return outcome < SICP_COUNT(names) ? names[outcome] : "no reply";
}

static void append_report(char *text, size_t size, const struct sicp_model *model,
                          const struct sicp_command *command, const struct sicp_message *report)
{
    struct sicp_values values;
    sicp_values_clear(&values);
    if (sicp_decode_report(model, command, report, &values))
        ctl_fields_append(text, size, model, command, &values);
    else
        sicp_append(text, size, " of the wrong length");
}

static void explain_request(struct ctl_trace *trace, const struct sicp_message *request,
                            char text[MEANING_SIZE])
{
    bool is_set = false;
    const struct sicp_command *command =
        trace->model ? sicp_match_request(trace->model, request, &is_set) : NULL;
    trace->asked = is_set ? NULL : command;
    trace->asked_of = trace->model;
    if (!command) {
        sicp_append(text, MEANING_SIZE, "command %02X", request->opcode);
        return;
    }
    struct sicp_values values;
    sicp_values_clear(&values);
    sicp_append(text, MEANING_SIZE, is_set ? "set" : "get");
    size_t bare = strlen(text);
    if (is_set && sicp_decode_set(trace->model, command, request, &values))
        ctl_fields_append(text, MEANING_SIZE, trace->model, command, &values);
    if (strlen(text) == bare)
        sicp_append(text, MEANING_SIZE, " %s%s",
                    sicp_item_name(command->fields[0], command->page).text,
                    command->field_count > 1 ? " and others" : "");
}

/* By the opcode alone, since a raw command needs no model. */
static bool is_secret(const struct sicp_message *message)
{
    for (size_t id = 0; id < sicp_setting_count() && message->length > 0; id++) {
        const struct sicp_row *row = sicp_setting(id)->rows;
        if (row->flags & SICP_SECRET && row->set == message->opcode)
            return true;
    }
    return false;
}

static bool is_text(const struct sicp_message *message)
{
    for (size_t i = 0; i < message->length; i++)
        if (message->payload[i] < ' ' || message->payload[i] > '~')
            return false;
    return message->length > 2;
}

static void explain_reply(const struct ctl_trace *trace, const struct sicp_message *reply,
                          char text[MEANING_SIZE])
{
    enum sicp_outcome outcome = sicp_status_decode(trace->framing, reply);
    sicp_append(text, MEANING_SIZE, "%s", ctl_outcome_name(outcome));
    if (outcome != SICP_REPORT)
        return;
    if (trace->asked && trace->asked->get == reply->opcode)
        append_report(text, MEANING_SIZE, trace->asked_of, trace->asked, reply);
    else if (is_text(reply) && !is_secret(reply))
        sicp_append(text, MEANING_SIZE, " %02X \"%.*s\"", reply->opcode, reply->length,
                    (const char *)reply->payload);
    else
        sicp_append(text, MEANING_SIZE, " %02X", reply->opcode);
}

/* How many bytes at the end of its frame would give a secret away: the payload and the checksum. */
static size_t secret_length(const struct sicp_message *message)
{
    return is_secret(message) ? message->length + 1U : 0;
}

/* Hides the last `hidden` bytes. */
static void show(const struct ctl_trace *trace, char arrow, const uint8_t *bytes, size_t length,
                 size_t hidden, const char *meaning)
{
    char hex[3 * sizeof(trace->received)] = "";
    sicp_hex_append(hex, sizeof(hex), bytes, length, ' ');
    for (size_t i = length - hidden; i < length; i++)
        memset(hex + 3 * i, '*', 2);
    if (trace->prefix)
        ctl_print(stderr, "%s ", trace->prefix);
    fprintf(stderr, "%c %-29s  %s\n", arrow, hex, meaning);
}

static void show_received(struct ctl_trace *trace, size_t length, size_t hidden,
                          const char *meaning)
{
    if (length)
        show(trace, '<', trace->received, length, hidden, meaning);
    trace->length -= length;
    memmove(trace->received, trace->received + length, trace->length);
}

static void show_junk(struct ctl_trace *trace, size_t length)
{
    show_received(trace, length, trace->secret ? length : 0, "not a frame");
}

void ctl_trace_flush(struct ctl_trace *trace)
{
    show_junk(trace, trace->length);
}

/* Shows the first whole frame among the received bytes, and whatever came before it. */
static void show_next_reply(struct ctl_trace *trace)
{
    for (size_t start = 0; start < trace->length; start++) {
        struct sicp_frame frame;
        size_t used;
        const uint8_t *bytes = trace->received + start;
        size_t left = trace->length - start;
        enum sicp_parse parse =
            sicp_frame_parse(trace->framing, SICP_FROM_DISPLAY, bytes, left, &frame, &used);
        /* Wait for the rest of the expected reply: its payload may hold bytes that would pass for a
         * frame of their own. */
        if (parse == SICP_PARTIAL &&
            sicp_frame_begins(trace->framing, bytes, left, trace->id, trace->opcode))
            return;
        if (parse != SICP_PARSED)
            continue;
        char meaning[MEANING_SIZE] = "";
        sicp_append(meaning, sizeof(meaning), "id %u: ", frame.id);
        explain_reply(trace, &frame.message, meaning);
        show_junk(trace, start);
        show_received(trace, used, secret_length(&frame.message), meaning);
        return;
    }
}

static void show_request(struct ctl_trace *trace, const uint8_t *bytes, size_t length)
{
    struct sicp_frame frame;
    size_t used, hidden = 0;
    char meaning[MEANING_SIZE] = "";
    if (sicp_frame_parse(trace->framing, SICP_TO_DISPLAY, bytes, length, &frame, &used) ==
        SICP_PARSED) {
        sicp_append(meaning, sizeof(meaning), "id %u: ", frame.id);
        explain_request(trace, &frame.message, meaning);
        trace->id = frame.id;
        trace->opcode = frame.message.opcode;
        hidden = secret_length(&frame.message);
    }
    trace->secret = hidden > 0;
    show(trace, '>', bytes, length, hidden, meaning);
}

void ctl_trace_bytes(void *context, enum sicp_direction direction, enum sicp_framing framing,
                     const uint8_t *bytes, size_t length)
{
    struct ctl_trace *trace = context;
    trace->framing = framing;
    if (direction == SICP_TO_DISPLAY) {
        ctl_trace_flush(trace);
        show_request(trace, bytes, length);
        return;
    }
    for (size_t i = 0; i < length; i++) {
        if (trace->length == sizeof(trace->received))
            ctl_trace_flush(trace);
        trace->received[trace->length++] = bytes[i];
        show_next_reply(trace);
    }
}

void ctl_taps_show(struct ctl_taps *taps, const struct reply_frame *frame)
{
    const json_t *known = json_object_get(taps->places, frame->link);
    size_t place = known ? (size_t)json_integer_value(known) : taps->count++;
    if (!known) {
        taps->places = taps->places ? taps->places : json_object();
        json_object_set_new_nocheck(taps->places, frame->link, json_integer((json_int_t)place));
        taps->traces = sicp_grow(taps->traces, place, sizeof(*taps->traces));
        taps->traces[place] = (struct ctl_trace){0};
    }
    struct ctl_trace *trace = &taps->traces[place];
    trace->prefix = frame->name ? frame->name : frame->link;
    trace->model = sicp_model_get(&taps->models, &frame->profile);
    ctl_trace_bytes(trace, frame->direction, frame->framing, frame->bytes, frame->length);
    trace->prefix = NULL;
}

void ctl_taps_clear(struct ctl_taps *taps)
{
    json_decref(taps->places);
    free(taps->traces);
    sicp_models_free(taps->models);
    *taps = (struct ctl_taps){0};
}
