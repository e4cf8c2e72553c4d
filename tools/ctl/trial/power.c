#include "tools/ctl/trial/power.h"

#include "tools/ctl/session/read.h"
#include "tools/ctl/session/submit.h"
#include "tools/ctl/trial/gets.h"
#include "tools/ctl/trial/ledger.h"
#include "tools/ctl/trial/signals.h"

#include <string.h>

/* A display may go on answering for a while after power off, or be silent only for a while. */
#define STANDBY_SECONDS 15U
#define STANDBY_TRIES 3 /* in a row that must go unanswered for it to count as silent */
#define WATCH_PAUSE (500 * SICP_MS)
#define START_SECONDS 200U /* no driver is known to allow more than 180 */
#define SETTLE_TIME (15 * SICP_SECOND)

/* What a start may set to the display's own choice. The source is first, as in any write. */
static const char *const reset_by_start[] = {"input-source", "volume", "backlight", "av-mute"};

unsigned trial_standby_seconds(const struct trial *trial)
{
    unsigned wait = trial->given->options->wait;
    return wait && wait < STANDBY_SECONDS ? wait : STANDBY_SECONDS;
}

unsigned trial_start_seconds(const struct trial *trial)
{
    unsigned wait = trial->given->options->wait, limit = ctl_start_seconds(trial->given);
    return wait || limit > START_SECONDS ? limit : START_SECONDS;
}

bool trial_can_wake(const struct trial *trial)
{
    return ctl_engine_display(trial->given)->has_mac ||
           (trial->reports_mac && !trial->given->via_agent);
}

static struct ctl_write_result set_power(struct trial *trial, int32_t power)
{
    struct ctl_write_result result;
    ctl_submit(&trial->session, FLEET_THOROUGH, &(struct sicp_change){SICP_POWER, 1, power}, 1,
               &result);
    return result;
}

/* Leaves the last result in `gets`. Even a stopped trial watches a silent display to the end: it
 * may still be switching off, and miss a power on with nothing to show for it. */
static void watch(struct trial_gets *gets)
{
    sicp_time until = sicp_now() + trial_standby_seconds(gets->trial) * SICP_SECOND;
    for (unsigned misses = 0;; trial_pause(WATCH_PAUSE)) {
        misses = sicp_answered(trial_get(gets, sicp_power_request(), false)) ? 0 : misses + 1;
        if (trial_is_stopped() && trial_power_in(&gets->result) == SICP_POWER_OFF)
            return;
        if (sicp_now() >= until && (misses == 0 || misses >= STANDBY_TRIES))
            return;
    }
}

static void note_standby(struct trial *trial, enum trial_standby standby, const char *words)
{
    trial->standby = standby;
    trial_note(trial, SICP_POWER, SICP_POWER_OFF);
    trial_row(trial, "Standby", "%s", words);
}

static void judge_standby(struct trial *trial, const struct sicp_result *last)
{
    int32_t power = trial_power_in(last);
    if (power == SICP_POWER_OFF) {
        note_standby(trial, TRIAL_STANDBY_ANSWERS, "it answers");
    } else if (power == SICP_POWER_ON) {
        trial_note(trial, SICP_POWER, SICP_POWER_ON);
        trial_row(trial, "Standby", "IT STAYS ON");
        trial_fault(trial, "it does not switch off");
    } else if (sicp_answered(last->outcome)) {
        note_standby(trial, TRIAL_STANDBY_ANSWERS, "IT WILL NOT GIVE ITS POWER STATE");
        trial_fault(trial, "it answers in standby without saying that it is off, so its health "
                           "would be unknown then");
    } else if (last->outcome != SICP_DOWN) {
        note_standby(trial, TRIAL_STANDBY_SILENT, "it is silent");
    } else if (trial->given->endpoint.host && !last->fault.ours) {
        note_standby(trial, TRIAL_STANDBY_OFFLINE, "it is silent, and its network is off");
    } else {
        trial_fail(trial);
    }
}

/* Needs a session. The ledger then says whether the display may be off. */
static void switch_off(struct trial *trial)
{
    trial_note(trial, SICP_POWER, SICP_ABSENT);
    struct ctl_write_result result = set_power(trial, SICP_POWER_OFF);
    if (result.verdict == CTL_NOT_SENT || sicp_refused(result.reply)) {
        trial_note(trial, SICP_POWER, SICP_POWER_ON);
        trial_row(trial, "Standby", "IT STAYS ON");
        trial_fault(trial, "it does not switch off: %s", trial->session.error);
        return;
    }
    if (ctl_verdict_is_good(result.verdict))
        trial_note(trial, SICP_POWER, SICP_POWER_OFF);
    struct trial_gets gets;
    if (!trial_gets_open(&gets, trial))
        return;
    watch(&gets);
    judge_standby(trial, &gets.result);
    trial_gets_close(&gets);
}

/* A display may not tell its framing in standby, so the engine is given what is known of that. */
static struct config_display keys_for_start(struct trial *trial)
{
    const struct sicp_detect *detect = &trial->detect;
    bool is_cut_off = trial->standby == TRIAL_STANDBY_OFFLINE ||
                      (trial->standby != TRIAL_STANDBY_ANSWERS && trial->cuts_network);
    if (is_cut_off && !trial->display.has_mac && trial_can_wake(trial)) {
        trial->display.has_mac = true;
        memcpy(trial->display.mac, trial->mac, sizeof(trial->mac));
    }
    struct config_display keys = trial->display;
    if (detect->answered && detect->profile.dialect != SICP_UNKNOWN)
        keys.hints.dialect = detect->profile.dialect;
    if (detect->answered && detect->framing != SICP_A6)
        keys.hints.group_byte = detect->framing == SICP_GROUP ? SICP_YES : SICP_NO;
    return keys;
}

