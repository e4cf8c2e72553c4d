#include "protocol/link/gateway.h"

#include <ctype.h>
#include <string.h>

/* How long after connecting a frame waits for a negotiation: one that is expected, and one that is
 * merely possible. */
#define EXPECTED_WITHIN SICP_SECOND
#define POSSIBLE_WITHIN (400 * SICP_MS)

enum past {
    PAST_NOTHING,
    PAST_RAW,
    PAST_TELNET,
    PAST_ONE_COMMAND, /* which came after our request */
    PAST_JUNK,        /* that command did not come again unasked */
};

const char *const sicp_gateway_names[] = {
    [SICP_GATEWAY_AUTO] = "auto",
    [SICP_GATEWAY_RAW] = "raw",
    [SICP_GATEWAY_TELNET] = "telnet",
    NULL,
};

bool sicp_gateway_parse(const char *name, enum sicp_gateway_kind *kind)
{
    for (*kind = SICP_GATEWAY_AUTO; sicp_gateway_names[*kind]; ++*kind)
        if (sicp_same_name(name, sicp_gateway_names[*kind]))
            return true;
    return false;
}

void sicp_gateway_open(struct sicp_gateway *gateway, struct sicp_world *world,
                       struct sicp_stream *stream)
{
    const struct sicp_endpoint *endpoint = &stream->endpoint;
    gateway->opened_at = world->now(world);
    gateway->undecided = !endpoint->device && endpoint->gateway == SICP_GATEWAY_AUTO;
    if (endpoint->gateway == SICP_GATEWAY_TELNET)
        gateway->telnet = sicp_telnet_new(world, stream);
}

void sicp_gateway_close(struct sicp_gateway *gateway)
{
    sicp_telnet_free(gateway->telnet);
    *gateway = (struct sicp_gateway){.speed_set = gateway->speed_set, .past = gateway->past};
}

static bool is_text(uint8_t byte)
{
    return byte < 0x80 && (isprint(byte) || isspace(byte));
}

/* Takes one of a connection's first bytes, and says whether that makes it telnet. */
static bool shows_telnet(struct sicp_gateway *gateway, uint8_t byte)
{
    if (!sicp_telnet_fits_opening(gateway->opening_length % SICP_TELNET_COMMAND_SIZE, byte)) {
        gateway->undecided = gateway->opening_length == 0 && is_text(byte);
        return false;
    }
    gateway->opening[gateway->opening_length++] = byte;
    if (gateway->opening_length != SICP_TELNET_COMMAND_SIZE)
        return gateway->opening_length == sizeof(gateway->opening);
    if (gateway->past != PAST_JUNK)
        gateway->past = PAST_ONE_COMMAND;
    return !gateway->written;
}

/* Bytes are never held back, since they may be a reply's. So where the opening comes in pieces, the
 * first of them pass as junk. */
size_t sicp_gateway_read(struct sicp_gateway *gateway, struct sicp_world *world,
                         struct sicp_stream *stream, uint8_t *bytes, size_t length)
{
    size_t read = 0, kept = 0;
    gateway->heard = true;
    while (gateway->undecided && read < length) {
        if (!shows_telnet(gateway, bytes[read++]))
            continue;
        kept = read > gateway->opening_length ? read - gateway->opening_length : 0;
        gateway->undecided = false;
        gateway->past = PAST_TELNET;
        /* Only a frame that has not waited its time counts, so this cannot go on for ever. */
        if (gateway->written && sicp_telnet_offers_port(bytes, length) &&
            world->now(world) < gateway->opened_at + EXPECTED_WITHIN)
            return 0;
        gateway->telnet = sicp_telnet_new(world, stream);
        sicp_telnet_read(gateway->telnet, gateway->opening, gateway->opening_length);
    }
    if (!gateway->telnet)
        return length;
    size_t data = sicp_telnet_read(gateway->telnet, bytes + read, length - read);
    memmove(bytes + kept, bytes + read, data);
    return kept + data;
}

