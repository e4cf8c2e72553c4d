#include "protocol/link/telnet.h"

#include "protocol/frame.h"

#include <libtelnet.h>
#include <stdlib.h>
#include <string.h>

#define COM_PORT 44 /* the option of RFC 2217 */
#define UNASSIGNED_OPTION 200

/* RFC 2217's commands. The gateway answers each, under its number plus 100, with what holds. */
enum setting { SPEED = 1, DATA_BITS, PARITY, STOP_BITS, SETTINGS_END };
#define ANSWER_OFFSET 100
#define NO_PARITY 1
#define SET_CONTROL 5
#define NO_FLOW_CONTROL 1
#define SPEED_TOLERANCE 50 /* one part in this many: a gateway may name what its clock yields */

enum answer { UNANSWERED, AGREED, DECLINED };

struct sicp_telnet {
    telnet_t *library;
    struct sicp_world *world;
    struct sicp_stream *stream;

    uint8_t command; /* IAC, or the command whose option comes next; otherwise zero */
    bool after_return;
    enum answer binary_in, binary_out, com_port;
    enum answer settings[SETTINGS_END];
    uint32_t reported[SETTINGS_END];

    uint8_t *data; /* during a read: where the next byte of data goes */
    /* The library hands a frame over in pieces, and it should reach the display in one. */
    uint8_t output[2 * SICP_FRAME_MAX];
    size_t output_length;
};

static const telnet_telopt_t options[] = {
    {TELNET_TELOPT_BINARY, TELNET_WILL, TELNET_DO},
    {TELNET_TELOPT_SGA, TELNET_WILL, TELNET_DO},
    {-1, 0, 0},
};

static int flush(struct sicp_telnet *telnet)
{
    size_t length = telnet->output_length;
    telnet->output_length = 0;
    return length ? telnet->world->write(telnet->world, telnet->stream, telnet->output, length) : 0;
}

static void put(struct sicp_telnet *telnet, uint8_t byte)
{
    if (telnet->output_length == sizeof(telnet->output))
        flush(telnet);
    telnet->output[telnet->output_length++] = byte;
}

static uint32_t wanted(const struct sicp_telnet *telnet, enum setting setting)
{
    static const uint8_t values[] = {[DATA_BITS] = 8, [PARITY] = NO_PARITY, [STOP_BITS] = 1};
    return setting == SPEED ? telnet->stream->endpoint.baud : values[setting];
}

static size_t width_of(enum setting setting)
{
    return setting == SPEED ? 4 : 1;
}

/* Frames can hold XON and XOFF, and a display has no handshake lines. Flow control goes first, so
 * that the other answers vouch for it. Its own is not awaited, since a gateway may have none. */
static void ask_for_settings(struct sicp_telnet *telnet)
{
    static const char no_flow_control[] = {SET_CONTROL, NO_FLOW_CONTROL};
    telnet_subnegotiation(telnet->library, COM_PORT, no_flow_control, sizeof(no_flow_control));
    for (enum setting setting = SPEED; setting < SETTINGS_END; setting++) {
        uint8_t request[5] = {(uint8_t)setting};
        size_t width = width_of(setting);
        for (size_t i = 0; i < width; i++)
            request[width - i] = (uint8_t)(wanted(telnet, setting) >> 8 * i);
        telnet_subnegotiation(telnet->library, COM_PORT, (const char *)request, 1 + width);
    }
}

static void take_setting(struct sicp_telnet *telnet, const uint8_t *answer, size_t length)
{
    if (length == 0 || answer[0] < ANSWER_OFFSET + SPEED ||
        answer[0] >= ANSWER_OFFSET + SETTINGS_END)
        return;
    enum setting setting = (enum setting)(answer[0] - ANSWER_OFFSET);
    if (length != 1 + width_of(setting))
        return;
    uint32_t value = 0, asked = wanted(telnet, setting);
    for (size_t i = 1; i < length; i++)
        value = value << 8 | answer[i];
    uint32_t error = value > asked ? value - asked : asked - value;
    telnet->reported[setting] = value;
    telnet->settings[setting] = error <= asked / SPEED_TOLERANCE ? AGREED : DECLINED;
}

static void take_data(struct sicp_telnet *telnet, uint8_t byte)
{
    if (byte != '\0' || !telnet->after_return || telnet->binary_in != DECLINED)
        *telnet->data++ = byte;
    telnet->after_return = byte == '\r';
}

static void on_event(telnet_t *library, telnet_event_t *event, void *context)
{
    (void)library;
    struct sicp_telnet *telnet = context;
    if (event->type == TELNET_EV_DATA)
        take_data(telnet, (uint8_t)event->data.buffer[0]); /* it is given one byte at a time */
    else if (event->type == TELNET_EV_SUBNEGOTIATION && event->sub.telopt == COM_PORT)
        take_setting(telnet, (const uint8_t *)event->sub.buffer, event->sub.size);
    else if (event->type == TELNET_EV_SEND)
        for (size_t i = 0; i < event->data.size; i++)
            put(telnet, (uint8_t)event->data.buffer[i]);
}

