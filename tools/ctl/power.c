/* Power on, the one write that must reach a display that may not be answering. */
#include "protocol/host/wake.h"
#include "tools/ctl/guard.h"
#include "tools/ctl/output.h"
#include "tools/ctl/write.h"

#include <string.h>

#define BOOT_SECONDS 90
#define SETS_MAX 3

static bool send_wake(struct ctl_session *session)
{
    const struct config_display *display = &session->display;
    char port[8];
    snprintf(port, sizeof(port), "%u", display->wake_port);
    struct addrinfo *addresses;
    int error = getaddrinfo(display->wake_host, port, &(struct addrinfo){.ai_socktype = SOCK_DGRAM},
                            &addresses);
    if (error)
        return ctl_error("%s: cannot look up the wake_address %s: %s", session->name,
                         display->wake_host, gai_strerror(error));
    error = sicp_wake_send(display->mac, addresses);
    freeaddrinfo(addresses);
    return !error || ctl_error("%s: cannot send Wake-on-LAN to %s: %s", session->name,
                               display->wake_host, strerror(error));
}

static struct sicp_result send_set(struct ctl_session *session)
{
    const struct sicp_model *model =
        sicp_model_get(&session->models, &(struct sicp_profile){SICP_UNKNOWN, 0, SICP_GENERIC});
    struct sicp_request request;
    sicp_set_request(model, sicp_command_of(model, SICP_POWER, 1), NULL,
                     &(struct sicp_change){SICP_POWER, 1, SICP_POWER_ON}, 1, &request);
    return ctl_session_exchange(session, &request, !session->model);
}

/* A silent display has not shown its framing, so each that it may have is tried. */
static bool send_blind(struct ctl_session *session)
{
    bool sent = false;
    for (enum sicp_framing framing = 0; framing < SICP_FRAMINGS; framing++) {
        if (!ctl_framing_possible(&session->display.hints, framing))
            continue;
        session->peer.framing = framing;
        struct sicp_result result = send_set(session);
        sent |= result.sent;
        if (result.outcome == SICP_ACK || result.outcome == SICP_DOWN)
            break;
    }
    return sent;
}

static int32_t power_state(struct ctl_session *session)
{
    if (!session->model || ctl_session_read_setting(session, SICP_POWER, 1) != CTL_READ)
        return SICP_POWER_UNKNOWN;
    return sicp_number(&session->values, SICP_POWER, 1);
}

/* Returns CTL_UNCONFIRMED if there is something to wait for. */
static enum ctl_verdict rouse(struct ctl_session *session, bool *acknowledged)
{
    enum ctl_identity identity = ctl_guard_identity(session);
    if (identity == CTL_WRONG_DISPLAY)
        return CTL_NOT_SENT;
    /* A magic packet names its display, so it needs no serial code. */
    bool woken = session->display.has_mac && send_wake(session);
    enum ctl_verdict verdict = CTL_NOT_SENT;
    if (identity == CTL_RIGHT_DISPLAY && session->model) {
        struct sicp_result result = send_set(session);
        *acknowledged = result.outcome == SICP_ACK;
        if (result.sent)
            verdict = result.outcome == SICP_NACK ? CTL_REFUSED : CTL_UNCONFIRMED;
    } else if (identity == CTL_RIGHT_DISPLAY && sicp_link_is_open(session->link)) {
        verdict = send_blind(session) ? CTL_UNCONFIRMED : CTL_NOT_SENT;
    }
    return woken ? CTL_UNCONFIRMED : verdict;
}

/* A command during boot can wedge a connection, so each look gets a new one. */
static int32_t look_again(struct ctl_session *session, unsigned seconds)
{
    ctl_session_pause(session, seconds * SICP_SECOND);
    sicp_link_reset(session->link);
    ctl_session_detect(session);
    return power_state(session);
}

enum ctl_verdict ctl_power_on(struct ctl_session *session)
{
    unsigned wait = session->options->wait ? session->options->wait : BOOT_SECONDS;
    sicp_time deadline = sicp_now() + wait * SICP_SECOND;
    int32_t state = power_state(session);
    bool acknowledged = false;
    enum ctl_verdict verdict = rouse(session, &acknowledged);
    if (verdict != CTL_UNCONFIRMED)
        return verdict;
    if (state != SICP_POWER_ON) {
        ctl_error("%s: waiting up to %u s for it to start", session->name, wait);
        state = look_again(session, session->display.boot_wait);
    }
    for (unsigned sets = 1; state != SICP_POWER_ON && sicp_now() < deadline;) {
        /* Wake-on-LAN may bring up no more than the network, and a Set may have been lost. */
        if (state == SICP_POWER_OFF && !acknowledged && sets++ < SETS_MAX &&
            (verdict = rouse(session, &acknowledged)) != CTL_UNCONFIRMED)
            return verdict;
        state = look_again(session, 1);
    }
    if (state == SICP_POWER_ON)
        return ctl_guard_identity(session) == CTL_RIGHT_DISPLAY ? CTL_CONFIRMED : CTL_UNCONFIRMED;
    ctl_session_fail(session, "not on after %u s: %s", wait,
                     state == SICP_POWER_OFF ? "it still reports off" : session->error);
    return CTL_UNCONFIRMED;
}
