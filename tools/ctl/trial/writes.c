#include "tools/ctl/trial/writes.h"

#include "protocol/value.h"
#include "tools/ctl/session/submit.h"
#include "tools/ctl/trial/ledger.h"
#include "tools/ctl/trial/signals.h"

static const struct level {
    const char *setting, *label;
} levels[] = {{"volume", "Volume"}, {"brightness", "Brightness"}};

/* How a write has ended. The session's error does not outlast the putting back. */
struct attempt {
    struct ctl_write_result result;
    char error[CTL_ERROR_SIZE];
};

static void write_value(struct trial *trial, size_t id, int32_t value, struct attempt *attempt)
{
    struct sicp_change change = {(uint16_t)id, 1, value};
    int32_t before = trial_noted(trial, id);
    trial_note(trial, id, SICP_ABSENT);
    bool failed = ctl_submit(&trial->session, FLEET_THOROUGH, &change, 1, &attempt->result);
    snprintf(attempt->error, sizeof(attempt->error), "%s",
             failed ? trial->session.error : "it was not read back");
    if (attempt->result.verdict == CTL_CONFIRMED)
        trial_note(trial, id, value);
    else if (attempt->result.verdict == CTL_NOT_SENT)
        trial_note(trial, id, before);
}

static bool is_refusal(const struct ctl_write_result *result)
{
    return result->cause == CAUSE_NACK || result->cause == CAUSE_NAV;
}

/* One step down or, since a limit may hold it there, one step up. */
static void nudge(struct trial *trial, size_t id, int32_t old, struct attempt *attempt)
{
    bool may_fall = sicp_value_allowed(trial->session.model, id, old - 1);
    write_value(trial, id, may_fall ? old - 1 : old + 1, attempt);
    if (attempt->result.verdict == CTL_NOT_APPLIED && may_fall &&
        sicp_value_allowed(trial->session.model, id, old + 1) && trial_hold_unit(trial))
        write_value(trial, id, old + 1, attempt);
}

/* A refusal is no fault: the agent reports it, and so nobody is misled. */
static void judge(struct trial *trial, const struct level *level, int32_t old,
                  const struct attempt *attempt)
{
    const struct ctl_write_result *result = &attempt->result;
    if (result->verdict == CTL_CONFIRMED) {
        trial_row(trial, level->label, "%d to %d and back, each read back", old,
                  result->change.value);
    } else if (is_refusal(result)) {
        trial_row(trial, level->label, "refused (%s)",
                  result->cause == CAUSE_NACK ? "NACK" : "NAV");
    } else if (result->verdict == CTL_NOT_APPLIED) {
        trial_row(trial, level->label, "NOT APPLIED");
        trial_fault(trial, "it takes a write of %s, but does not apply it: %s", level->setting,
                    attempt->error);
    } else {
        trial_row(trial, level->label, "NOT CONFIRMED");
        trial_fault(trial, "a write of %s could not be confirmed: %s", level->setting,
                    attempt->error);
    }
}

static bool try_level(struct trial *trial, const struct level *level, size_t *confirmed)
{
    size_t id = sicp_setting_find(level->setting)->id;
    bool readable = trial_read_and_keep(trial, id);
    if (!trial_hold_unit(trial))
        return trial_fail(trial);
    if (!readable) {
        trial_row(trial, level->label, "not tried, since it cannot be both read and put back");
        return true;
    }
    int32_t old = sicp_number(&trial->session.values, id, 1);
    struct attempt attempt;
    nudge(trial, id, old, &attempt);
    /* A write that has not shown may yet take effect, so the old value follows it all the same. */
    if (attempt.result.verdict != CTL_CONFIRMED && attempt.result.verdict != CTL_NOT_SENT &&
        !is_refusal(&attempt.result) && trial_hold_unit(trial))
        write_value(trial, id, old, &(struct attempt){0});
    if (!trial_put_back(trial)) {
        trial_row(trial, level->label, "NOT PUT BACK");
        return false;
    }
    judge(trial, level, old, &attempt);
    *confirmed += attempt.result.verdict == CTL_CONFIRMED;
    return true;
}

bool trial_try_writes(struct trial *trial)
{
    size_t confirmed = 0;
    if (!trial_connect(trial))
        return trial_fail(trial);
    for (size_t i = 0; i < SICP_COUNT(levels); i++)
        if (trial_is_stopped() || !try_level(trial, &levels[i], &confirmed))
            return false;
    if (!confirmed && !*trial->faults)
        trial_fault(trial, "it took no write; try again while it shows an external input");
    return true;
}
