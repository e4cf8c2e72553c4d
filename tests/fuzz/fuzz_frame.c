/* Input: bytes from the wire, read in every framing and direction. */
#include "protocol/frame.h"
#include "tests/fuzz/fuzz.h"

static void check(enum sicp_framing framing, enum sicp_direction direction, const uint8_t *data,
                  size_t size)
{
    struct sicp_frame frame;
    size_t used;
    enum sicp_parse parse = sicp_frame_parse(framing, direction, data, size, &frame, &used);
    assert(parse != SICP_PARTIAL || size < SICP_FRAME_MAX);
    if (parse != SICP_PARSED)
        return;

    uint8_t bytes[SICP_FRAME_MAX];
    assert(used <= size && frame.message.length <= SICP_PAYLOAD_MAX);
    assert(sicp_frame_encode(&frame, direction, bytes) == used && memcmp(bytes, data, used) == 0);

    /* A frame that has not all arrived is waited for, and a damaged one is never taken whole. */
    for (size_t i = 0, length; i < used; i++) {
        assert(sicp_frame_parse(framing, direction, data, i, &frame, &length) == SICP_PARTIAL);
        bytes[i] ^= 0x10;
        assert(sicp_frame_parse(framing, direction, bytes, used, &frame, &length) != SICP_PARSED ||
               length < used);
        bytes[i] ^= 0x10;
    }
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    for (enum sicp_framing framing = 0; framing < SICP_FRAMINGS; framing++) {
        check(framing, SICP_TO_DISPLAY, data, size);
        check(framing, SICP_FROM_DISPLAY, data, size);
    }
    return 0;
}
