/* Telnet under a link, and the unsolicited bytes that a link hears, in a world that only keeps what
 * is written. */
#include "protocol/codec.h"
#include "protocol/link/gateway.h"
#include "protocol/link/unsolicited.h"
#include "tests/unit/hex.h"

#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>

#include <cmocka.h>

#define NOW (1000 * SICP_SECOND)
#define OFFERS "FF FB 00 FF FD 00"
#define BINARY "FF FD 00 FF FB 00"
#define PLAIN_ID 1
#define ID_WITH_FF 0xE3 /* in the checksum */
#define ROUNDS 3000

struct rig {
    struct sicp_world world; /* first */
    struct sicp_stream stream;
    struct sicp_gateway gateway;
    char sent[1024];
};

static sicp_time now(struct sicp_world *world)
{
    (void)world;
    return NOW;
}

static void add_hex(char *text, size_t size, const uint8_t *bytes, size_t length)
{
    sicp_append(text, size, "%s", *text && length ? " " : "");
    sicp_hex_append(text, size, bytes, length, ' ');
}

static int keep(struct sicp_world *world, struct sicp_stream *stream, const uint8_t *bytes,
                size_t length)
{
    (void)stream;
    struct rig *rig = (struct rig *)world;
    add_hex(rig->sent, sizeof(rig->sent), bytes, length);
    return 0;
}

static void reconnect(struct rig *rig)
{
    sicp_gateway_close(&rig->gateway);
    rig->sent[0] = '\0';
    sicp_gateway_open(&rig->gateway, &rig->world, &rig->stream);
}

static void start(struct rig *rig, enum sicp_gateway_kind kind, unsigned baud)
{
    *rig = (struct rig){.world = {.now = now, .write = keep},
                        .stream = {.endpoint = {.baud = baud, .gateway = kind}, .name = "gw:1"}};
    reconnect(rig);
}

static size_t feed(struct rig *rig, uint8_t *bytes, size_t length)
{
    length = sicp_gateway_read(&rig->gateway, &rig->world, &rig->stream, bytes, length);
    sicp_gateway_answer(&rig->gateway);
    return length;
}

static void assert_reads_in(struct rig *rig, size_t piece, const char *arrives, const char *data)
{
    uint8_t bytes[SICP_READ_MAX];
    char passed[1024] = "";
    size_t length = hex_bytes(arrives, bytes);
    for (size_t at = 0; at < length; at += piece)
        add_hex(passed, sizeof(passed), bytes + at,
                feed(rig, bytes + at, piece < length - at ? piece : length - at));
    assert_string_equal(passed, data);
}

static void assert_reads(struct rig *rig, const char *arrives, const char *data)
{
    assert_reads_in(rig, SICP_READ_MAX, arrives, data);
}

static void assert_sent(struct rig *rig, const char *expected)
{
    assert_string_equal(rig->sent, expected);
    rig->sent[0] = '\0';
}

static void assert_writes(struct rig *rig, const char *data, const char *leaves)
{
    uint8_t bytes[SICP_FRAME_MAX];
    size_t length = hex_bytes(data, bytes);
    rig->sent[0] = '\0';
    sicp_gateway_write(&rig->gateway, &rig->world, &rig->stream, bytes, length);
    assert_sent(rig, leaves);
}

static bool waits(const struct rig *rig, uint8_t id)
{
    struct sicp_frame frame = {SICP_GROUP, id, 0, sicp_power_request().message};
    return sicp_gateway_ready_at(&rig->gateway, &rig->stream, &frame) > NOW;
}

static void telnet_is_recognised_answered_and_escaped(void **state)
{
    (void)state;
    struct rig rig;
    start(&rig, SICP_GATEWAY_AUTO, 0);
    assert_writes(&rig, "01", "01");
    assert_reads(&rig, "48 69 0D 0A FF FB 03 FF FB 01 " BINARY " FF FD 18 55 FF FF FF F1 0D 00",
                 "48 69 0D 0A 55 FF 0D 00");
    assert_sent(&rig, OFFERS " FF FD 03 FF FE 01 FF FC 18");
    assert_writes(&rig, "FF 0D 00 FF", "FF FF 0D 00 FF FF");
    assert_false(sicp_gateway_needs_reopening(&rig.gateway));
    sicp_gateway_close(&rig.gateway);
}

