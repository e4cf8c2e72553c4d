#include "engine/display/presence.h"

#include "engine/display/cache.h"
#include "engine/display/identity.h"
#include "engine/display/silence.h"

#define FAILURES_TO_LOSE 3
/* After a restart is acknowledged, a display goes on answering for a moment. */
#define RESTART_PAUSE (5 * SICP_SECOND)

void presence_answered(struct display *display, enum sicp_framing framing, bool on)
{
    display->evidence.switched_off &= !on;
    display->reported_on_at = on && display->state != DISPLAY_UP ? core_now(display->core) : 0;
    if (display->framing_known && framing != display->view.framing)
        display->trust = TRUST_NONE;
    display->view.framing = framing;
    display->framing_known = true;
    /* Failures add up during detection, so that one which keeps breaking off ends in a loss. */
    if (display->state != DISPLAY_DETECTING)
        display->failures = 0;
    if (display->state == DISPLAY_STARTING) {
        display->started_at = core_now(display->core);
        evidence_started(&display->evidence, display->started_at);
        if (display->start.restart || display->trust != TRUST_SURE)
            display_distrust_model(display);
    }
    display_move(display, DISPLAY_ANSWERED);
}

void presence_round_done(struct display *display)
{
    if (display->state != DISPLAY_UP)
        cache_offer_actions(display);
    if (display->view.reachability == FLEET_UNREACHABLE ||
        display->view.reachability == FLEET_ASLEEP)
        display_set_error(display, NULL);
    display->reported_on_at = 0;
    display->lost_while_open = display->lost_while_awake = false;
    display->view.health_at = core_now(display->core);
    evidence_round_done(&display->evidence, display->view.health_at);
    display_move(display, DISPLAY_ROUND_DONE);
    display->news |= NEWS_ROUND_DONE;
}

static void stop_answering(struct display *display, enum display_event event)
{
    cache_forget_live(display);
    display->last_power = SICP_ABSENT;
    display->unanswered = NULL;
    display->failures = 0;
    identity_doubt(display);
    display_move(display, event);
}

/* Telling a display that is already starting does not extend its time. */
void presence_told_to_start(struct display *display, bool restart, unsigned limit)
{
    struct display_start *start = &display->start;
    sicp_time now = core_now(display->core), wait = display->view.config->boot_wait * SICP_SECOND;
    if (display->state != DISPLAY_STARTING)
        *start = (struct display_start){.until = now + limit * SICP_SECOND, .restart = restart};
    start->probe_at = now + (restart ? later(wait, RESTART_PAUSE) : wait);
    start->probes = 0;
    display->evidence.switched_off = false;
    stop_answering(display, DISPLAY_TOLD_TO_START);
}

/* On a serial port, junk in place of a reply is counted as a sign of life: it may be a reply that
 * the cable spoilt. Elsewhere it may be a gateway's greeting or the echo of an A6 request. */
void presence_note_exchange(struct display *display, const struct sicp_result *result)
{
    const struct sicp_command *temperature = display_command(display, SICP_TEMPERATURE);
    bool answered = sicp_answered(result->outcome);
    bool spoilt = !answered && result->garbled && display->view.framing != SICP_A6 &&
                  sicp_link_endpoint(display->link->view.connection)->device;
    if (answered)
        display->view.contact_at = core_now(display->core);
    if (answered || display->peer.framing == display->view.framing)
        display->garbled_tries = spoilt ? display->garbled_tries + 1 : 0;
    /* A report that comes too late to be used still shows that there is a sensor. */
    if (temperature && result->stray.opcode == temperature->get)
        display->evidence.has_sensor |=
            sicp_sensors_of(display->view.model, &result->stray).fitted != 0;
}

/* Whether a display that cannot be read has lately shown life all the same: by a NACK, a reply that
 * came too late, or a report that it is on. */
static bool shows_life(const struct display *display, const struct sicp_result *result)
{
    sicp_time now = core_now(display->core);
    bool said_on =
        display->reported_on_at && now < display->reported_on_at + display->view.age_limit;
    return result->outcome == SICP_NACK || said_on ||
           sicp_link_hears_late(display->link->view.connection, display->id);
}

bool presence_may_be_asleep(const struct display *display, const struct sicp_result *result)
{
    /* Junk at each try speaks against sleep only while it lasts, since it may be a neighbour's. */
    bool junk = display->garbled_tries >= 2;
    bool gateway_complains = result->outcome == SICP_DOWN && result->garbled;
    return display->view.config->silent_in_standby && !display->lost_while_awake &&
           !shows_life(display, result) && !junk && !gateway_complains;
}

/* Where the mains are cut at night, the router and the gateway go off too, so a missing route is no
 * fault then. A serial port of this machine that will not open still is. */
bool presence_may_be_unpowered(const struct display *display, bool ours)
{
    return display_period(display) == CONFIG_UNPOWERED && !display->lost_while_open &&
           !(ours && sicp_link_endpoint(display->link->view.connection)->device);
}

/* Signs of life that silence must not outweigh: a NACK from a display that was not asleep, or a
 * lost one that has answered once more and still cannot be read. A single late reply, or one report
 * of being on, may only be from a display that was just then switched off. */
static bool is_plainly_awake(const struct display *display, const struct sicp_result *result)
{
    if (result->outcome == SICP_NACK)
        return display->state != DISPLAY_ASLEEP;
    return display->evidence.lost && display->state == DISPLAY_DETECTING &&
           shows_life(display, result);
}

void presence_lose(struct display *display, const struct sicp_result *result)
{
    sicp_time now = core_now(display->core);
    bool ours = result->outcome == SICP_DOWN && result->fault.ours;
    display_distrust_model(display);
    /* Some displays report that they are on, and then go quiet for the rest of their start. */
    if (now < display->start.until && !ours) {
        stop_answering(display, DISPLAY_TOLD_TO_START);
        return;
    }
    bool asleep = presence_may_be_unpowered(display, ours) ||
                  (!ours && presence_may_be_asleep(display, result));
    if (!asleep && display->view.config->outside_hours == CONFIG_OUTSIDE_UNPOWERED)
        display->lost_while_open |= display_period(display) == CONFIG_OPEN;
    if (!asleep && !ours)
        display->lost_while_awake |= is_plainly_awake(display, result);
    stop_answering(display, asleep ? DISPLAY_FELL_SILENT : DISPLAY_FAILED);
    if (asleep)
        evidence_asleep(&display->evidence, now);
    else
        display->evidence.lost = true;
    display->view.garbled = result->garbled;
    display->view.link_down = result->outcome == SICP_DOWN;
    if (display->view.link_down)
        display_set_error(display, result->fault.text);
    else
        silence_explain(display, result->garbled || result->outcome == SICP_NACK);
    display->news |= NEWS_ABSENT | NEWS_ROUND_DONE;
}

void presence_fail(struct display *display, const struct sicp_result *result)
{
    display->failed_at = core_now(display->core);
    /* On a busy chain it can be minutes until the display is given up, which does this too. */
    if (display->serial_code_changed)
        identity_doubt(display);
    if (display_is_absent(display) || ++display->failures >= FAILURES_TO_LOSE)
        presence_lose(display, result);
}
