/* A link that connects again, in virtual time, to a gateway that takes one client at a time. */
#include "protocol/codec.h"
#include "protocol/link/link.h"
#include "tests/unit/hex.h"

#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>
#include <stdio.h>

#include <cmocka.h>

#define TRANSIT SICP_MS /* what the gateway takes to do anything */
#define SLOW (100 * SICP_MS)
#define SET_DEADLINE (740 * SICP_MS)
#define STEP_VOLUME 0x41
#define IN_USE "lost gw:2001: it said \"in use\" and hung up"
#define OR_OUR_OWN                                                                                 \
    "; if no other client has the port, it still holds our last connection: give it an idle "      \
    "timeout"

/* How the gateway treats a client while its port is taken. */
enum rebuff { COMPLAINS, REFUSES };

struct rig {
    struct sicp_world world; /* first */
    sicp_time now;
    struct sicp_timer *timer;
    sicp_time timer_at;

    /* The gateway and its display, as the test sets them. */
    enum rebuff rebuff;
    sicp_time frees_in;   /* after a client has left */
    sicp_time free_at;    /* SICP_NEVER while another client has the port */
    const char *greeting; /* in hex, or NULL */
    bool hangs_up;        /* after each reply */
    bool loses_ack;       /* it obeys a Set, and hangs up in place of the ACK */
    bool breaks_once;     /* it passes the next request on, and hangs up before the reply */

    /* The connection, and the one thing that the gateway does next on it. */
    struct sicp_stream *stream;
    bool has_port;
    void (*next)(struct rig *rig);
    sicp_time next_at;
    struct sicp_message reply;
    unsigned connects, sets;

    struct sicp_link *link;
    struct sicp_peer peer;
    bool done;
    struct sicp_result result;
    char fault[SICP_ERROR_SIZE];
    sicp_time took;
};

static void then(struct rig *rig, void (*next)(struct rig *rig))
{
    rig->next = next;
    rig->next_at = next ? rig->now + TRANSIT : SICP_NEVER;
}

static void hang_up(struct rig *rig)
{
    rig->has_port = false;
    rig->stream->broken(rig->stream, 0);
}

static void complain(struct rig *rig)
{
    then(rig, hang_up);
    rig->stream->received(rig->stream, (const uint8_t *)"in use", strlen("in use"));
}

static void send_reply(struct rig *rig)
{
    uint8_t bytes[SICP_FRAME_MAX];
    struct sicp_frame frame = {SICP_GROUP, 1, 1, rig->reply};
    then(rig, rig->hangs_up ? hang_up : NULL);
    rig->stream->received(rig->stream, bytes, sicp_frame_encode(&frame, SICP_FROM_DISPLAY, bytes));
}

static void greet(struct rig *rig)
{
    uint8_t bytes[SICP_READ_MAX];
    rig->stream->received(rig->stream, bytes, hex_bytes(rig->greeting, bytes));
}

static void take_client(struct rig *rig)
{
    rig->has_port = rig->now >= rig->free_at;
    if (!rig->has_port && rig->rebuff == REFUSES) {
        rig->stream->opened(rig->stream, &(struct sicp_fault){.text = "refused"});
        return;
    }
    then(rig, !rig->has_port ? complain : rig->greeting ? greet : NULL);
    rig->stream->opened(rig->stream, NULL);
}

static void open_stream(struct sicp_world *world, struct sicp_stream *stream)
{
    struct rig *rig = (struct rig *)world;
    rig->stream = stream;
    rig->connects++;
    then(rig, take_client);
}

/* A frame that crosses with a greeting or a hang-up is lost. Telnet's commands are skipped. */
static int write_stream(struct sicp_world *world, struct sicp_stream *stream, const uint8_t *bytes,
                        size_t length)
{
    (void)stream;
    struct rig *rig = (struct rig *)world;
    for (; length >= 3 && bytes[0] == 0xFF; length -= 3)
        bytes += 3;
    if (!rig->has_port || rig->next || length < 5 || bytes[0] != length)
        return 0;
    bool is_set = bytes[3] == STEP_VOLUME;
    rig->sets += is_set;
    rig->reply = is_set ? sicp_status_encode(SICP_GROUP, SICP_ACK, STEP_VOLUME)
                        : (struct sicp_message){.opcode = bytes[3], .length = 1, .payload = {2}};
    then(rig, rig->breaks_once || (is_set && rig->loses_ack) ? hang_up : send_reply);
    rig->breaks_once = false;
    return 0;
}