static bool open_for_start(struct trial *trial)
{
    struct config_display keys = keys_for_start(trial);
    sicp_time since = sicp_now();
    do {
        if (!trial_open(trial, &keys))
            return false;
        trial->session.presume_standby = true;
    } while (!ctl_session_detect(&trial->session) && trial->session.state.link_down &&
             trial_may_retry(trial, since));
    return true;
}

static bool has_settled(struct ctl_session *session)
{
    return session->model && session->model->profile.dialect != SICP_UNKNOWN &&
           ctl_session_read_setting(session, SICP_SOURCE, 1) <= CTL_UNSUPPORTED;
}

/* Some displays say that they are on, and refuse all else for seconds more. */
static bool await_settling(struct trial *trial)
{
    struct ctl_session *session = &trial->session;
    sicp_time until = sicp_now() + SETTLE_TIME;
    session->model = session->guess;
    while (!has_settled(session) && sicp_now() < until) {
        trial_pause(SICP_SECOND);
        trial_connect(trial);
    }
    return session->model != NULL;
}

static bool fail_to_start(struct trial *trial, const struct ctl_write_result *result)
{
    const char *cure = !trial->given->endpoint.host ? "try another power-saving mode"
                       : trial_can_wake(trial)
                           ? "enable Wake-on-LAN on it, or set power-saving to mode3"
                           : "set power-saving to mode3, or give it a mac for Wake-on-LAN";
    if (!trial->answered)
        return trial_fault(trial,
                           "it has not answered, nor after a power on, which it may still have "
                           "obeyed; check the cable or the address, and the id (sicpctl scan)");
    if (result->cause == CAUSE_STAYS_OFF)
        trial_note(trial, SICP_POWER, SICP_POWER_OFF);
    trial_row(trial, "Start", "IT DID NOT COME ON");
    if (trial->standby == TRIAL_STANDBY_OFFLINE && result->verdict == CTL_NOT_SENT)
        trial_fault(trial, "it could not be switched on, since its network is off");
    else
        trial_fault(trial, "it could not be switched on: %s", trial->session.error);
    return trial->standby >= TRIAL_STANDBY_SILENT &&
           trial_fault(trial, "before it is switched off again, %s", cure);
}

/* Leaves a session open if the display is on. */
static bool switch_on(struct trial *trial)
{
    if (!open_for_start(trial))
        return trial_fail(trial);
    trial->options.wait = trial_start_seconds(trial);
    int32_t before = trial_noted(trial, SICP_POWER);
    trial_note(trial, SICP_POWER, SICP_ABSENT);
    sicp_time began = sicp_now();
    struct ctl_write_result result = set_power(trial, SICP_POWER_ON);
    unsigned seconds = (unsigned)((sicp_now() - began) / SICP_SECOND) + 1;
    trial->options.wait = trial->given->options->wait;
    if (result.verdict == CTL_NOT_SENT)
        trial_note(trial, SICP_POWER, before);
    if (result.cause == CAUSE_WRONG_UNIT || result.cause == CAUSE_REPLACED)
        return trial_fault(trial, "another unit has taken its place");
    if (result.verdict != CTL_CONFIRMED)
        return fail_to_start(trial, &result);
    /* A display that was silent from the first is only now known to have been off. */
    trial_keep(trial, SICP_POWER, SICP_POWER_OFF);
    trial_note(trial, SICP_POWER, SICP_ABSENT);
    if (!await_settling(trial) || !trial_hold_unit(trial))
        return trial_fault(trial, "after its start: %s", trial->session.error);
    trial_note(trial, SICP_POWER, SICP_POWER_ON);
    trial->start_seconds = seconds;
    trial_row(trial, "Start", "within %u s", seconds);
    return true;
}

bool trial_cycle_power(struct trial *trial)
{
    size_t ids[SICP_COUNT(reset_by_start)], count = 0;
    for (size_t i = 0; i < SICP_COUNT(reset_by_start); i++) {
        ids[count] = sicp_setting_find(reset_by_start[i])->id;
        count += trial_read_and_keep(trial, ids[count]);
    }
    if (!trial_hold_unit(trial))
        return trial_fail(trial);
    if (trial_is_stopped())
        return false;
    trial_keep(trial, SICP_POWER, SICP_POWER_ON);
    switch_off(trial);
    if (!trial_is_changed(trial, SICP_POWER) || !switch_on(trial))
        return false;
    for (size_t i = 0; i < count; i++)
        trial_note(trial, ids[i], SICP_ABSENT);
    return trial_put_back(trial);
}

bool trial_wake(struct trial *trial)
{
    /* Of a display that has never answered, nothing is known that could be put back. */
    if (trial->answered)
        trial_keep(trial, SICP_POWER, SICP_POWER_OFF);
    return switch_on(trial);
}

void trial_put_to_sleep(struct trial *trial)
{
    if (!trial_is_changed(trial, SICP_POWER))
        return;
    if (!trial_connect(trial) || !trial_hold_unit(trial)) {
        trial_fault(trial, "it could not be switched off again: %s", trial->session.error);
        return;
    }
    trial->detect.framing = trial->session.state.framing;
    switch_off(trial);
}
