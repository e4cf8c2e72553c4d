#include "engine/read/probe.h"

#include "engine/common/assertion.h"
#include "engine/display/presence.h"
#include "engine/display/reading.h"
#include "engine/display/model.h"

/* The pause between tries of an absent display. On a shared link each try costs the others a
 * timeout, so there it grows with the number of absent displays. */
#define RETRY_ALONE (5 * SICP_SECOND)
#define RETRY_SHARED_MAX (45 * SICP_SECOND)
#define RETRY_PER_ABSENT (2 * SICP_SECOND)
/* Tries of an absent display get only spare time, until it has waited this long. Then they earn a
 * share of the link. */
#define OVERDUE (44 * SICP_SECOND)

#define STARTING_PAUSE (2 * SICP_SECOND)

/* A detection that is in doubt is repeated, at intervals that double. */
#define REDETECT_FIRST (2 * SICP_SECOND)
#define REDETECT_DOUBLINGS 11
#define REDETECT_DOUBLINGS_UNKNOWN 5

/* Shortens a wait for a display that is asleep: each try counts as a reading of it, and so has to
 * end within the age limit, though it may wait for its share and for neighbours' timeouts. */
static sicp_time at_most(const struct display *display, sicp_time wait)
{
    return display->state == DISPLAY_ASLEEP ? earlier(wait, display->view.link->age_limit / 3)
                                            : wait;
}

static sicp_time retry_pause(const struct display *display)
{
    const struct link *link = display->link;
    struct sicp_world *world = display->core->world;
    sicp_time wait = earlier(display->core->view.config->poll_health * SICP_SECOND, RETRY_ALONE);
    if (link->absent_count < link->view.display_count)
        wait += RETRY_PER_ABSENT * (sicp_time)link->absent_count;
    wait = at_most(display, earlier(wait, RETRY_SHARED_MAX));
    /* Displays that were lost together should not all be tried together. */
    return wait - world->random(world) % (wait / 8 + 1);
}

static sicp_time next_pass_at(const struct probe *probe)
{
    const struct display *display = probe->display;
    if (display->state == DISPLAY_UNHEARD)
        return probe->due_at;
    if (display->state == DISPLAY_DETECTING)
        return display_is_ready(display) ? SICP_NEVER : 0;
    bool doubtful = display->trust != TRUST_SURE && display_is_on(display);
    /* Even an engine that does not poll asks again what a start has kept from it. */
    if (!core_polls(display->core))
        return doubtful && display_hides_dialect(display) && display_is_settling(display)
                   ? probe->due_at
                   : SICP_NEVER;
    return display_is_absent(display) || doubtful ? probe->due_at : SICP_NEVER;
}

sicp_time probe_update(struct probe *probe, unsigned news, sicp_time now)
{
    const struct display *display = probe->display;
    if (news & (NEWS_ABSENT | NEWS_MODEL) || display->state == DISPLAY_STARTING)
        probe->pass = PASS_NONE;
    if (news & NEWS_ABSENT) {
        probe->lost_at = now;
        probe->due_at = now + retry_pause(display);
    } else if (news & NEWS_PROBE_NOW && display_is_absent(display)) {
        probe->due_at = now;
        probe->lost_at = earlier(probe->lost_at, now - OVERDUE);
    }
    sicp_time next =
        display->state == DISPLAY_STARTING ? display->start.probe_at : next_pass_at(probe);
    if (now < next)
        return next;
    if (probe->pass == PASS_NONE && display->state != DISPLAY_STARTING)
        probe->pass = PASS_DUE;
    return SICP_NEVER;
}

/* Its one Get need not wait for minutes behind the detections of a whole chain. */
static struct candidate candidate_of_start(const struct display *display, sicp_time now)
{
    sicp_time due_at = display->start.probe_at;
    if (now < due_at)
        return NO_CANDIDATE;
    return (struct candidate){PRIORITY_DETECT, now > due_at + display->view.age_limit ? 0 : due_at};
}