static void close_stream(struct sicp_world *world, struct sicp_stream *stream)
{
    (void)stream;
    struct rig *rig = (struct rig *)world;
    if (rig->has_port)
        rig->free_at = rig->now + rig->frees_in;
    rig->has_port = false;
    then(rig, NULL);
}

static sicp_time now(struct sicp_world *world)
{
    return ((struct rig *)world)->now;
}

static void set_timer(struct sicp_world *world, struct sicp_timer *timer, sicp_time when)
{
    struct rig *rig = (struct rig *)world;
    rig->timer = timer;
    rig->timer_at = when < rig->now ? rig->now : when;
}

static void drop_timer(struct sicp_world *world, struct sicp_timer *timer)
{
    set_timer(world, timer, SICP_NEVER);
}

static void drop_stream(struct sicp_world *world, struct sicp_stream *stream)
{
    (void)world, (void)stream;
}

static void run_one_event(struct rig *rig)
{
    bool is_timer = rig->timer_at < rig->next_at;
    rig->now = is_timer ? rig->timer_at : rig->next_at;
    assert_true(rig->now != SICP_NEVER);
    if (is_timer) {
        rig->timer_at = SICP_NEVER;
        rig->timer->fire(rig->timer->context);
    } else {
        void (*next)(struct rig * rig) = rig->next;
        then(rig, NULL);
        next(rig);
    }
}

static void on_done(void *context, const struct sicp_result *result)
{
    struct rig *rig = context;
    rig->done = true;
    rig->result = *result;
    snprintf(rig->fault, sizeof(rig->fault), "%s", result->fault.text ? result->fault.text : "");
}

static enum sicp_outcome ask(struct rig *rig, struct sicp_request request, sicp_time within)
{
    sicp_time start = rig->now;
    rig->done = false;
    sicp_link_start(rig->link, &(struct sicp_exchange){.peer = &rig->peer,
                                                       .request = request,
                                                       .not_after = within ? start + within : 0,
                                                       .done = on_done,
                                                       .context = rig});
    while (!rig->done) {
        run_one_event(rig);
        assert_true(rig->now < start + 10 * SICP_SECOND);
    }
    rig->took = rig->now - start;
    return rig->result.outcome;
}

static enum sicp_outcome get(struct rig *rig)
{
    return ask(rig, sicp_power_request(), 0);
}

static enum sicp_outcome set(struct rig *rig, sicp_time within)
{
    struct sicp_message step = {.opcode = STEP_VOLUME, .length = 1, .payload = {1}};
    return ask(rig, (struct sicp_request){.message = step, .is_set = true}, within);
}

static void make_link(struct rig *rig, unsigned baud)
{
    sicp_link_free(rig->link);
    rig->link = sicp_link_new(&rig->world,
                              &(struct sicp_endpoint){.host = "gw", .port = 2001, .baud = baud});
}

/* The link is an old one, so that no test passes only because of what a new link does. */
static int set_up(void **state)
{
    struct rig *rig = *state = sicp_alloc(1, sizeof(*rig));
    *rig = (struct rig){.world = {.now = now,
                                  .set_timer = set_timer,
                                  .drop_timer = drop_timer,
                                  .open = open_stream,
                                  .write = write_stream,
                                  .close = close_stream,
                                  .drop_stream = drop_stream},
                        .now = SICP_SECOND,
                        .timer_at = SICP_NEVER,
                        .next_at = SICP_NEVER,
                        .frees_in = SLOW,
                        .peer = {.id = 1, .framing = SICP_GROUP, .timeout_ms = 500}};
    make_link(rig, 0);
    rig->now += 60 * SICP_SECOND;
    return 0;
}

static int tear_down(void **state)
{
    struct rig *rig = *state;
    sicp_link_free(rig->link);
    free(rig);
    return 0;
}

static void use_and_reset(struct rig *rig)
{
    assert_int_equal(get(rig), SICP_REPORT);
    sicp_link_reset(rig->link);
}

