/* raw: one opcode and payload, framed for the display and sent once. */
#include "protocol/codec.h"
#include "tools/ctl/guard.h"
#include "tools/ctl/output.h"
#include "tools/ctl/verbs.h"

#include <ctype.h>
#include <stdlib.h>
#include <string.h>

#define SEPARATORS " \t,:"

static bool parse_word(const char *word, uint8_t *bytes, size_t *length)
{
    for (const char *at = word + strspn(word, SEPARATORS); *at; at += strspn(at, SEPARATORS)) {
        if (strncasecmp(at, "0x", 2) == 0)
            at += 2;
        if (!isxdigit((unsigned char)at[0]) || !isxdigit((unsigned char)at[1]))
            return ctl_error("\"%s\" is not bytes of two hex digits each", word);
        if (*length > SICP_PAYLOAD_MAX)
            return ctl_error("a frame holds an opcode and at most %d bytes", SICP_PAYLOAD_MAX);
        bytes[(*length)++] = (uint8_t)strtoul((char[]){at[0], at[1], '\0'}, NULL, 16);
        at += 2;
    }
    return true;
}

static bool parse_message(const struct ctl_options *options, struct sicp_message *message)
{
    uint8_t bytes[SICP_PAYLOAD_MAX + 1];
    size_t length = 0;
    for (size_t i = 0; i < options->arg_count; i++)
        if (!parse_word(options->args[i], bytes, &length))
            return false;
    if (!length)
        return ctl_error("raw needs an opcode");
    *message = (struct sicp_message){.opcode = bytes[0], .length = (uint8_t)(length - 1)};
    memcpy(message->payload, bytes + 1, length - 1);
    return true;
}

/* In any dialect, since raw is for the cases where the model falls short. */
static const char *dangerous_use_of(uint8_t opcode)
{
    for (size_t id = 0; id < sicp_setting_count(); id++) {
        const struct sicp_setting *setting = sicp_setting(id);
        for (size_t i = 0; i < setting->row_count; i++)
            if (setting->rows[i].set == opcode && setting->rows[i].flags & SICP_DANGEROUS)
                return setting->name;
    }
    return NULL;
}

static bool may_write(struct ctl_session *session, uint8_t opcode)
{
    const char *danger = dangerous_use_of(opcode);
    return ctl_guard_writable(session) && (!danger || ctl_guard_dangerous(session, danger)) &&
           ctl_guard_identity(session) == CTL_RIGHT_DISPLAY;
}

/* A silent display can still be sent a frame, if the user has said enough to choose its framing. */
static bool find_framing(struct ctl_session *session)
{
    const struct sicp_hints *hints = &session->display.hints;
    if (ctl_session_detect(session))
        return true;
    if (hints->dialect <= SICP_UNKNOWN || !sicp_link_is_open(session->link))
        return false;
    for (enum sicp_framing framing = 0; framing < SICP_FRAMINGS; framing++) {
        session->peer.framing = framing;
        if (ctl_framing_possible(hints, framing))
            return true;
    }
    return false;
}

/* An unknown command goes out as a Set, which the link never repeats. The link then waits for a
 * status, so this listens beside it for a report. */
struct listener {
    struct ctl_session *session;
    struct sicp_request as_get;
    struct sicp_reader reader;
};

static void listen_in(void *context, enum sicp_direction direction, enum sicp_framing framing,
                      const uint8_t *bytes, size_t length)
{
    struct listener *listener = context;
    struct ctl_session *session = listener->session;
    if (session->options->trace)
        ctl_trace_bytes(&session->trace, direction, framing, bytes, length);
    struct sicp_frame sent = {framing, session->peer.id, 0, listener->as_get.message};
    if (direction == SICP_TO_DISPLAY)
        sicp_reader_start(&listener->reader, &sent, &listener->as_get);
    else
        sicp_reader_feed(&listener->reader, bytes, length);
}

static struct sicp_result send_unknown(struct ctl_session *session,
                                       const struct sicp_request *request)
{
    struct listener listener = {session, {.message = request->message}, {.outcome = SICP_SILENCE}};
    sicp_link_trace(session->link, listen_in, &listener);
    struct sicp_result result = ctl_session_exchange(session, request, !session->model);
    sicp_link_trace(session->link, NULL, NULL);
    if (result.sent && result.outcome == SICP_SILENCE && listener.reader.outcome == SICP_REPORT)
        return (struct sicp_result){.outcome = SICP_REPORT, .report = listener.reader.reply};
    return result;
}

static void print_reply(const struct ctl_session *session, const struct sicp_result *result)
{
    char hex[3 * SICP_FRAME_MAX] = "";
    if (result->outcome == SICP_REPORT) {
        sicp_append(hex, sizeof(hex), "%02X ", result->report.opcode);
        sicp_hex_append(hex, sizeof(hex), result->report.payload, result->report.length, ' ');
    }
    const char *outcome = ctl_outcome_name(result->outcome);
    if (session->options->json)
        ctl_print_json(json_pack("{ss ss?}", "reply", outcome, "data", *hex ? hex : NULL));
    else
        puts(*hex ? hex : outcome);
}

static bool send_raw(struct ctl_session *session, struct sicp_request *request)
{
    if (!find_framing(session))
        return false;
    bool is_set = false;
    const struct sicp_command *command =
        session->model ? sicp_match_request(session->model, &request->message, &is_set) : NULL;
    request->is_set = is_set || !command;
    if (request->is_set && !may_write(session, request->message.opcode))
        return false;
    struct sicp_result result =
        command ? ctl_session_exchange(session, request, false) : send_unknown(session, request);
    if (result.outcome <= SICP_NAV)
        print_reply(session, &result);
    return result.outcome == SICP_REPORT || result.outcome == SICP_ACK;
}

enum ctl_exit ctl_raw(struct ctl_session *session)
{
    struct sicp_request request = {0};
    if (!parse_message(session->options, &request.message))
        return CTL_USAGE;
    return send_raw(session, &request) || ctl_session_complain(session) ? CTL_OK : CTL_FAILED;
}
