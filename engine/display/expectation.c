#include "engine/display/expectation.h"

#include "engine/common/core.h"

/* Shops do not switch on the minute, and a display needs time to start and be found. So nothing is
 * expected for this many seconds on each side of an opening or a closing. */
#define MARGIN 300
/* A clock that is set back by no more than this must not make the agent switch twice, so the hours
 * wait for it to catch up. A longer step corrects a clock that was plainly wrong. cron does so too.
 */
#define SMALL_STEP (3 * (sicp_date)3600)
/* Hours that have any edge have one in a year. */
#define YEAR (366 * (sicp_date)CALENDAR_DAY_SECONDS)

static enum fleet_period period_of(const struct config_display *config, bool open, bool near_edge)
{
    if (open && !near_edge)
        return PERIOD_OPEN;
    if (config->outside_hours == CONFIG_OUTSIDE_UNPOWERED)
        return PERIOD_UNPOWERED;
    return config->outside_hours == CONFIG_OUTSIDE_OFF && !near_edge ? PERIOD_OFF : PERIOD_ANY;
}

static void look_up(struct expectation *expectation, const struct config_display *config,
                    sicp_date date)
{
    const struct calendar *hours = &config->hours;
    sicp_date seen_at = expectation->seen_at, horizon = date + CALENDAR_DAY_SECONDS;
    bool open = calendar_is_open(hours, date);
    expectation->edge_passed |=
        !seen_at || open != expectation->open ||
        (seen_at < date && calendar_next_edge(hours, later(seen_at, date - YEAR), date));

    sicp_date last = calendar_next_edge(hours, date - MARGIN, date);
    sicp_date next = calendar_next_edge(hours, date, horizon);
    next = next ? next : horizon;
    bool near_next = next <= date + MARGIN;
    expectation->open = open;
    expectation->period = period_of(config, open, last || near_next);
    expectation->holds_until =
        earlier(near_next ? next : next - MARGIN, last ? last + MARGIN : horizon);
}

unsigned expectation_follow(struct expectation *expectation, const struct config_display *config,
                            sicp_date date)
{
    sicp_date back = expectation->seen_at - date;
    if (config->switching && back > 0 && back <= SMALL_STEP)
        date = expectation->seen_at;
    if (date < expectation->seen_at || date >= expectation->holds_until)
        look_up(expectation, config, date);
    expectation->seen_at = date;
    return calendar_has_hours(&config->hours) ? (unsigned)(expectation->holds_until - date) : 0;
}

bool expectation_opens_soon(const struct expectation *expectation,
                            const struct config_display *config)
{
    return !expectation->open && calendar_is_open(&config->hours, expectation->seen_at + MARGIN);
}

/* A timer may switch a little ahead of an edge, and nothing would switch again after us. */
static bool counts_as_open(const struct expectation *expectation,
                           const struct config_display *config)
{
    return config->switching ? expectation->open
                             : calendar_is_open(&config->hours, expectation->seen_at + MARGIN);
}

int32_t expectation_power_to_set(const struct expectation *expectation,
                                 const struct config_display *config)
{
    if (counts_as_open(expectation, config))
        return config->switching ? SICP_POWER_ON : config->expect_power;
    return config->switching || config->outside_hours == CONFIG_OUTSIDE_OFF ? SICP_POWER_OFF : 0;
}

int32_t expectation_source_to_set(const struct expectation *expectation,
                                  const struct config_display *config)
{
    return counts_as_open(expectation, config) ? config->expect_source : 0;
}