void sicp_gateway_answer(struct sicp_gateway *gateway)
{
    if (gateway->telnet)
        sicp_telnet_answer(gateway->telnet);
}

static enum sicp_port_state port_state(const struct sicp_gateway *gateway)
{
    return gateway->telnet ? sicp_telnet_port(gateway->telnet) : SICP_PORT_LEFT;
}

int sicp_gateway_write(struct sicp_gateway *gateway, struct sicp_world *world,
                       struct sicp_stream *stream, const uint8_t *bytes, size_t length)
{
    gateway->written = true;
    gateway->speed_set = port_state(gateway) == SICP_PORT_SET;
    if (gateway->telnet)
        return sicp_telnet_write(gateway->telnet, bytes, length);
    /* The negotiation that was expected has not come. */
    if (gateway->past == PAST_ONE_COMMAND)
        gateway->past = PAST_JUNK;
    else if (gateway->past == PAST_TELNET)
        gateway->past = PAST_NOTHING;
    return world->write(world, stream, bytes, length);
}

void sicp_gateway_note_reply(struct sicp_gateway *gateway)
{
    gateway->undecided = false;
    if (gateway->past == PAST_NOTHING)
        gateway->past = PAST_RAW;
}

bool sicp_gateway_needs_reopening(const struct sicp_gateway *gateway)
{
    bool negotiates = gateway->past == PAST_ONE_COMMAND || gateway->past == PAST_TELNET;
    return negotiates && gateway->written && !gateway->telnet;
}

static bool needs_escaping(const struct sicp_frame *frame)
{
    uint8_t bytes[SICP_FRAME_MAX];
    size_t length = sicp_frame_encode(frame, SICP_TO_DISPLAY, bytes);
    for (size_t i = 0; i < length; i++)
        if (sicp_telnet_escapes(bytes[i]))
            return true;
    return false;
}

static bool telnet_is_ready(const struct sicp_telnet *telnet, const struct sicp_frame *frame)
{
    enum sicp_port_state port = sicp_telnet_port(telnet);
    return (port == SICP_PORT_LEFT || port == SICP_PORT_SET) &&
           !(sicp_telnet_awaits_mode(telnet) && needs_escaping(frame));
}

/* Most frames are the same in telnet, and need not wait to learn what the connection is. */
sicp_time sicp_gateway_ready_at(const struct sicp_gateway *gateway,
                                const struct sicp_stream *stream, const struct sicp_frame *frame)
{
    if (gateway->telnet && !telnet_is_ready(gateway->telnet, frame))
        return gateway->opened_at + EXPECTED_WITHIN;
    if (gateway->telnet)
        return gateway->heard ? 0 : gateway->opened_at + POSSIBLE_WITHIN;
    if (!gateway->undecided || gateway->past == PAST_RAW || gateway->past == PAST_JUNK)
        return 0;
    if (gateway->past != PAST_NOTHING || stream->endpoint.baud)
        return gateway->opened_at + EXPECTED_WITHIN;
    return needs_escaping(frame) ? gateway->opened_at + POSSIBLE_WITHIN : 0;
}

bool sicp_gateway_refuses(const struct sicp_gateway *gateway)
{
    return port_state(gateway) == SICP_PORT_REFUSED;
}

void sicp_gateway_explain_refusal(const struct sicp_gateway *gateway,
                                  const struct sicp_stream *stream, char text[SICP_ERROR_SIZE])
{
    sicp_append(text, SICP_ERROR_SIZE, "the gateway %s refuses %u baud, 8N1: ", stream->name,
                stream->endpoint.baud);
    sicp_telnet_refusal_append(text, SICP_ERROR_SIZE, gateway->telnet);
    sicp_append(text, SICP_ERROR_SIZE, "; set the port up on the gateway, and leave baud out");
}
