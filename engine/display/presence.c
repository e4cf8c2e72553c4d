#include "engine/display/presence.h"

#include "engine/display/cache.h"
#include "engine/display/identity.h"
#include "engine/display/silence.h"

#define FAILURES_TO_LOSE 3
/* The pause between further tries, while a transition explains the failures. */
#define EXCUSED_PAUSE SICP_SECOND
/* Some displays are silent for up to this long as they change their source. */
#define SILENT_SWITCH (4500 * SICP_MS)
/* After a restart is acknowledged, a display goes on answering for a moment. */
#define RESTART_PAUSE (5 * SICP_SECOND)

/* What the answer to a probe shows of a transition. */
static void follow_answer(struct display *display, bool on)
{
    const struct config_display *config = display->view.config;
    sicp_time now = core_now(display->core);
    bool starting = display->state == DISPLAY_STARTING;
    if (on && (starting || display->state == DISPLAY_ASLEEP))
        transition_come_on(&display->transition, config, now);
    else if (on && display->state == DISPLAY_LOST)
        transition_return(&display->transition, config, now);
    else if (starting)
        transition_abandon(&display->transition, now);
}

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
    if (display->state == DISPLAY_STARTING &&
        (display->start.restart || display->trust != TRUST_SURE))
        display_distrust_model(display);
    follow_answer(display, on);
    display_move(display, DISPLAY_ANSWERED);
}

