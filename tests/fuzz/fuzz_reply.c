/* Input: framing, kind of request, id, opcode, selector, size of the reads; then the stream. */
#include "protocol/reply.h"
#include "tests/fuzz/fuzz.h"

/* Whether the stream has a whole frame from our display that says just this. */
static bool holds(struct fuzz_input stream, const struct sicp_frame *sent,
                  const struct sicp_message *reply)
{
    for (size_t at = 0, used; at < stream.size; at++) {
        struct sicp_frame frame;
        if (sicp_frame_parse(sent->framing, SICP_FROM_DISPLAY, stream.data + at, stream.size - at,
                             &frame, &used) == SICP_PARSED &&
            frame.id == sent->id && sicp_message_equal(&frame.message, reply))
            return true;
    }
    return false;
}

static void check(struct fuzz_input stream, size_t step, const struct sicp_frame *sent,
                  const struct sicp_request *request)
{
    struct sicp_reader reader;
    sicp_reader_start(&reader, sent, request);
    for (size_t at = 0; at < stream.size; at += step)
        sicp_reader_feed(&reader, stream.data + at,
                         step < stream.size - at ? step : stream.size - at);
    sicp_reader_finish(&reader);

    assert(reader.junk <= stream.size);
    if (reader.outcome == SICP_SILENCE)
        return;
    assert(holds(stream, sent, &reader.reply));
    bool nav_as_label = sicp_message_equal(&reader.reply, &(struct sicp_message){0xA1, 1, {0x18}});
    assert(reader.outcome ==
           (nav_as_label ? SICP_NAV : sicp_status_decode(sent->framing, &reader.reply)));
    assert(reader.outcome != (request->is_set ? SICP_REPORT : SICP_ACK));
    if (reader.outcome != SICP_REPORT)
        return;
    assert(reader.reply.opcode == sent->message.opcode && reader.reply.length > 0);
    assert(!request->echoes_selector || reader.reply.length == 1 ||
           reader.reply.payload[0] == sent->message.payload[0]);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    struct fuzz_input input = {data, size};
    struct sicp_frame sent = {.framing = fuzz_byte(&input) % SICP_FRAMINGS};
    unsigned kind = fuzz_byte(&input) % 3;
    sent.id = fuzz_byte(&input);
    sent.message.opcode = fuzz_byte(&input);
    sent.message.payload[0] = fuzz_byte(&input);
    sent.message.length = kind != 0;
    struct sicp_request request = {sent.message, .is_set = kind == 1, .echoes_selector = kind == 2};
    size_t step = fuzz_byte(&input) + 1U;
    check(input, step, &sent, &request);
    check(input, input.size, &sent, &request);
    return 0;
}
