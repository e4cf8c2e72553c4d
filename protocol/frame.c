#include "protocol/frame.h"

#include <string.h>

enum { A6_REQUEST = 0xA6, A6_REPLY = 0x21, A6_CONTROL = 0x01 };
enum { STATUS_OPCODE = 0x00, UPGRADE_OPCODE = 0x20 };

static const uint8_t status_codes[SICP_FRAMINGS][SICP_NAV + 1] = {
    [SICP_GROUP] = {[SICP_ACK] = 0x06, [SICP_NACK] = 0x15, [SICP_NAV] = 0x18},
    [SICP_PLAIN] = {[SICP_ACK] = 0x06, [SICP_NACK] = 0x15, [SICP_NAV] = 0x18},
    [SICP_A6] = {[SICP_ACK] = 0x00, [SICP_NACK] = 0x03, [SICP_NAV] = 0x04},
};

static uint8_t checksum(const uint8_t *bytes, size_t length)
{
    uint8_t sum = 0;
    for (size_t i = 0; i < length; i++)
        sum ^= bytes[i];
    return sum;
}

/* The number of bytes before the opcode. */
static size_t header_length(enum sicp_framing framing, enum sicp_direction direction)
{
    if (framing == SICP_A6)
        return direction == SICP_TO_DISPLAY ? 7 : 6;
    return framing == SICP_GROUP ? 3 : 2;
}

size_t sicp_frame_encode(const struct sicp_frame *frame, enum sicp_direction direction,
                         uint8_t bytes[SICP_FRAME_MAX])
{
    const struct sicp_message *message = &frame->message;
    size_t header = header_length(frame->framing, direction);
    size_t total = header + message->length + 2;

    memset(bytes, 0, header);
    bytes[1] = frame->id;
    if (frame->framing == SICP_A6) {
        bytes[0] = direction == SICP_TO_DISPLAY ? A6_REQUEST : A6_REPLY;
        bytes[header - 2] = (uint8_t)(message->length + 3);
        bytes[header - 1] = A6_CONTROL;
    } else {
        bytes[0] = (uint8_t)total;
        if (frame->framing == SICP_GROUP)
            bytes[2] = frame->group;
    }
    bytes[header] = message->opcode;
    memcpy(bytes + header + 1, message->payload, message->length);
    bytes[total - 1] = checksum(bytes, total - 1);
    return total;
}

static enum sicp_parse measure_a6(enum sicp_direction direction, const uint8_t *bytes,
                                  size_t length, size_t *total)
{
    size_t header = header_length(SICP_A6, direction);
    if (bytes[0] != (direction == SICP_TO_DISPLAY ? A6_REQUEST : A6_REPLY))
        return SICP_JUNK;
    for (size_t i = 2; i < header - 2 && i < length; i++)
        if (bytes[i] != 0)
            return SICP_JUNK;
    if (length < header)
        return SICP_PARTIAL;
    *total = header - 1 + bytes[header - 2];
    return bytes[header - 1] == A6_CONTROL ? SICP_PARSED : SICP_JUNK;
}

enum sicp_parse sicp_frame_parse(enum sicp_framing framing, enum sicp_direction direction,
                                 const uint8_t *bytes, size_t length, struct sicp_frame *frame,
                                 size_t *used)
{
    if (length == 0)
        return SICP_PARTIAL;
    size_t header = header_length(framing, direction);
    size_t total = bytes[0];
    if (framing == SICP_A6) {
        enum sicp_parse measured = measure_a6(direction, bytes, length, &total);
        if (measured != SICP_PARSED)
            return measured;
    }
    if (total < header + 2 || total > header + 2 + SICP_PAYLOAD_MAX)
        return SICP_JUNK;
    if (length < total)
        return SICP_PARTIAL;
    if (checksum(bytes, total) != 0)
        return SICP_JUNK;

    *frame = (struct sicp_frame){
        .framing = framing,
        .id = bytes[1],
        .group = framing == SICP_GROUP ? bytes[2] : 0,
        .message = {.opcode = bytes[header], .length = (uint8_t)(total - header - 2)},
    };
    memcpy(frame->message.payload, bytes + header + 1, frame->message.length);
    *used = total;
    return SICP_PARSED;
}

bool sicp_frame_begins(enum sicp_framing framing, const uint8_t *bytes, size_t length, uint8_t id,
                       uint8_t opcode)
{
    size_t header = header_length(framing, SICP_FROM_DISPLAY);
    return length > header && bytes[1] == id && bytes[header] == opcode;
}

enum sicp_outcome sicp_status_decode(enum sicp_framing framing, const struct sicp_message *reply)
{
    if (reply->length != 1)
        return SICP_REPORT;
    uint8_t code = reply->payload[0];
    if (reply->opcode == UPGRADE_OPCODE && code == status_codes[framing][SICP_ACK])
        return SICP_ACK;
    if (reply->opcode != STATUS_OPCODE)
        return SICP_REPORT;
    for (enum sicp_outcome status = SICP_ACK; status <= SICP_NAV; status++)
        if (code == status_codes[framing][status])
            return status;
    /* iiyama: the value is above or below the limit. */
    if (framing == SICP_A6 && (code == 0x01 || code == 0x02))
        return SICP_NAV;
    return SICP_REPORT;
}

struct sicp_message sicp_status_encode(enum sicp_framing framing, enum sicp_outcome status,
                                       uint8_t opcode)
{
    bool upgrading = status == SICP_ACK && opcode == UPGRADE_OPCODE;
    return (struct sicp_message){
        .opcode = upgrading ? UPGRADE_OPCODE : STATUS_OPCODE,
        .length = 1,
        .payload = {status_codes[framing][status]},
    };
}

bool sicp_message_equal(const struct sicp_message *a, const struct sicp_message *b)
{
    return a->opcode == b->opcode && a->length == b->length &&
           memcmp(a->payload, b->payload, a->length) == 0;
}

uint32_t sicp_message_digest(const struct sicp_message *message)
{
    uint32_t digest = 2166136261U; /* FNV-1a */
    for (size_t i = 0; i < message->length; i++)
        digest = (digest ^ message->payload[i]) * 16777619U;
    return digest << 1 | 1;
}

const char *sicp_framing_name(enum sicp_framing framing)
{
    static const char *const names[] = {"group", "plain", "A6"};
    return names[framing];
}