void presence_round_done(struct display *display, sicp_time began_at)
{
    if (display->state != DISPLAY_UP)
        cache_offer_actions(display);
    if (display->view.reachability == FLEET_UNREACHABLE ||
        display->view.reachability == FLEET_ASLEEP)
        display_set_error(display, NULL);
    display->reported_on_at = 0;
    display->view.health_at = core_now(display->core);
    evidence_round_done(&display->evidence, &display->transition, display->view.health_at);
    bool on = display->evidence.power == SICP_POWER_ON;
    transition_round_done(&display->transition, display->view.config, began_at, on,
                          display->view.health_at);
    if (on && !display->evidence.no_signal)
        transition_renew_allowance(&display->transition);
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

/* Telling a display the same again while it starts does not give it more time. */
void presence_told_to_start(struct display *display, bool restart, unsigned limit)
{
    struct display_start *start = &display->start;
    sicp_time now = core_now(display->core), wait = display->view.config->boot_wait * SICP_SECOND;
    if (display->state != DISPLAY_STARTING || start->restart != restart) {
        *start = (struct display_start){.restart = restart};
        transition_start(&display->transition, display->view.config, limit, now);
        /* After a crash, one that starts in silence would pass for off. */
        if (display->view.config->silent_in_standby)
            core_note_change(display->core);
    }
    start->probe_at = now + (restart ? later(wait, RESTART_PAUSE) : wait);
    start->probes = 0;
    display->evidence.switched_off = false;
    stop_answering(display, DISPLAY_TOLD_TO_START);
}

/* Many answer NAV to everything as they start, whoever has switched them on. */
bool presence_refused_power(struct display *display)
{
    const struct evidence *evidence = &display->evidence;
    if (evidence->power != SICP_POWER_OFF || evidence->power_refused || evidence->lost ||
        !transition_has_allowance(&display->transition, core_now(display->core)))
        return false;
    presence_told_to_start(display, true, display->view.config->boot_limit);
    return true;
}

/* A late reply in another framing is junk to this display. */
static bool neighbour_may_be_late(const struct display *display)
{
    const struct link *link = display->link;
    for (size_t i = 0; i < link->view.display_count; i++) {
        const struct display *other = link->displays[i];
        if (other != display && !display_is_absent(other) &&
            sicp_peer_may_be_late(&other->peer, core_now(display->core)))
            return true;
    }
    return false;
}

/* On a serial port, junk in place of a reply is counted as a sign of life: it may be a reply that
 * the cable spoilt. Elsewhere it may be a gateway's greeting or the echo of an A6 request. */
void presence_note_exchange(struct display *display, const struct sicp_result *result)
{
    const struct sicp_command *temperature = display_command(display, SICP_TEMPERATURE);
    bool answered = sicp_answered(result->outcome);
    bool spoilt = !answered && result->garbled && display->view.framing != SICP_A6 &&
                  sicp_link_endpoint(display->link->view.connection)->device;
    if (answered) {
        display->view.contact_at = core_now(display->core);
        dropouts_answered(&display->link->dropouts);
    }
    /* A detection can outlast the age limit. A display that goes on answering has not gone off. */
    if (display->state == DISPLAY_DETECTING && display->reported_on_at &&
        (answered || result->fenced))
        display->reported_on_at = core_now(display->core);
    bool tells = answered || display->peer.framing == display->view.framing;
    if (tells && !(spoilt && neighbour_may_be_late(display)))
        display->garbled_tries = spoilt ? display->garbled_tries + 1 : 0;
    identity_note_exchange(display, result);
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

static bool sleeps_silently(const struct display *display)
{
    return display->view.config->silent_in_standby &&
           !(display->evidence.ruled_out & EXCUSE_STANDBY);
}

/* Whether a display on the link has to answer at this hour, so that the connection has to open. A
 * connection to one display alone may be that display's own, and close as it sleeps. */
static bool link_must_work(const struct link *link)
{
    for (size_t i = 0; i < link->view.display_count; i++) {
        const struct display *display = link->displays[i];
        bool wanted_on =
            link->view.display_count > 1 &&
            (display->view.override || (display->expectation.period == PERIOD_OPEN &&
                                        display->view.config->expect_power == SICP_POWER_ON));
        if ((wanted_on || !sleeps_silently(display)) && !presence_may_be_unpowered(display, false))
            return true;
    }
    return false;
}

bool presence_may_be_asleep(const struct display *display, const struct sicp_result *result)
{
    /* Junk at each try speaks against sleep only while it lasts, since it may be a neighbour's. */
    bool junk = display->garbled_tries >= 2;
    if (!sleeps_silently(display) || shows_life(display, result) || junk)
        return false;
    /* A gateway that says something and hangs up is not asleep either. */
    return result->outcome != SICP_DOWN || !(result->garbled || link_must_work(display->link));
}

/* Where the mains are cut at night, the router and the gateway go off too, so a missing route is no
 * fault then. A serial port of this machine that will not open still is. */
bool presence_may_be_unpowered(const struct display *display, bool ours)
{
    return display->expectation.period == PERIOD_UNPOWERED && !display->view.override &&
           !(display->evidence.ruled_out & EXCUSE_NO_MAINS) &&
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

/* Notes what can no longer explain the silence of a display that is being given up as lost. */
static void rule_out_excuses(struct display *display, const struct sicp_result *result, bool ours)
{
    struct evidence *evidence = &display->evidence;
    unsigned before = evidence->ruled_out;
    if (display->view.config->outside_hours == CONFIG_OUTSIDE_UNPOWERED &&
        display->expectation.period == PERIOD_OPEN)
        evidence->ruled_out |= EXCUSE_NO_MAINS;
    if (!ours && is_plainly_awake(display, result))
        evidence->ruled_out |= EXCUSE_STANDBY;
    if (evidence->ruled_out != before)
        core_note_change(display->core);
}

/* Whether a transition explains why the display has stopped answering. If so, it is not given up.
 * `asleep`: standby or the night would explain it too. */
static bool await_transition(struct display *display, const struct sicp_result *result, bool asleep)
{
    const struct transition *transition = &display->transition;
    const struct config_display *config = display->view.config;
    sicp_time now = core_now(display->core);
    sicp_time switched_by = display->failing_since + SILENT_SWITCH;
    enum fleet_transition excuse = display_excuse(display);
    /* Some displays report that they are on, and then go quiet for the rest of their start. */
    if (now < transition->answer_by) {
        display_distrust_model(display);
        /* It is asked again until its time is up. If it stays silent, it may have gone off. */
        display->reported_on_at = 0;
        transition_go_on_starting(&display->transition, config, now);
        stop_answering(display, DISPLAY_TOLD_TO_START);
        return true;
    }
    if (display->state != DISPLAY_UP)
        return false;
    if (excuse != FLEET_STEADY)
        return !(asleep && excuse == FLEET_SWITCHING_OFF);
    if (!transition_has_allowance(transition, now) || result->outcome == SICP_NACK)
        return false;
    /* A remote control or a timer may have begun a transition, of which silence is the first sign:
     * a change of source in a display that may be on, and a start in one that was off. */
    bool may_be_on = display->evidence.power == SICP_POWER_ON || display->evidence.power_refused;
    if (may_be_on && result->outcome == SICP_SILENCE && now < switched_by) {
        transition_seem_to_switch(&display->transition, config, switched_by, now);
        return true;
    }
    if (asleep || display->evidence.power != SICP_POWER_OFF)
        return false;
    presence_told_to_start(display, true, config->boot_limit);
    return true;
}

void presence_lose(struct display *display, const struct sicp_result *result)
{
    sicp_time now = core_now(display->core);
    bool ours = result->outcome == SICP_DOWN && result->fault.ours;
    bool asleep = presence_may_be_unpowered(display, ours) ||
                  (!ours && presence_may_be_asleep(display, result));
    if (!ours && await_transition(display, result, asleep))
        return;
    display_distrust_model(display);
    transition_abandon(&display->transition, now);
    if (!asleep) {
        rule_out_excuses(display, result, ours);
        dropouts_lost(&display->link->dropouts, now);
    }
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
    display->absent_at = now;
    display->news |= NEWS_ABSENT | NEWS_ROUND_DONE;
}

void presence_fail(struct display *display, const struct sicp_result *result)
{
    display->failed_at = core_now(display->core);
    if (display->state == DISPLAY_UP && display->failures == 0) {
        display->failing_since = display->failed_at;
        dropouts_failed(&display->link->dropouts);
    }
    /* On a busy chain it can be minutes until the display is given up, which does this too. */
    if (display->serial_code_changed)
        identity_doubt(display);
    if (display_is_absent(display) || ++display->failures >= FAILURES_TO_LOSE)
        presence_lose(display, result);
}

sicp_time presence_next_try_at(const struct display *display)
{
    bool excused = display->state == DISPLAY_UP && display->failures >= FAILURES_TO_LOSE;
    return excused ? display->failed_at + EXCUSED_PAUSE : 0;
}