/* libtelnet does not tell when an offer of ours is declined. */
static void take_answer(struct sicp_telnet *telnet, uint8_t command, uint8_t option)
{
    enum answer answer = command == TELNET_WILL || command == TELNET_DO ? AGREED : DECLINED;
    bool for_us = command == TELNET_DO || command == TELNET_DONT;
    if (option == TELNET_TELOPT_BINARY)
        *(for_us ? &telnet->binary_out : &telnet->binary_in) = answer;
    if (option != COM_PORT || !for_us || telnet->com_port != UNANSWERED)
        return;
    telnet->com_port = answer;
    if (answer == AGREED)
        ask_for_settings(telnet);
}

static bool negotiates(uint8_t command)
{
    return command >= TELNET_WILL && command <= TELNET_DONT;
}

/* libtelnet parses the subnegotiations of several options that we never agree to, and one of them
 * makes it inflate the rest of the stream. So it is shown none but that of RFC 2217. */
static void take_byte(struct sicp_telnet *telnet, uint8_t byte)
{
    uint8_t command = telnet->command;
    if (command == TELNET_SB && byte != COM_PORT)
        byte = UNASSIGNED_OPTION;
    telnet_recv(telnet->library, (const char *)&byte, 1);
    if (negotiates(command))
        take_answer(telnet, command, byte);

    bool has_option = command == TELNET_IAC && (byte == TELNET_SB || negotiates(byte));
    telnet->command = has_option || (!command && byte == TELNET_IAC) ? byte : 0;
}

size_t sicp_telnet_read(struct sicp_telnet *telnet, uint8_t *bytes, size_t length)
{
    telnet->data = bytes;
    for (size_t i = 0; i < length; i++)
        take_byte(telnet, bytes[i]);
    return (size_t)(telnet->data - bytes);
}

/* An answer that cannot be sent is no loss: the next read finds the stream broken, and before that
 * whatever the gateway had to say. */
void sicp_telnet_answer(struct sicp_telnet *telnet)
{
    flush(telnet);
}

/* Outside binary mode a NUL follows each carriage return. A gateway that ignores the question of
 * the mode is taken to know nothing of that. */
int sicp_telnet_write(struct sicp_telnet *telnet, const uint8_t *bytes, size_t length)
{
    for (size_t i = 0; i < length; i++) {
        telnet_send(telnet->library, (const char *)&bytes[i], 1);
        if (bytes[i] == '\r' && telnet->binary_out == DECLINED)
            put(telnet, '\0');
    }
    return flush(telnet);
}

struct sicp_telnet *sicp_telnet_new(struct sicp_world *world, struct sicp_stream *stream)
{
    struct sicp_telnet *telnet = sicp_alloc(1, sizeof(*telnet));
    telnet->world = world;
    telnet->stream = stream;
    telnet->library = sicp_must(telnet_init(options, on_event, 0, telnet));
    telnet_negotiate(telnet->library, TELNET_WILL, TELNET_TELOPT_BINARY);
    telnet_negotiate(telnet->library, TELNET_DO, TELNET_TELOPT_BINARY);
    if (stream->endpoint.baud)
        telnet_negotiate(telnet->library, TELNET_WILL, COM_PORT);
    else
        telnet->com_port = DECLINED;
    flush(telnet);
    return telnet;
}

void sicp_telnet_free(struct sicp_telnet *telnet)
{
    if (telnet)
        telnet_free(telnet->library);
    free(telnet);
}

bool sicp_telnet_awaits_mode(const struct sicp_telnet *telnet)
{
    return telnet->binary_out == UNANSWERED;
}

static enum setting first_setting(const struct sicp_telnet *telnet, enum answer answer)
{
    enum setting setting = SPEED;
    while (setting < SETTINGS_END && telnet->settings[setting] != answer)
        setting++;
    return setting;
}

enum sicp_port_state sicp_telnet_port(const struct sicp_telnet *telnet)
{
    if (telnet->com_port == DECLINED)
        return SICP_PORT_LEFT;
    if (first_setting(telnet, DECLINED) < SETTINGS_END)
        return SICP_PORT_REFUSED;
    return first_setting(telnet, UNANSWERED) < SETTINGS_END ? SICP_PORT_ASKED : SICP_PORT_SET;
}

void sicp_telnet_refusal_append(char *text, size_t size, const struct sicp_telnet *telnet)
{
    enum setting setting = first_setting(telnet, DECLINED);
    if (setting == SPEED)
        sicp_append(text, size, "its speed is %u", telnet->reported[SPEED]);
    else if (setting == DATA_BITS)
        sicp_append(text, size, "it has %u data bits", telnet->reported[DATA_BITS]);
    else
        sicp_append(text, size, "it keeps its %s", setting == PARITY ? "parity" : "stop bits");
}

bool sicp_telnet_fits_opening(size_t place, uint8_t byte)
{
    return place == 0 ? byte == TELNET_IAC : place == 1 ? negotiates(byte) : byte <= COM_PORT;
}

bool sicp_telnet_offers_port(const uint8_t *bytes, size_t length)
{
    static const uint8_t offer[] = {TELNET_IAC, TELNET_DO, COM_PORT};
    return memmem(bytes, length, offer, sizeof(offer)) != NULL;
}

bool sicp_telnet_escapes(uint8_t byte)
{
    return byte == TELNET_IAC || byte == '\r';
}
