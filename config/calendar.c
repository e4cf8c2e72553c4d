#include "config/calendar.h"

#include <time.h>

#define THURSDAY 3 /* 1 January 1970, if Monday is 0 */

int32_t calendar_day_of(int year, int month, int day)
{
    struct tm parts = {.tm_year = year - 1900, .tm_mon = month - 1, .tm_mday = day};
    time_t midnight = timegm(&parts);
    return parts.tm_mon == month - 1 && parts.tm_mday == day
               ? (int32_t)(midnight / CALENDAR_DAY_SECONDS)
               : INT32_MIN;
}

/* The last shift that has begun by `time`, which is local if `local`. */
static const struct calendar_shift *shift_at(const struct calendar_zone *zone, sicp_date time,
                                             bool local)
{
    size_t low = 1, high = zone->count;
    while (low < high) {
        const struct calendar_shift *middle = &zone->shifts[(low + high) / 2];
        if (middle->from + (local ? middle->offset : 0) <= time)
            low = (low + high) / 2 + 1;
        else
            high = (low + high) / 2;
    }
    return &zone->shifts[low - 1];
}

sicp_date calendar_local_time(const struct calendar_zone *zone, sicp_date date)
{
    return date + shift_at(zone, date, false)->offset;
}

sicp_date calendar_instant(const struct calendar_zone *zone, int32_t day, unsigned minute)
{
    sicp_date local = (sicp_date)day * CALENDAR_DAY_SECONDS + (sicp_date)minute * 60;
    const struct calendar_shift *shift = shift_at(zone, local, true), *next = shift + 1;
    sicp_date date = local - shift->offset;
    return next < zone->shifts + zone->count && date > next->from ? next->from : date;
}

static int32_t local_day(const struct calendar *calendar, sicp_date date)
{
    return (int32_t)(calendar_local_time(calendar->zone, date) / CALENDAR_DAY_SECONDS);
}

/* The same month and day in the year 2000. */
static int32_t yearly_day(int32_t day)
{
    time_t midnight = (time_t)day * CALENDAR_DAY_SECONDS;
    struct tm parts;
    gmtime_r(&midnight, &parts);
    return calendar_day_of(2000, parts.tm_mon + 1, parts.tm_mday);
}

static bool goes_before(const struct calendar_special *a, const struct calendar_special *b)
{
    int32_t a_length = a->last - a->first, b_length = b->last - b->first;
    return a_length != b_length ? a_length < b_length : a->yearly < b->yearly;
}

const struct calendar_special *calendar_special_on(const struct calendar *calendar, int32_t day)
{
    const struct calendar_special *best = NULL;
    int32_t in_2000 = calendar->special_count ? yearly_day(day) : 0;
    for (size_t i = 0; i < calendar->special_count; i++) {
        const struct calendar_special *entry = &calendar->special[i];
        int32_t asked = !entry->yearly ? day : in_2000 < entry->first ? in_2000 + 366 : in_2000;
        if (asked >= entry->first && asked <= entry->last && (!best || goes_before(entry, best)))
            best = entry;
    }
    return best;
}

/* Goes through the hours that begin on one day. */
struct walk {
    const struct calendar *calendar;
    int32_t day;
    const struct calendar_special *ruling;
    size_t place;
    sicp_date opens, closes;
};

static struct walk walk_of(const struct calendar *calendar, int32_t day)
{
    return (struct walk){calendar, day, .ruling = calendar_special_on(calendar, day)};
}

static bool give(struct walk *walk, unsigned from, unsigned to)
{
    walk->opens = calendar_instant(walk->calendar->zone, walk->day, from);
    walk->closes = calendar_instant(walk->calendar->zone, walk->day, to);
    return true;
}

/* Sets `opens` and `closes` to the next span. False after the last. */
static bool walk_on(struct walk *walk)
{
    const struct calendar *calendar = walk->calendar;
    const struct calendar_special *ruling = walk->ruling;
    while (ruling && walk->place < calendar->special_count) {
        const struct calendar_special *entry = &calendar->special[walk->place++];
        if (entry->first == ruling->first && entry->last == ruling->last &&
            entry->yearly == ruling->yearly)
            return give(walk, entry->span.from, entry->span.to);
    }
    if (ruling)
        return false;
    if (!calendar->week_count)
        return walk->place++ == 0 && give(walk, 0, CALENDAR_DAY_MINUTES);
    unsigned midnight = (unsigned)((walk->day % 7 + 7 + THURSDAY) % 7) * CALENDAR_DAY_MINUTES;
    while (walk->place < calendar->week_count) {
        const struct calendar_span *span = &calendar->week[walk->place++];
        if (span->from >= midnight && span->from < midnight + CALENDAR_DAY_MINUTES)
            return give(walk, span->from - midnight, span->to - midnight);
    }
    return false;
}

bool calendar_span_on(const struct calendar *calendar, int32_t day, size_t place, sicp_date *opens,
                      sicp_date *closes)
{
    for (struct walk walk = walk_of(calendar, day); walk_on(&walk);) {
        size_t ahead = 0;
        for (struct walk other = walk_of(calendar, day); walk_on(&other);)
            ahead +=
                other.opens < other.closes &&
                (other.opens != walk.opens ? other.opens < walk.opens : other.place < walk.place);
        if (walk.opens < walk.closes && ahead == place) {
            *opens = walk.opens;
            *closes = walk.closes;
            return true;
        }
    }
    return false;
}

bool calendar_clock_change_on(const struct calendar_zone *zone, int32_t day, sicp_date *before,
                              sicp_date *after)
{
    for (size_t i = 1; i < zone->count; i++) {
        *before = zone->shifts[i].from + zone->shifts[i - 1].offset;
        *after = zone->shifts[i].from + zone->shifts[i].offset;
        if (*before != *after && *before / CALENDAR_DAY_SECONDS == day)
            return true;
    }
    return false;
}

bool calendar_is_open(const struct calendar *calendar, sicp_date date)
{
    if (!calendar_has_hours(calendar))
        return true;
    int32_t today = local_day(calendar, date);
    for (int32_t day = today - 1; day <= today; day++)
        for (struct walk walk = walk_of(calendar, day); walk_on(&walk);)
            if (walk.opens <= date && date < walk.closes)
                return true;
    return false;
}

/* Where two spans meet or overlap, their ends are no edges. */
sicp_date calendar_next_edge(const struct calendar *calendar, sicp_date after, sicp_date limit)
{
    sicp_date edge = 0;
    if (!calendar_has_hours(calendar))
        return 0;
    for (int32_t day = local_day(calendar, after) - 1; day <= local_day(calendar, limit); day++) {
        for (struct walk walk = walk_of(calendar, day); walk_on(&walk);) {
            const sicp_date ends[] = {walk.opens, walk.closes};
            for (size_t i = 0; i < SICP_COUNT(ends); i++)
                if (ends[i] > after && ends[i] <= limit &&
                    calendar_is_open(calendar, ends[i]) != calendar_is_open(calendar, ends[i] - 1))
                    limit = edge = ends[i];
        }
    }
    return edge;
}