/* A detection keeps the link for as long as its display answers, and each timeout sends it to the
 * back. So neither dead ids nor a display that ignores many Gets can hold up a sound one. When a
 * whole chain starts, that queue is minutes long, so a display whose old health is still served
 * goes to the front before that runs out. */
struct candidate probe_candidate(const struct probe *probe, sicp_time now)
{
    const struct display *display = probe->display;
    if (display->state == DISPLAY_STARTING)
        return candidate_of_start(display, now);
    /* A display that is failing is asked only for its power state. A slow label could keep it busy
     * over its last try. */
    if (probe->pass == PASS_NONE || (display->state == DISPLAY_UP && display->failures > 0))
        return NO_CANDIDATE;
    if (display_is_absent(display))
        return (struct candidate){PRIORITY_PROBE, probe->lost_at + at_most(display, OVERDUE)};
    /* One that hides its dialect can be neither judged nor written to. */
    if (display->state == DISPLAY_UP)
        return (struct candidate){display_hides_dialect(display) ? PRIORITY_DETECT
                                                                 : PRIORITY_SECONDARY,
                                  later(probe->tried_at, probe->due_at)};
    if (display->state == DISPLAY_DETECTING && display->failures == 0)
        return (struct candidate){PRIORITY_DETECT,
                                  display_is_aging(display, now) ? 0 : probe->queued_at};
    return (struct candidate){PRIORITY_DETECT, probe->tried_at ? probe->tried_at : probe->due_at};
}

bool probe_is_overdue(const struct probe *probe, sicp_time now)
{
    return now >= probe->lost_at + at_most(probe->display, OVERDUE);
}

/* For a display that has never answered, a neighbour's framing: those on one chain tend to be
 * alike. */
static enum sicp_framing likely_framing(const struct display *display)
{
    const struct link *link = display->link;
    for (size_t i = 0; !display->framing_known && i < link->view.display_count; i++)
        if (link->displays[i]->framing_known)
            return link->displays[i]->view.framing;
    return display->view.framing;
}

static void begin_pass(struct probe *probe, enum probe_pass pass)
{
    const struct display *display = probe->display;
    probe->pass = pass;
    probe->began_at = core_now(display->core);
    probe->began_unpowered = presence_may_be_unpowered(display, false);
    sicp_detect_start(&probe->detect, &display->view.config->hints, likely_framing(display));
    /* A unit that has answered here before is worth a second try in each framing. */
    if ((pass == PASS_SECOND && !*display->serial) || display->state == DISPLAY_DETECTING ||
        display->state == DISPLAY_UP)
        sicp_detect_keep_framing(&probe->detect);
    if (pass == PASS_FIRST)
        probe->garbled = probe->missed = probe->nacked = false;
}

/* On a busy link, an absent display's less likely framings get only the time that a neighbour needs
 * to reply. Whole timeouts for them would cost the others a sixth of their polls. Returns zero, for
 * the whole timeout, if the display has been heard to reply late. */
static unsigned short_timeout(const struct probe *probe)
{
    const struct display *display = probe->display;
    if (!display_is_absent(display) || probe->detect.framing == likely_framing(display) ||
        sicp_link_hears_late(display->link->view.connection, display->id))
        return 0;
    unsigned short_ms = 40 + 2 * display->view.link->counters.reply_us / 1000;
    return short_ms < display->peer.timeout_ms ? short_ms : 0;
}

void probe_prepare(struct probe *probe, bool hurried, struct sicp_exchange *exchange)
{
    struct display *display = probe->display;
    if (display->state == DISPLAY_STARTING) {
        exchange->request = sicp_power_request();
        exchange->probe = !display->framing_known;
        return;
    }
    assert(probe->pass != PASS_NONE);
    if (probe->pass == PASS_DUE)
        begin_pass(probe, PASS_FIRST);
    exchange->probe = !probe->detect.answered;
    sicp_detect_next(&probe->detect, &display->peer.framing, &exchange->request);
    exchange->timeout_ms = hurried ? short_timeout(probe) : 0;
}

/* A display that has never answered hears only the Gets in its own framing, so each gets a last
 * one. Returns false if none is left. */
