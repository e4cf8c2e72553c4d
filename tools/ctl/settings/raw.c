/* raw: one opcode and payload, framed for the display and sent once. */
#include "protocol/codec.h"
#include "tools/ctl/cli/output.h"
#include "tools/ctl/session/read.h"
#include "tools/ctl/session/submit.h"
#include "tools/ctl/verbs.h"

#include <string.h>

static bool parse_word(const char *word, uint8_t *bytes, size_t *length)
{
    enum sicp_hex hex = sicp_hex_parse(word, bytes, SICP_PAYLOAD_MAX + 1, length);
    if (hex == SICP_HEX_BAD)
        return ctl_error("\"%s\" is not bytes of two hex digits each", word);
    return hex == SICP_HEX_GOOD ||
           ctl_error("a frame holds an opcode and at most %d bytes", SICP_PAYLOAD_MAX);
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

static void print_reply(const struct ctl_session *session, enum sicp_outcome reply,
                        const struct sicp_message *report)
{
    if (!sicp_answered(reply))
        return;
    char hex[3 * SICP_FRAME_MAX] = "";
    if (reply == SICP_REPORT) {
        sicp_append(hex, sizeof(hex), "%02X ", report->opcode);
        sicp_hex_append(hex, sizeof(hex), report->payload, report->length, ' ');
    }
    const char *outcome = ctl_outcome_name(reply);
    if (session->options->json)
        ctl_print_json(json_pack("{ss ss?}", "reply", outcome, "data", *hex ? hex : NULL));
    else
        puts(*hex ? hex : outcome);
}

static bool send_get(struct ctl_session *session, const struct sicp_command *command)
{
    struct sicp_result result = ctl_session_ask(session, command);
    print_reply(session, result.outcome, &result.report);
    return result.outcome == SICP_REPORT;
}

static bool send_as_write(struct ctl_session *session, const struct sicp_message *message)
{
    struct ctl_write_result result;
    bool good = ctl_submit_raw(session, FLEET_THOROUGH, message, &result);
    print_reply(session, result.reply, &result.report);
    return good;
}

static bool send_raw(struct ctl_session *session, const struct sicp_message *message)
{
    /* A silent display can still be sent a frame if a dialect was given, since that settles the
     * framing. */
    session->presume_standby = session->display.hints.dialect > SICP_UNKNOWN;
    if (!ctl_session_detect(session))
        return send_as_write(session, message);
    bool is_set = false;
    const struct sicp_command *command = sicp_match_request(session->model, message, &is_set);
    return command && !is_set ? send_get(session, command) : send_as_write(session, message);
}

enum ctl_exit ctl_raw(struct ctl_session *session)
{
    struct sicp_message message = {0};
    if (!parse_message(session->options, &message))
        return CTL_USAGE;
    return send_raw(session, &message) || ctl_session_complain(session) ? CTL_OK : CTL_FAILED;
}