static void a_frame_ahead_of_rfc_2217_spoils_the_connection(void **state)
{
    (void)state;
    struct rig rig;
    start(&rig, SICP_GATEWAY_AUTO, 0);
    assert_writes(&rig, "01", "01");
    assert_reads(&rig, BINARY " FF FD 2C", "");
    assert_true(sicp_gateway_needs_reopening(&rig.gateway));
    assert_sent(&rig, "");

    reconnect(&rig);
    assert_true(waits(&rig, PLAIN_ID));
    assert_writes(&rig, "01", "01");
    rig.gateway.opened_at -= SICP_SECOND;
    assert_reads(&rig, BINARY " FF FD 2C", "");
    assert_false(sicp_gateway_needs_reopening(&rig.gateway));
    assert_sent(&rig, OFFERS " FF FC 2C");
    sicp_gateway_close(&rig.gateway);
}

static void the_first_frame_follows_the_offer_with_its_answer(void **state)
{
    (void)state;
    struct rig rig;
    uint8_t bytes[SICP_READ_MAX];
    start(&rig, SICP_GATEWAY_TELNET, 0);
    assert_true(waits(&rig, PLAIN_ID));
    sicp_gateway_read(&rig.gateway, &rig.world, &rig.stream, bytes, hex_bytes("FF FD 2C", bytes));
    assert_false(waits(&rig, PLAIN_ID));
    assert_writes(&rig, "01", "FF FC 2C 01");
    sicp_gateway_close(&rig.gateway);
}

static void a_negotiation_may_come_byte_by_byte(void **state)
{
    (void)state;
    struct rig rig;
    start(&rig, SICP_GATEWAY_AUTO, 0);
    assert_writes(&rig, "01", "01");
    assert_reads_in(&rig, 1, BINARY, "FF FD 00 FF FB");
    assert_reads_in(&rig, 1, "FF FA 18 01 FF FF FF F0 55 FF FF FA 56", "55 FF FA 56");
    assert_sent(&rig, OFFERS);
    sicp_gateway_close(&rig.gateway);
}

static void junk_is_not_telnet(void **state)
{
    (void)state;
    static const char *const streams[] = {"FF FF FF FF FF FF",   "00 " BINARY,
                                          "FF FB FF FF FB FF",   "FF FA 2C 01 FF F0",
                                          "FF 06 01 01 " BINARY, "07 01 01 2F 55 FF 82 " BINARY};
    for (size_t i = 0; i < SICP_COUNT(streams); i++) {
        struct rig rig;
        start(&rig, SICP_GATEWAY_AUTO, 0);
        assert_reads(&rig, streams[i], streams[i]);
        assert_sent(&rig, "");
        assert_writes(&rig, "FF 0D", "FF 0D");
        assert_false(sicp_gateway_needs_reopening(&rig.gateway));
    }
}

static void a_raw_gateway_is_never_answered(void **state)
{
    (void)state;
    struct rig rig;
    start(&rig, SICP_GATEWAY_RAW, 0);
    assert_false(waits(&rig, ID_WITH_FF));
    assert_reads(&rig, BINARY, BINARY);
    assert_sent(&rig, "");
}

static void meet_one_command(struct rig *rig)
{
    start(rig, SICP_GATEWAY_AUTO, 0);
    assert_writes(rig, "01", "01");
    assert_reads(rig, "FF FB 01 06", "FF FB 01 06");
    assert_sent(rig, "");
    assert_true(sicp_gateway_needs_reopening(&rig->gateway));
    reconnect(rig);
    assert_true(waits(rig, PLAIN_ID));
}

static void one_command_is_telnet_only_if_it_comes_unasked(void **state)
{
    (void)state;
    struct rig rig;
    meet_one_command(&rig);
    assert_reads(&rig, "FF FB 01", "");
    assert_writes(&rig, "FF", "FF FF");
    sicp_gateway_close(&rig.gateway);

    meet_one_command(&rig);
    assert_writes(&rig, "01", "01");
    assert_reads(&rig, "FF FB 01 06", "FF FB 01 06");
    assert_false(sicp_gateway_needs_reopening(&rig.gateway));
    assert_writes(&rig, "FF", "FF");
}

static void a_frame_waits_only_where_telnet_would_matter(void **state)
{
    (void)state;
    struct rig rig;
    start(&rig, SICP_GATEWAY_AUTO, 0);
    assert_false(waits(&rig, PLAIN_ID));
    assert_true(waits(&rig, ID_WITH_FF) && waits(&rig, '\r'));
    sicp_gateway_note_reply(&rig.gateway);
    reconnect(&rig);
    assert_false(waits(&rig, ID_WITH_FF));

    assert_reads(&rig, "FF FB 03", "");
    assert_true(waits(&rig, '\r'));
    assert_reads(&rig, BINARY, "");
    assert_false(waits(&rig, '\r'));
    reconnect(&rig);
    assert_true(waits(&rig, PLAIN_ID));
    assert_writes(&rig, "FF", "FF");
}

