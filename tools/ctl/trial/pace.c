#include "tools/ctl/trial/pace.h"

#include "tools/ctl/trial/gets.h"
#include "tools/ctl/trial/signals.h"

/* Until the display's pace is known, each reply is awaited for this many timeouts. A Get that
 * overlapped a slow reply would wedge some displays. */
#define PATIENCE 6
#define TIMEOUT_MAX 60000U
#define BURST 4      /* Gets in a row that a gap has to get through */
#define SLOW_TRIES 3 /* a slow reply may be this machine's doing, so the quickest try counts */
#define QUICK (60 * SICP_MS)
#define LONGEST_GAP 2000 /* that any model is said to need */

static const unsigned gaps[] = {50, 200, 500, 1000, 1500, LONGEST_GAP};

static unsigned at_most(unsigned value, unsigned limit)
{
    return value < limit ? value : limit;
}

/* Half as much again, in whole tenths of a second. */
static unsigned timeout_for(sicp_time reply)
{
    return at_most((unsigned)(reply * 3 / 2 / (100 * SICP_MS) + 1) * 100, TIMEOUT_MAX);
}

unsigned trial_timeout_needed(const struct trial *trial)
{
    return timeout_for(trial->slowest);
}

/* Takes detection one Get further. False once it has ended. */
static bool detect_step(struct trial_gets *gets, struct sicp_detect *detect)
{
    struct sicp_request request;
    if (trial_is_stopped() || !sicp_detect_next(detect, &gets->peer.framing, &request))
        return false;
    enum sicp_outcome outcome = trial_get(gets, request, !detect->answered);
    sicp_detect_feed(detect, outcome, &gets->result.report);
    return true;
}

static bool find_framing(struct trial_gets *gets, struct sicp_detect *detect)
{
    sicp_detect_start(detect, &gets->trial->display.hints, SICP_GROUP);
    while (!detect->answered && detect_step(gets, detect))
        continue;
    return detect->answered;
}

static bool make_contact(struct trial_gets *gets, struct sicp_detect *detect)
{
    sicp_time since = sicp_now();
    while (!find_framing(gets, detect) && gets->result.outcome == SICP_DOWN)
        if (!trial_may_retry(gets->trial, since))
            return false;
    if (detect->answered)
        return true;
    /* The first frame on a port can be lost to a stray byte. And a display that has refused one
     * framing may have missed the next for want of a gap. */
    if (gets->heard_at && gets->peer.gap_ms < LONGEST_GAP)
        gets->peer.gap_ms = LONGEST_GAP;
    return find_framing(gets, detect);
}

static enum trial_contact explain_absence(const struct trial_gets *gets)
{
    struct trial *trial = gets->trial;
    const struct ctl_session *given = trial->given;
    if (gets->result.outcome == SICP_DOWN && given->endpoint.host && !gets->result.fault.ours)
        return TRIAL_OFFLINE;
    if (gets->result.outcome == SICP_DOWN) {
        trial_fail(trial);
        return TRIAL_FAILED;
    }
    ctl_session_fail(&trial->session, "no %sreply from monitor id %u on %s; %s",
                     gets->heard_at ? "valid " : "", gets->peer.id, ctl_wire_name(gets->wire),
                     given->endpoint.device
                         ? "check the cable, and find id and baud rate with sicpctl scan"
                         : "it may have another id (sicpctl scan), or be slower (--timeout)");
    return TRIAL_SILENT;
}

static bool keeps_up(struct trial_gets *gets, unsigned gap_ms)
{
    gets->peer.gap_ms = gap_ms;
    for (int i = 0; i < BURST; i++)
        if (trial_is_stopped() || !sicp_answered(trial_get(gets, sicp_power_request(), false)))
            return false;
    return true;
}

static bool find_gap(struct trial_gets *gets)
{
    struct trial *trial = gets->trial;
    unsigned given = trial->display.gap_ms;
    /* One lost frame is no reason for a gap. */
    for (int tries = 0; tries < 2; tries++)
        if (keeps_up(gets, given))
            return true;
    if (trial->given->via_agent)
        return trial_fault(trial, "it misses commands; stop sicpd, so that the trial can find a "
                                  "gap and a timeout for it");
    for (size_t i = 0; i < SICP_COUNT(gaps); i++) {
        if (gaps[i] <= given || !keeps_up(gets, gaps[i]))
            continue;
        /* The gap may only just have been enough. */
        gets->peer.gap_ms = trial->display.gap_ms = gaps[i] * 6 / 5;
        return true;
    }
    return trial_fault(trial,
                       "it misses commands, even %d ms apart; check the cable, and that "
                       "nothing else uses the link",
                       LONGEST_GAP);
}

static void time_command(struct trial_gets *gets, const struct sicp_command *command)
{
    struct trial *trial = gets->trial;
    sicp_time best = SICP_NEVER;
    for (int i = 0; i < SLOW_TRIES && best > QUICK; i++) {
        if (trial_is_stopped() || !sicp_answered(trial_get(gets, sicp_get_request(command), false)))
            break;
        if (gets->heard_at - gets->sent_at < best)
            best = gets->heard_at - gets->sent_at;
    }
    if (best == SICP_NEVER)
        return;
    if (best < trial->quickest)
        trial->quickest = best;
    if (best > trial->slowest)
        trial->slowest = best;
}

/* Times what the agent asks in each round. Labels are left out: it waits longer for those anyway.
 */
static void find_timeout(struct trial_gets *gets)
{
    struct trial *trial = gets->trial;
    const struct sicp_model *model = sicp_model_get(&trial->session.models, &trial->detect.profile);
    trial->quickest = SICP_NEVER;
    trial->slowest = 0;
    /* Power is first, and all that a display has to answer in standby. */
    for (size_t i = 0; i < (trial->detect.on ? model->command_count : 1); i++)
        if (model->commands[i].get && model->commands[i].poll == SICP_POLL_HEALTH)
            time_command(gets, &model->commands[i]);
    /* The rest of the trial runs with the timeout that the agent would have. */
    unsigned usual = at_most(trial->given->display.timeout_ms, CTL_TIMEOUT_MS);
    unsigned needed = trial_timeout_needed(trial);
    trial->display.timeout_ms = needed > usual ? needed : usual;
}

static enum trial_contact measure(struct trial_gets *gets)
{
    struct trial *trial = gets->trial;
    struct sicp_detect *detect = &trial->detect;
    gets->peer.timeout_ms = at_most(PATIENCE * trial->given->display.timeout_ms, TIMEOUT_MAX);
    if (!make_contact(gets, detect))
        return explain_absence(gets);
    trial->answered = true;
    trial->power = trial_power_in(&gets->result);
    if (!find_gap(gets))
        return TRIAL_FAILED;
    while (detect_step(gets, detect))
        continue;
    if (detect->answered)
        find_timeout(gets);
    if (detect->answered && trial->quickest != SICP_NEVER)
        return TRIAL_FOUND;
    trial_fault(trial, "it answered, and then stopped answering");
    return TRIAL_FAILED;
}

enum trial_contact trial_find_pace(struct trial *trial)
{
    struct trial_gets gets;
    if (!trial_gets_open(&gets, trial))
        return TRIAL_FAILED;
    enum trial_contact contact = measure(&gets);
    trial_gets_close(&gets);
    return contact;
}
