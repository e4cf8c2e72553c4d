/* Finding a reply in a stream, and the rules that keep an old reply from passing for a new one. */
#include "protocol/link/peer.h"
#include "tests/unit/hex.h"

#include <setjmp.h>
#include <stdarg.h>

#include <cmocka.h>

#define GET(text) ((struct sicp_request){.message = hex_message(text)})
#define SET(text) ((struct sicp_request){.message = hex_message(text), .is_set = true})

static const struct stream {
    enum sicp_framing framing;
    bool is_set;
    const char *request, *bytes;
    enum sicp_outcome outcome;
    const char *reply;
} streams[] = {
    /* The reply carries the display's group, not the request's. */
    {SICP_GROUP, false, "19", "06 01 01 19 02 1D", SICP_REPORT, "19 02"},
    /* The junk and the start of the ACK make a frame with a good checksum. */
    {SICP_GROUP, true, "18 01", "06 00 06 01 01 00 06 00", SICP_ACK, "00 06"},
    /* Junk that promises a long frame. */
    {SICP_GROUP, false, "19", "28 01 06 01 01 19 02 1D", SICP_REPORT, "19 02"},
    /* A frame that was cut short, then the whole one. */
    {SICP_GROUP, false, "19", "28 01 01 19 06 01 01 19 02 1D", SICP_REPORT, "19 02"},
    /* An old reply, then the new one. */
    {SICP_GROUP, false, "19", "06 01 01 19 01 1E 06 01 01 19 02 1D", SICP_REPORT, "19 02"},
    /* The tail of an old reply and the whole answer make a frame with a good checksum. */
    {SICP_GROUP, false, "2F", "07 01 56 AD FD 08 08 06 01 56 2F 23 5D", SICP_REPORT, "2F 23"},
    /* The tail of another display's frame and the start of the answer make a false answer. */
    {SICP_PLAIN, false, "43", "07 02 45 04 06 01 43 06 01 43 18 3B 67", SICP_REPORT, "43 18 3B"},
    /* An ACK before the report. */
    {SICP_PLAIN, false, "19", "05 01 00 06 02 05 01 19 02 1F", SICP_REPORT, "19 02"},
    {SICP_GROUP, true, "20 00", "06 01 00 20 00 27 06 01 01 20 06 20", SICP_ACK, "20 06"},
    {SICP_A6, false, "2F", "21 21 01 00 00 04 01 00 03 26", SICP_NACK, "00 03"},
    {SICP_A6, true, "44 FF", "21 01 00 00 04 01 00 01 24", SICP_NAV, "00 01"},

    /* Another display's, another command's, and a bad checksum. */
    {SICP_GROUP, false, "19", "06 03 02 19 02 1C", SICP_SILENCE, NULL},
    {SICP_GROUP, false, "19", "06 01 01 62 00 64", SICP_SILENCE, NULL},
    {SICP_GROUP, false, "19", "06 01 01 19 02 1E", SICP_SILENCE, NULL},
    /* A plain NACK, which would read as an empty serial code; and an echo. */
    {SICP_GROUP, false, "15", "05 01 00 15 11", SICP_SILENCE, NULL},
    {SICP_GROUP, false, "0F 02", "06 01 00 0F 02 0A", SICP_SILENCE, NULL},
    /* An ACK's bytes inside another frame. */
    {SICP_GROUP, true, "18 01", "0B 01 01 37 06 01 01 00 06 00 3C", SICP_SILENCE, NULL},
    /* A report is no answer to a Set, nor is an upgrade's ACK to another. */
    {SICP_GROUP, true, "18 01", "06 01 01 18 01 1F 06 01 01 20 06 20", SICP_SILENCE, NULL},
};

static void check_stream(const struct stream *stream, size_t padding, size_t split)
{
    uint8_t bytes[1024];
    memset(bytes, 0xEE, padding);
    size_t length = padding + hex_bytes(stream->bytes, bytes + padding);
    struct sicp_request request = {.message = hex_message(stream->request),
                                   .is_set = stream->is_set};
    struct sicp_reader reader;
    sicp_reader_start(&reader, &(struct sicp_frame){stream->framing, 1, 0, request.message},
                      &request);
    split = split < length ? split : length;
    sicp_reader_feed(&reader, bytes, split);
    sicp_reader_feed(&reader, bytes + split, length - split);
    sicp_reader_finish(&reader);

    if (reader.outcome != stream->outcome)
        fail_msg("%s after %zu, split at %zu: outcome %d", stream->bytes, padding, split,
                 reader.outcome);
    if (stream->reply) {
        struct sicp_message reply = hex_message(stream->reply);
        assert_true(sicp_message_equal(&reader.reply, &reply));
    }
}