static void without_binary_mode_a_nul_follows_each_return(void **state)
{
    (void)state;
    struct rig rig;
    start(&rig, SICP_GATEWAY_TELNET, 0);
    assert_sent(&rig, OFFERS);
    assert_writes(&rig, "0D 00", "0D 00");
    assert_reads_in(&rig, 1, "FF FE 00 FF FC 00 0D 00 00 0D 0A", "0D 00 0D 0A");
    assert_writes(&rig, "0D 00 0D", "0D 00 00 0D 00");
    sicp_gateway_close(&rig.gateway);
}

#define SETTING(bytes) " FF FA 2C " bytes " FF F0"
#define EIGHT_N_ONE SETTING("66 08") SETTING("67 01") SETTING("68 01")

static void assert_refuses(const struct rig *rig, const char *words)
{
    char text[SICP_ERROR_SIZE] = "";
    assert_true(sicp_gateway_refuses(&rig->gateway));
    sicp_gateway_explain_refusal(&rig->gateway, &rig->stream, text);
    assert_non_null(strstr(text, words));
}

static void the_port_is_set_up_before_the_first_frame(void **state)
{
    (void)state;
    struct rig rig;
    start(&rig, SICP_GATEWAY_AUTO, 115200);
    assert_true(waits(&rig, PLAIN_ID));
    assert_reads(&rig, "FF FD 2C", "");
    assert_sent(&rig, OFFERS " FF FB 2C" SETTING("05 01") SETTING("01 00 01 C2 00") SETTING("02 08")
                          SETTING("03 01") SETTING("04 01"));
    assert_reads(&rig, SETTING("65 00 00 25 80") EIGHT_N_ONE, "");
    assert_true(waits(&rig, PLAIN_ID));
    assert_refuses(&rig, "gw:1 refuses 115200 baud, 8N1: its speed is 9600");
    assert_reads(&rig, SETTING("65 00 01 C2 FF FF"), "");
    assert_false(waits(&rig, PLAIN_ID) || sicp_gateway_refuses(&rig.gateway));
    assert_reads(&rig, SETTING("67 03"), "");
    assert_refuses(&rig, "it keeps its parity");

    reconnect(&rig);
    assert_reads(&rig, "FF FB 03 FF FE 2C", "");
    assert_false(waits(&rig, PLAIN_ID) || sicp_gateway_refuses(&rig.gateway));
    sicp_gateway_close(&rig.gateway);
}

static void compression_is_never_started(void **state)
{
    (void)state;
    struct rig rig;
    start(&rig, SICP_GATEWAY_TELNET, 0);
    assert_reads(&rig, "FF FA 56 FF F0 01 FF FA 55 FB FF F0 02", "01 02");
    sicp_gateway_close(&rig.gateway);
}

static size_t draw_bytes(unsigned *seed, uint8_t bytes[SICP_READ_MAX])
{
    static const uint8_t telling[] = {0xFF, 0xFF, 0xFF, 0xFF, 0xFA, 0xFA, 0xF0, 0xFB, 0xFC, 0xFD,
                                      0xFE, 0x2C, 0x2C, 0x65, 0x00, 0x01, 0x0D, 0x56, 0x46, 0x27};
    size_t length = (size_t)rand_r(seed) % 200;
    for (size_t i = 0; i < length; i++) {
        size_t drawn = (size_t)rand_r(seed);
        bytes[i] = drawn % 5 ? telling[drawn / 5 % sizeof(telling)] : (uint8_t)(drawn / 5);
    }
    return length;
}

/* Whatever has come, the end of a subnegotiation brings the stream back into step. */
static void random_streams_do_no_harm(void **state)
{
    (void)state;
    for (unsigned round = 0, seed = 1; round < ROUNDS; round++) {
        struct rig rig;
        struct sicp_unsolicited *unsolicited = NULL;
        uint8_t bytes[SICP_READ_MAX];
        start(&rig, round % 2 ? SICP_GATEWAY_TELNET : SICP_GATEWAY_AUTO, round % 3 ? 9600 : 0);
        size_t length = draw_bytes(&seed, bytes), kept = feed(&rig, bytes, length);
        assert_true(kept <= length);
        sicp_unsolicited_take(&unsolicited, bytes, kept, NOW);
        for (const char *at = sicp_unsolicited_words(unsolicited); at && *at; at++)
            assert_in_range(*at, ' ', '~');
        feed(&rig, bytes, hex_bytes("01 01 FF F0", bytes));
        assert_reads(&rig, "2F FF FF", rig.gateway.telnet ? "2F FF" : "2F FF FF");
        assert_true(rig.gateway.telnet || !*rig.sent);
        sicp_unsolicited_free(unsolicited);
        sicp_gateway_close(&rig.gateway);
    }
}