static void a_get_after_a_reset_waits_for_the_port(void **state)
{
    struct rig *rig = *state;
    for (rig->rebuff = COMPLAINS; rig->rebuff <= REFUSES; rig->rebuff++)
        for (rig->frees_in = 10 * SICP_MS; rig->frees_in <= 500 * SICP_MS;
             rig->frees_in += 10 * SICP_MS) {
            use_and_reset(rig);
            assert_int_equal(get(rig), SICP_REPORT);
            assert_false(rig->result.garbled);
            assert_in_range(rig->took, rig->frees_in, rig->frees_in + 60 * SICP_MS);
        }
}

static void a_set_after_a_reset_arrives_once(void **state)
{
    struct rig *rig = *state;
    for (rig->rebuff = COMPLAINS; rig->rebuff <= REFUSES; rig->rebuff++) {
        rig->sets = 0;
        use_and_reset(rig);
        assert_int_equal(set(rig, SET_DEADLINE), SICP_ACK);
        assert_int_equal(rig->sets, 1);
    }
}

static void a_set_that_may_have_arrived_is_not_sent_again(void **state)
{
    struct rig *rig = *state;
    rig->loses_ack = true;
    use_and_reset(rig);
    assert_int_equal(set(rig, SET_DEADLINE), SICP_DOWN);
    assert_true(rig->result.sent);
    assert_int_equal(rig->sets, 1);
}

static void a_set_expires_unsent_while_the_port_is_freed(void **state)
{
    struct rig *rig = *state;
    use_and_reset(rig);
    assert_int_equal(set(rig, 70 * SICP_MS), SICP_EXPIRED);
    assert_false(rig->result.sent);
    assert_in_range(rig->took, 70 * SICP_MS, 71 * SICP_MS);
}

static void a_port_that_is_free_at_once_costs_little(void **state)
{
    struct rig *rig = *state;
    rig->frees_in = 0;
    use_and_reset(rig);
    assert_int_equal(get(rig), SICP_REPORT);
    assert_int_equal(rig->took, 2 * TRANSIT);
    assert_int_equal(set(rig, SET_DEADLINE), SICP_ACK);
    assert_int_equal(rig->took, TRANSIT);
    use_and_reset(rig);
    assert_int_equal(set(rig, SET_DEADLINE), SICP_ACK);
    assert_in_range(rig->took, 0, 2 * TRANSIT + 50 * SICP_MS);
    assert_int_equal(rig->connects, 3);
}

static void a_second_client_is_reported_within_a_sets_time(void **state)
{
    struct rig *rig = *state;
    use_and_reset(rig);
    rig->free_at = SICP_NEVER;
    assert_int_equal(set(rig, SET_DEADLINE), SICP_DOWN);
    assert_string_equal(rig->fault, IN_USE OR_OUR_OWN);
    assert_false(rig->result.sent);

    sicp_link_reset(rig->link); /* with nothing to close, this starts no new wait */
    assert_int_equal(get(rig), SICP_DOWN);
    assert_string_equal(rig->fault, IN_USE OR_OUR_OWN);
    assert_int_equal(rig->took, 3 * TRANSIT);
}

static void a_reply_ends_the_wait(void **state)
{
    struct rig *rig = *state;
    use_and_reset(rig);
    assert_int_equal(get(rig), SICP_REPORT);
    rig->rebuff = REFUSES;
    rig->free_at = SICP_NEVER;
    hang_up(rig);
    assert_int_equal(get(rig), SICP_DOWN);
    assert_int_equal(rig->took, TRANSIT);
}

static void a_frame_ahead_of_rfc_2217_goes_again_once_the_port_is_free(void **state)
{
    struct rig *rig = *state;
    rig->greeting = "FF FD 00 FF FB 00 FF FD 2C";
    assert_int_equal(get(rig), SICP_REPORT);
    assert_in_range(rig->took, SLOW, 2 * SLOW);
}

static void one_telnet_command_is_checked_once_the_port_is_free(void **state)
{
    struct rig *rig = *state;
    rig->greeting = "FF FB 01";
    assert_int_equal(get(rig), SICP_SILENCE);
    assert_int_equal(get(rig), SICP_REPORT);
}

static void a_refused_speed_stays_the_reason(void **state)
{
    struct rig *rig = *state;
    rig->greeting = "FF FD 2C FF FA 2C 65 00 00 25 80 FF F0";
    make_link(rig, 19200);
    for (unsigned i = 0; i < 3; i++) {
        assert_int_equal(get(rig), SICP_DOWN);
        assert_non_null(strstr(rig->fault, "its speed is 9600"));
    }
}

