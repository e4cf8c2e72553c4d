/* A display's hours as a function of the date: when it is open, and where the edges lie. Pure
 * logic.
 *
 * Hours are given in local time, and belong to the day on which they begin. Each opening and
 * closing is turned into one instant, so a change of daylight saving neither skips nor repeats it.
 */
#ifndef CONFIG_CALENDAR_H
#define CONFIG_CALENDAR_H

#include "protocol/base.h"

#define CALENDAR_DAY_MINUTES (24 * 60)
#define CALENDAR_DAY_SECONDS 86400

/* A time zone, as the instants from which its clocks have each offset from UTC. */
struct calendar_zone {
    const char *name; /* empty for the machine's own */
    struct calendar_shift {
        sicp_date from;
        int32_t offset; /* seconds east */
    } * shifts;
    size_t count; /* at least one; the first also holds for all earlier times */
};

/* from <= minute < to. `to` may lie in the next day. */
struct calendar_span {
    uint16_t from, to;
};

struct calendar_special {
    int32_t first, last; /* days since 1970; if `yearly`, of the leap year 2000 and the next */
    bool yearly;
    struct calendar_span span; /* from midnight; empty for "closed" */
};

struct calendar {
    const struct calendar_zone *zone; /* set if there are hours */
    struct calendar_span *week;       /* from Monday 00:00; none means always open */
    struct calendar_special *special;
    uint16_t week_count, special_count;
};

static inline bool calendar_has_hours(const struct calendar *calendar)
{
    return calendar->week_count || calendar->special_count;
}

/* The day of this date, in days since 1970; INT32_MIN if the month has no such day. */
int32_t calendar_day_of(int year, int month, int day);
/* What the zone's clocks show at an instant, as seconds since 1970. */
sicp_date calendar_local_time(const struct calendar_zone *zone, sicp_date date);
/* When they show this minute of a day. A time that they skip is the end of the gap, and one that
 * they show twice is the second. */
sicp_date calendar_instant(const struct calendar_zone *zone, int32_t day, unsigned minute);

/* The entry of `special` that rules a day, or NULL. The shortest range counts, and of equal ones
 * that with a year. Entries for the same range add up. */
const struct calendar_special *calendar_special_on(const struct calendar *calendar, int32_t day);

/* One of the spans that begin on a day, counted from 0 in the order of their opening. False if
 * there are no more. */
bool calendar_span_on(const struct calendar *calendar, int32_t day, size_t place, sicp_date *opens,
                      sicp_date *closes);
/* Whether the zone's clocks are changed on a day, and from which local time to which. */
bool calendar_clock_change_on(const struct calendar_zone *zone, int32_t day, sicp_date *before,
                              sicp_date *after);

bool calendar_is_open(const struct calendar *calendar, sicp_date date);
/* The first opening or closing that is later than `after`, and not later than `limit`; or zero. */
sicp_date calendar_next_edge(const struct calendar *calendar, sicp_date after, sicp_date limit);

#endif