static void take_bytes(struct sicp_unsolicited **unsolicited, const char *hex)
{
    uint8_t bytes[SICP_READ_MAX];
    for (size_t i = 0, length = hex_bytes(hex, bytes); i < length; i++)
        sicp_unsolicited_take(unsolicited, bytes + i, 1, NOW);
}

static void words_are_kept_as_one_printable_line(void **state)
{
    (void)state;
    struct sicp_unsolicited *unsolicited = NULL;
    take_bytes(&unsolicited, "0D 0A 00 9B");
    assert_null(sicp_unsolicited_words(unsolicited));
    take_bytes(&unsolicited, "69 6E 07 0D 0A 20 75 73 65 0D 0A");
    assert_string_equal(sicp_unsolicited_words(unsolicited), "in use");
    sicp_unsolicited_clear(&unsolicited, 0);
    assert_null(unsolicited);
}

static void late_reports_are_noted_in_any_framing(void **state)
{
    (void)state;
    struct sicp_unsolicited *unsolicited = NULL;
    take_bytes(&unsolicited, "06 01 01 19 02 1D 05 02 19 02 1C 21 03 00 00 04 01 19 02 3C");
    take_bytes(&unsolicited, "05 04 00 19 18 04 04 19 19"); /* echoes */
    sicp_unsolicited_clear(&unsolicited, 0);
    for (uint8_t id = 1; id <= 4; id++)
        assert_int_equal(sicp_unsolicited_late(unsolicited, id, NOW), id < 4);
    assert_false(sicp_unsolicited_late(unsolicited, 1, NOW + 600 * SICP_SECOND));
    for (uint8_t id = 1; id <= 3; id++)
        sicp_unsolicited_clear(&unsolicited, id);
    assert_null(unsolicited);
}

/* The last byte of any earlier echo may stand before it. */
static void no_echo_of_a_try_passes_for_a_late_report(void **state)
{
    (void)state;
    for (enum sicp_framing framing = 0; framing < SICP_FRAMINGS; framing++) {
        for (unsigned id = 1; id <= UINT8_MAX; id++) {
            struct sicp_frame get = {framing, (uint8_t)id, 0, sicp_power_request().message};
            uint8_t bytes[1 + SICP_FRAME_MAX];
            size_t length = 1 + sicp_frame_encode(&get, SICP_TO_DISPLAY, bytes + 1);
            for (unsigned before = 0; before <= UINT8_MAX; before++) {
                struct sicp_unsolicited *unsolicited = NULL;
                bytes[0] = (uint8_t)before;
                sicp_unsolicited_take(&unsolicited, bytes, length, NOW);
                sicp_unsolicited_clear(&unsolicited, 0);
                if (unsolicited)
                    fail_msg("id %u in framing %d, after %02X", id, framing, before);
            }
        }
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(telnet_is_recognised_answered_and_escaped),
        cmocka_unit_test(a_frame_ahead_of_rfc_2217_spoils_the_connection),
        cmocka_unit_test(the_first_frame_follows_the_offer_with_its_answer),
        cmocka_unit_test(a_negotiation_may_come_byte_by_byte),
        cmocka_unit_test(junk_is_not_telnet),
        cmocka_unit_test(a_raw_gateway_is_never_answered),
        cmocka_unit_test(one_command_is_telnet_only_if_it_comes_unasked),
        cmocka_unit_test(a_frame_waits_only_where_telnet_would_matter),
        cmocka_unit_test(without_binary_mode_a_nul_follows_each_return),
        cmocka_unit_test(the_port_is_set_up_before_the_first_frame),
        cmocka_unit_test(compression_is_never_started),
        cmocka_unit_test(random_streams_do_no_harm),
        cmocka_unit_test(words_are_kept_as_one_printable_line),
        cmocka_unit_test(late_reports_are_noted_in_any_framing),
        cmocka_unit_test(no_echo_of_a_try_passes_for_a_late_report),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