static bool try_late_framing(struct display *display, sicp_time now)
{
    struct display_start *start = &display->start;
    enum sicp_framing next = display_framing_after(display, display->view.framing);
    start->late_framings |= 1U << display->view.framing;
    if (display->framing_known || start->last != SICP_SILENCE || start->late_framings >> next & 1)
        return false;
    display->view.framing = next;
    start->probe_at = now;
    return true;
}

/* Commands during boot wedge some models, so a display that starts is asked only for its power. */
static void take_starting(struct display *display, const struct sicp_result *result, sicp_time now)
{
    struct display_start *start = &display->start;
    const struct sicp_command *power = display_command(display, SICP_POWER);
    bool reported = result->outcome == SICP_REPORT && result->report.length == 1;
    bool on = reported && result->report.payload[0] == SICP_POWER_ON;
    /* The last Get goes out once the time is up, so a start may take all of it. */
    sicp_time answer_by = display->transition.answer_by;
    bool over = start->probe_at >= answer_by;
    start->probes++;
    start->nacked |= result->outcome == SICP_NACK;
    start->last = result->outcome;
    start->probe_at = over ? now + STARTING_PAUSE : earlier(now + STARTING_PAUSE, answer_by);

    if (on || (reported && start->restart) || (over && (reported || start->last == SICP_NAV))) {
        presence_answered(display, display->peer.framing, on);
        if (!core_polls(display->core) || !reported)
            reading_take_answer(display, power, result->outcome, &result->report);
    } else if (reported) {
        display->framing_known = true;
        reading_observe(display, power, &result->report);
        if (display->evidence.read_at)
            display->evidence.read_at = now;
    } else if (over) {
        struct sicp_result failure = *result;
        if (start->nacked && failure.outcome == SICP_SILENCE)
            failure.outcome = SICP_NACK;
        if (!try_late_framing(display, now))
            presence_lose(display, &failure);
    } else if (result->outcome == SICP_DOWN && result->fault.ours) {
        presence_fail(display, result);
    } else if (!display->framing_known && result->outcome != SICP_DOWN) {
        display->view.framing = display_framing_after(display, display->view.framing);
    }
}

static void take_failure(struct probe *probe, const struct sicp_result *result)
{
    struct display *display = probe->display;
    struct sicp_result failure = *result;
    failure.garbled = probe->garbled;
    if (result->outcome == SICP_DOWN)
        failure.garbled = result->garbled;
    else if (probe->nacked)
        failure.outcome = SICP_NACK;
    /* The first frame on a port that has just been opened may be lost to a stray byte. */
    if (display->state == DISPLAY_UNHEARD && probe->pass == PASS_FIRST &&
        result->outcome != SICP_DOWN) {
        display->failures++;
        begin_pass(probe, PASS_SECOND);
        return;
    }
    /* The link or the mains have come back during this pass, perhaps after the display's own
     * framing was tried. */
    if ((display->lost_with_link && probe->began_at < display->link->back_at) ||
        (probe->began_unpowered && !presence_may_be_unpowered(display, false))) {
        begin_pass(probe, PASS_FIRST);
        return;
    }
    probe->pass = PASS_NONE;
    presence_fail(display, &failure);
}

/* Some dialects are told apart only by the commands that they lack, so lost replies can make a
 * display look like another. Such a result counts only once a second detection agrees. */
static bool needs_second_opinion(const struct probe *probe, const struct sicp_model *found)
{
    const struct sicp_detect *detect = &probe->detect;
    const struct display *display = probe->display;
    if (detect->certain || found == display->view.model || found == probe->found)
        return false;
    return display->state == DISPLAY_UP ||
           (probe->missed && detect->on && found->profile.dialect != SICP_UNKNOWN &&
            found->profile.dialect != display->view.model->profile.dialect &&
            (detect->framing == SICP_A6 || !*detect->labels.version ||
             (!*detect->labels.model && !detect->gave_source)));
}

/* The forms that a display's reports have shown still hold if it is the same unit, with the same
 * labels. */