static void test_streams_split_anywhere_after_any_junk(void **state)
{
    (void)state;
    for (size_t i = 0; i < SICP_COUNT(streams); i++)
        for (size_t padding = 0; padding < 400; padding++)
            for (size_t split = 0; split < 14; split++)
                check_stream(&streams[i], padding, padding + split);
}

static void test_a_report_must_echo_its_selector(void **state)
{
    (void)state;
    struct sicp_request left = {.message = hex_message("5E 01"), .echoes_selector = true};
    struct sicp_reader reader;
    uint8_t bytes[16];
    sicp_reader_start(&reader, &(struct sicp_frame){SICP_GROUP, 1, 0, left.message}, &left);
    sicp_reader_feed(&reader, bytes, hex_bytes("07 01 01 5E 00 00 59", bytes));
    assert_int_equal(reader.outcome, SICP_SILENCE);
    sicp_reader_feed(&reader, bytes, hex_bytes("07 01 01 5E 01 03 5B", bytes));
    assert_int_equal(reader.outcome, SICP_REPORT);
}

static bool fence_after(struct sicp_request before, enum sicp_outcome outcome,
                        struct sicp_request next)
{
    struct sicp_peer peer = {.timeout_ms = 500};
    sicp_peer_note_outcome(&peer, &before, outcome, SICP_SECOND);
    return sicp_peer_needs_fence(&peer, &next);
}

static void test_fences(void **state)
{
    (void)state;
    assert_true(fence_after(GET("0F 01"), SICP_REPORT, GET("0F 02")));
    assert_true(fence_after(SET("44 01"), SICP_ACK, SET("47 01")));
    assert_true(fence_after(GET("62"), SICP_NACK, GET("2F")));
    assert_true(fence_after(GET("62"), SICP_SILENCE, SET("47 01")));

    assert_false(fence_after(GET("62"), SICP_REPORT, GET("2F")));
    assert_false(fence_after(SET("44 01"), SICP_ACK, GET("45")));
    assert_false(fence_after(GET("45"), SICP_REPORT, SET("44 01")));
    assert_false(fence_after(GET("62"), SICP_SILENCE, GET("19")));
}

static void test_what_is_owed_is_kept_clear_of(void **state)
{
    (void)state;
    struct sicp_peer peer = {.timeout_ms = 500, .gap_ms = 100};
    sicp_peer_note_outcome(&peer, &GET("0F 01"), SICP_SILENCE, 0);
    assert_int_equal(sicp_peer_ready_at(&peer, &GET("0F 02")), 2 * SICP_SECOND);
    assert_int_equal(sicp_peer_ready_at(&peer, &GET("0F 01")), 100 * SICP_MS);
    assert_true(sicp_peer_listen_until(&peer, &GET("19"), SICP_NACK, 0) > SICP_SECOND);
    assert_int_equal(sicp_peer_listen_until(&peer, &GET("19"), SICP_REPORT, 7), 7);

    /* Another opcode's debt does not replace it, and an answer may have been the old report. */
    sicp_peer_note_outcome(&peer, &GET("A1 00"), SICP_SILENCE, 0);
    sicp_peer_note_outcome(&peer, &GET("0F 01"), SICP_REPORT, SICP_SECOND);
    assert_int_equal(sicp_peer_ready_at(&peer, &GET("0F 02")), 3 * SICP_SECOND);
    assert_int_equal(sicp_peer_ready_at(&peer, &GET("A1 01")), 2 * SICP_SECOND);

    assert_false(sicp_peer_may_owe(&peer, SICP_ACK, 0));
    sicp_peer_note_outcome(&peer, &SET("58"), SICP_SILENCE, 0);
    assert_true(sicp_peer_may_owe(&peer, SICP_ACK, SICP_SECOND));
    assert_false(sicp_peer_may_owe(&peer, SICP_ACK, 2 * SICP_SECOND));
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(test_streams_split_anywhere_after_any_junk),
        cmocka_unit_test(test_a_report_must_echo_its_selector),
        cmocka_unit_test(test_fences),
        cmocka_unit_test(test_what_is_owed_is_kept_clear_of),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