/* The link hangs up itself before a Set, which could otherwise cross with the display's hang-up. */
static void a_set_follows_a_habitual_hang_up_without_delay(void **state)
{
    struct rig *rig = *state;
    rig->hangs_up = true;
    rig->frees_in = 0;
    for (unsigned i = 0; i < 3; i++)
        assert_int_equal(get(rig), SICP_REPORT);
    assert_int_equal(set(rig, SET_DEADLINE), SICP_ACK);
    assert_int_equal(rig->took, 2 * TRANSIT);

    rig->frees_in = SLOW;
    rig->rebuff = REFUSES;
    assert_int_equal(set(rig, SET_DEADLINE), SICP_ACK);
    assert_int_equal(rig->sets, 2);
}

static void a_new_link_waits_for_the_port_of_the_one_before(void **state)
{
    struct rig *rig = *state;
    assert_int_equal(get(rig), SICP_REPORT);
    make_link(rig, 0);
    assert_int_equal(get(rig), SICP_REPORT);
}

static void a_new_link_is_refused_without_delay(void **state)
{
    struct rig *rig = *state;
    rig->rebuff = REFUSES;
    rig->free_at = SICP_NEVER;
    make_link(rig, 0);
    assert_int_equal(get(rig), SICP_DOWN);
    assert_int_equal(rig->took, TRANSIT);
}

/* As a second unit on the id does, if it takes longer than the first needs for a whole round. */
static void a_second_reply_while_the_link_is_idle_makes_the_next_exchange_listen_on(void **state)
{
    struct rig *rig = *state;
    assert_int_equal(get(rig), SICP_REPORT);
    assert_int_equal(get(rig), SICP_REPORT);
    assert_int_equal(rig->took, TRANSIT);
    rig->now += SLOW;
    send_reply(rig);
    assert_int_equal(get(rig), SICP_REPORT);
    assert_true(rig->took > TRANSIT);
}

static enum sicp_outcome get_schedule_page(struct rig *rig, uint8_t page)
{
    return ask(rig, (struct sicp_request){.message = {0x5B, 1, {page}}}, 0);
}

/* The gateway may pass the first reply on to the new connection, and no report names its page. */
static void a_page_that_was_asked_again_after_a_break_keeps_the_next_page_waiting(void **state)
{
    struct rig *rig = *state;
    assert_int_equal(get_schedule_page(rig, 1), SICP_REPORT);
    assert_int_equal(get_schedule_page(rig, 2), SICP_REPORT);
    assert_int_equal(rig->took, 2 * TRANSIT);
    assert_int_equal(get(rig), SICP_REPORT);
    rig->breaks_once = true;
    assert_int_equal(get_schedule_page(rig, 3), SICP_REPORT);
    assert_int_equal(get_schedule_page(rig, 4), SICP_REPORT);
    assert_true(rig->took > rig->peer.timeout_ms * SICP_MS);
}

#define TEST(name) cmocka_unit_test_setup_teardown(name, set_up, tear_down)

int main(void)
{
    const struct CMUnitTest tests[] = {
        TEST(a_page_that_was_asked_again_after_a_break_keeps_the_next_page_waiting),
        TEST(a_get_after_a_reset_waits_for_the_port),
        TEST(a_set_after_a_reset_arrives_once),
        TEST(a_set_that_may_have_arrived_is_not_sent_again),
        TEST(a_set_expires_unsent_while_the_port_is_freed),
        TEST(a_port_that_is_free_at_once_costs_little),
        TEST(a_second_client_is_reported_within_a_sets_time),
        TEST(a_reply_ends_the_wait),
        TEST(a_frame_ahead_of_rfc_2217_goes_again_once_the_port_is_free),
        TEST(one_telnet_command_is_checked_once_the_port_is_free),
        TEST(a_refused_speed_stays_the_reason),
        TEST(a_set_follows_a_habitual_hang_up_without_delay),
        TEST(a_new_link_waits_for_the_port_of_the_one_before),
        TEST(a_new_link_is_refused_without_delay),
        TEST(a_second_reply_while_the_link_is_idle_makes_the_next_exchange_listen_on),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
