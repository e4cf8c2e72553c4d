/* A link in the real world, against a gateway on loopback that runs in the same thread. */
#include "protocol/codec.h"
#include "protocol/host/host.h"
#include "protocol/link/link.h"

#include <netinet/in.h>
#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>
#include <string.h>
#include <sys/socket.h>
#include <unistd.h>

#include <cmocka.h>

struct rig {
    struct sicp_host *host;
    int listener;
    const char *words; /* the gateway's last */
    char fault[SICP_ERROR_SIZE];
};

static uint16_t listen_on_loopback(struct rig *rig)
{
    struct sockaddr_in address = {.sin_family = AF_INET, .sin_addr = {htonl(INADDR_LOOPBACK)}};
    socklen_t size = sizeof(address);
    rig->listener = socket(AF_INET, SOCK_STREAM, 0);
    assert_int_equal(bind(rig->listener, (struct sockaddr *)&address, size), 0);
    assert_int_equal(listen(rig->listener, 1), 0);
    assert_int_equal(getsockname(rig->listener, (struct sockaddr *)&address, &size), 0);
    return ntohs(address.sin_port);
}

/* A link traces a frame just before it writes it, and reads nothing in between. */
static void reset_before_write(void *context, enum sicp_direction direction,
                               enum sicp_framing framing, const uint8_t *bytes, size_t length)
{
    (void)framing, (void)bytes, (void)length;
    struct rig *rig = context;
    if (direction != SICP_TO_DISPLAY)
        return;
    struct linger reset = {.l_onoff = 1, .l_linger = 0};
    int client = accept(rig->listener, NULL, NULL);
    assert_int_equal(write(client, rig->words, strlen(rig->words)), strlen(rig->words));
    assert_int_equal(setsockopt(client, SOL_SOCKET, SO_LINGER, &reset, sizeof(reset)), 0);
    close(client);
}

static void on_done(void *context, const struct sicp_result *result)
{
    struct rig *rig = context;
    assert_int_equal(result->outcome, SICP_DOWN);
    sicp_append(rig->fault, sizeof(rig->fault), "%s", result->fault.text);
    event_base_loopbreak(sicp_host_base(rig->host));
}

static void assert_cause(const char *words, const char *cause)
{
    struct rig rig = {.host = sicp_host_new(NULL), .words = words};
    struct sicp_peer peer = {.id = 1, .framing = SICP_GROUP, .timeout_ms = 10000};
    struct sicp_endpoint endpoint = {.host = "127.0.0.1", .port = listen_on_loopback(&rig)};
    struct sicp_link *link = sicp_link_new(sicp_host_world(rig.host), &endpoint);
    sicp_link_trace(link, reset_before_write, &rig);
    sicp_link_start(link, &(struct sicp_exchange){.peer = &peer,
                                                  .request = sicp_power_request(),
                                                  .done = on_done,
                                                  .context = &rig});
    event_base_dispatch(sicp_host_base(rig.host));
    assert_string_equal(strchr(rig.fault + strlen("lost "), ' ') + 1, cause);
    sicp_link_free(link);
    sicp_host_free(rig.host);
    close(rig.listener);
}

static void words_that_wait_behind_a_failed_write_are_the_cause(void **state)
{
    (void)state;
    assert_cause("Port already in use\r\n", "it said \"Port already in use\" and hung up");
}

static void without_words_the_failed_write_is_the_cause(void **state)
{
    (void)state;
    assert_cause("", "Connection reset by peer");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(words_that_wait_behind_a_failed_write_are_the_cause),
        cmocka_unit_test(without_words_the_failed_write_is_the_cause),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