static void keep_forms(const struct display *display, struct sicp_profile *found)
{
    const struct sicp_profile *before = &display->view.model->profile;
    found->forms = before->forms;
    if (!sicp_profile_equal(found, before) || display->trust == TRUST_NONE ||
        (display->state != DISPLAY_UP && !*display->serial))
        found->forms = 0;
}

static void conclude(struct probe *probe, sicp_time now)
{
    struct display *display = probe->display;
    keep_forms(display, &probe->detect.profile);
    const struct sicp_model *found = sicp_model_get(&display->core->models, &probe->detect.profile);
    bool up = display->state == DISPLAY_UP, differs = found != display->view.model;
    if (!needs_second_opinion(probe, found))
        model_detected(display, &probe->detect);
    /* Detection's reports are no evidence, and the source that it has just heard may be a wrong
     * one. */
    if (up && probe->detect.gave_source)
        display->news |= NEWS_POLL_NOW;
    probe->found = found;
    probe->pass = PASS_NONE;
    unsigned most =
        display_hides_dialect(display) ? REDETECT_DOUBLINGS_UNKNOWN : REDETECT_DOUBLINGS;
    probe->doubts = up && !differs && !display_is_settling(display) ? probe->doubts + 1 : 0;
    if (probe->doubts > most)
        probe->doubts = most;
    probe->due_at = now + (REDETECT_FIRST << probe->doubts);
}

/* Another client's report in one framing can read as a power report in another: that of a volume of
 * 25 does. So a first report that is neither on nor off counts only if it comes again in the next
 * pass, once the other framings have been tried. Says whether this is such a first one. */
static bool put_off_odd_report(const struct probe *probe, const struct sicp_result *result)
{
    struct display *display = probe->display;
    uint8_t power = result->report.payload[0];
    if (display->framing_known || result->outcome != SICP_REPORT || power == SICP_POWER_ON ||
        power == SICP_POWER_OFF)
        return false;
    display->view.framing = probe->detect.framing;
    display->framing_known = true;
    return true;
}

void probe_handle_result(struct probe *probe, const struct sicp_result *result)
{
    struct display *display = probe->display;
    sicp_time now = probe->tried_at = core_now(display->core);
    if (display->state == DISPLAY_STARTING) {
        take_starting(display, result, now);
        return;
    }
    struct sicp_detect *detect = &probe->detect;
    struct sicp_request request;
    enum sicp_framing framing;
    bool had_answered = detect->answered;
    probe->garbled |= result->garbled;
    probe->nacked |= !had_answered && (sicp_answered(result->outcome) ||
                                       (result->misframed && !display->framing_known));
    probe->missed |= had_answered && !sicp_answered(result->outcome);
    sicp_detect_feed(detect, put_off_odd_report(probe, result) ? SICP_SILENCE : result->outcome,
                     &result->report);
    bool more = sicp_detect_next(detect, &framing, &request);

    if (result->outcome == SICP_REPORT)
        reading_note_detection(display, &result->report);
    if (detect->answered && !had_answered) {
        probe->queued_at = now;
        probe->nacked = false;
        presence_answered(display, detect->framing, detect->on);
        if (!core_polls(display->core))
            reading_take_answer(display, display_command(display, SICP_POWER), result->outcome,
                                &result->report);
    }
    if (!sicp_answered(result->outcome))
        probe->queued_at = now;
    if (!more && detect->answered)
        conclude(probe, now);
    else if (!more)
        take_failure(probe, result);
    else if (display->state == DISPLAY_UNHEARD)
        display->failures++;
}

void probe_check_label(struct probe *probe, const struct sicp_message *get,
                       const struct sicp_message *report)
{
    struct display *display = probe->display;
    if (probe->pass != PASS_NONE || display->trust < TRUST_DOUBTFUL ||
        !sicp_detect_is_outdated(&probe->detect, get, report))
        return;
    display->trust = TRUST_DOUBTFUL;
    probe->due_at = earlier(probe->due_at, core_now(display->core));
}
