#include "tests/simulation/life/prospect.h"

/* For looks that are a few seconds apart, and for storing a notification before it goes. */
#define SLACK (10 * SICP_SECOND)

enum level level_of(enum fleet_health severity)
{
    return severity == FLEET_CRITICAL  ? LEVEL_CRITICAL
           : severity == FLEET_WARNING ? LEVEL_WARNING
                                       : LEVEL_UNKNOWN;
}

static bool reaches(fleet_grounds grounds, enum level level)
{
    return grounds && level_of(grounds_worst(grounds)->severity) >= level;
}

static void spell_pass(struct spell *spell, bool present, const struct lapse *lapse,
                       sicp_time ending_gap)
{
    if (present) {
        spell->began_at = spell->began_at ? spell->began_at : lapse->now - lapse->length;
        spell->lasted += lapse->length;
        spell->gone = 0;
    } else if (spell->began_at && (spell->gone += lapse->length) >= ending_gap) {
        *spell = (struct spell){0};
    }
}

static sicp_time lag_of(const struct prospect *prospect, enum fleet_ground ground,
                        const struct lapse *lapse)
{
    return grounds_have(HEAT, ground) && prospect->steady_for >= lapse->lag ? lapse->age_limit
                                                                            : lapse->lag;
}

/* Returns the grounds that are surely seen, and still show. */
static fleet_grounds pass_grounds(struct prospect *prospect, const struct lapse *lapse)
{
    const struct truth *truth = &prospect->truth;
    fleet_grounds sure = 0;
    for (enum fleet_ground ground = 0; prospect->possible >> ground; ground++) {
        if (!grounds_have(prospect->possible, ground))
            continue;
        sicp_time lag = lag_of(prospect, ground, lapse);
        prospect->ground_at[ground] = lapse->now;
        if (grounds_have(truth->must, ground) && !lapse->behind_link) {
            sure |= prospect->shown_for[ground] >= lag ? GROUND_BIT(ground) : 0;
            prospect->shown_for[ground] += lapse->length;
        } else {
            prospect->shown_for[ground] = 0;
        }
        if (grounds_have(truth->may | truth->hidden, ground))
            prospect->gone_for[ground] = 0;
        else if ((prospect->gone_for[ground] += lapse->length) >= lag)
            prospect->possible &= ~GROUND_BIT(ground);
    }
    return sure;
}

static void pass_unwell(struct prospect *prospect, bool unwell, const struct lapse *lapse)
{
    spell_pass(&prospect->unwell, unwell, lapse, lapse->delay + SLACK);
    if (!prospect->unwell.began_at)
        return;
    if (prospect->unwell_at < lapse->heard_to)
        prospect->earliest_start = prospect->unwell.began_at;
    prospect->unwell_at = lapse->now;
}

void prospect_pass(struct prospect *prospect, const struct lapse *lapse)
{
    const struct truth *truth = &prospect->truth;
    fleet_grounds possible = prospect->possible;
    prospect->steady_for = truth->steady ? prospect->steady_for + lapse->length : 0;
    prospect->sound_for =
        truth->steady && !possible && !lapse->behind_link ? prospect->sound_for + lapse->length : 0;
    fleet_grounds sure = pass_grounds(prospect, lapse);
    prospect->seen |= sure;
    if (!sure || truth->flickers)
        prospect->sure_since = 0;
    else if (!prospect->sure_since)
        prospect->sure_since = lapse->now;
    prospect->lost_in_hours |= prospect->seen & UNREACHABLE && truth->in_hours;
    prospect->unseen_for = prospect->seen ? 0 : prospect->unseen_for + lapse->length;
    if (prospect->unseen_for + SLACK >= lapse->delay)
        prospect->clear_at = lapse->now;
    pass_unwell(prospect, possible || lapse->behind_link, lapse);
    /* A fault that flickers counts only while it shows, which is at least a quarter of the time. */
    struct lapse showing = *lapse;
    showing.length /= truth->flickers && sure ? 4 : 1;
    for (enum level level = 0; level < LEVELS; level++) {
        bool perhaps = reaches(possible, level);
        spell_pass(&prospect->surely[level], reaches(sure, level), &showing, lapse->delay - SLACK);
        spell_pass(&prospect->perhaps[level], perhaps, lapse, lapse->delay + SLACK);
        if (perhaps && prospect->perhaps[level].lasted + SLACK >= lapse->delay)
            prospect->raise_at[level] = lapse->now;
    }
}

void prospect_take(struct prospect *prospect, struct truth truth, const struct lapse *lapse)
{
    bool stays_lost = prospect->lost_in_hours && truth.stays_lost;
    prospect->truth = truth;
    prospect->possible |= truth.may;
    if (truth.flickers)
        prospect->flickered_at = lapse->now;
    for (enum fleet_ground ground = 0; truth.may >> ground; ground++)
        if (grounds_have(truth.may, ground))
            prospect->ground_at[ground] = lapse->now;
    prospect->seen &= truth.must | truth.kept | (stays_lost ? UNREACHABLE : 0);
    prospect->lost_in_hours &= (prospect->seen & UNREACHABLE) != 0;
    if (truth.exists)
        return;
    /* An alarm may end at once when its subject leaves the configuration. */
    prospect->possible = 0;
    prospect->unseen_for = lapse->delay;
    prospect->clear_at = lapse->now;
    prospect_forget(prospect);
}

void prospect_forget(struct prospect *prospect)
{
    prospect->seen = 0;
    prospect->sure_since = 0;
    for (enum fleet_ground ground = 0; ground < GROUNDS; ground++)
        prospect->shown_for[ground] = 0;
    for (enum level level = 0; level < LEVELS; level++)
        prospect->surely[level] = (struct spell){0};
}

void prospect_restart(struct prospect *prospect, bool crashed, sicp_time age_limit)
{
    prospect->steady_for = prospect->sound_for = 0;
    for (enum fleet_ground ground = 0; ground < GROUNDS; ground++) {
        prospect->shown_for[ground] = crashed ? 0 : prospect->shown_for[ground];
        prospect->gone_for[ground] = 0;
    }
    for (enum level level = 0; level < LEVELS; level++) {
        prospect->surely[level].lasted = crashed ? 0 : prospect->surely[level].lasted;
        prospect->perhaps[level].gone = -age_limit;
    }
    prospect->unwell.gone = -age_limit;
}

bool prospect_is_due(const struct prospect *prospect, enum level level, sicp_time delay)
{
    const struct spell *spell = &prospect->surely[level];
    return spell->lasted >= delay + SLACK && !spell->gone;
}
