#include "tests/simulation/sites/timetable.h"

#include <assert.h>
#include <stdlib.h>
#include <time.h>

#define DAY_MINUTES (24 * 60L)
#define DAY_SECONDS 86400
#define HALF_DAY_MINUTES 180
#define YEAR_2027 1798761600

/* Those that change their clocks come first. Santiago does so at midnight, and Lord Howe by half an
 * hour. */
static const char *const zones[] = {"Europe/London",     "America/New_York",    "Australia/Sydney",
                                    "America/Santiago",  "Australia/Lord_Howe", "Asia/Kolkata",
                                    "Pacific/Kiritimati"};
#define CHANGING_ZONES 5

static void enter(const char *zone)
{
    setenv("TZ", zone, 1);
    tzset();
}

static long offset_at(sicp_date date)
{
    struct tm parts;
    return localtime_r(&(time_t){date}, &parts)->tm_gmtoff;
}

const char *timetable_any_zone(struct chance *chance)
{
    return CHANCE_PICK(chance, zones);
}

sicp_date timetable_any_change(struct chance *chance, const char **zone)
{
    enter(*zone = zones[chance_below(chance, CHANGING_ZONES)]);
    sicp_date date = YEAR_2027 + (sicp_date)chance_below(chance, 3650) * DAY_SECONDS;
    while (offset_at(date) == offset_at(date + DAY_SECONDS))
        date += DAY_SECONDS;
    return date - DAY_SECONDS + chance_below(chance, DAY_SECONDS / 2);
}

static bool day_covers(const struct timetable *table, int64_t day, int64_t minute)
{
    int64_t from = day * DAY_MINUTES + table->from;
    if (day == table->half_day)
        return minute >= from && minute < from + HALF_DAY_MINUTES;
    return day != table->holiday && table->days >> (day + 4) % 7 & 1 && minute >= from &&
           minute < day * DAY_MINUTES + table->to;
}

/* A minute that is not on the hour or half hour, where clocks change. Many lie in the small hours,
 * which a change skips or doubles. */
static unsigned any_minute(struct chance *chance, int32_t least, int32_t most)
{
    int32_t hour = chance_between(chance, least, most);
    return (unsigned)(60 * hour + 30 * chance_between(chance, 0, 1) +
                      chance_between(chance, 1, 29));
}

void timetable_make(struct timetable *table, struct chance *chance, const char *zone,
                    sicp_date date)
{
    bool is_bar = chance_percent(chance, 40);
    table->zone = zone;
    table->from = is_bar ? any_minute(chance, 15, 19) : any_minute(chance, 1, 9);
    table->to = is_bar ? any_minute(chance, 23, 26) : any_minute(chance, 14, 22);
    table->days = chance_percent(chance, 70) ? 0x7F : 0x7E;
    table->holiday = date / DAY_SECONDS + chance_between(chance, -1, 6);
    table->half_day = table->holiday + (chance_percent(chance, 50) ? -1 : 2);
    table->first = date / 60 * 60 - TIMETABLE_DAYS / 2 * (sicp_date)DAY_SECONDS;
    enter(zone);
    /* A doubled time counts the second time round, so a minute has come only if the clocks will
     * never show an earlier one again. */
    int64_t minute = INT32_MAX;
    for (size_t i = SICP_COUNT(table->open); i-- > 0;) {
        sicp_date instant = table->first + (sicp_date)i * 60;
        int64_t shown = (instant + offset_at(instant)) / 60;
        minute = shown < minute ? shown : minute;
        table->open[i] = day_covers(table, minute / DAY_MINUTES, minute) ||
                         day_covers(table, minute / DAY_MINUTES - 1, minute);
    }
}

static void append_span(char *text, size_t size, unsigned from, unsigned to)
{
    sicp_append(text, size, " %02u:%02u-%02u:%02u\"", from / 60, from % 60, to / 60 % 24, to % 60);
}

static void append_day(char *text, size_t size, const char *format, int64_t day)
{
    char words[32];
    struct tm parts;
    strftime(words, sizeof(words), format, gmtime_r(&(time_t){day * DAY_SECONDS}, &parts));
    sicp_append(text, size, "\"%s", words);
}

void timetable_append_keys(const struct timetable *table, char *text, size_t size)
{
    sicp_append(text, size, " timezone = \"%s\"; expect_hours = \"%s", table->zone,
                table->days & 1 ? "" : "Mon-Sat");
    append_span(text, size, table->from, table->to);
    sicp_append(text, size, "; special_days = [ ");
    append_day(text, size, "%m-%d", table->holiday);
    sicp_append(text, size, " closed\", ");
    append_day(text, size, "%Y-%m-%d", table->half_day);
    append_span(text, size, table->from, table->from + HALF_DAY_MINUTES);
    sicp_append(text, size, " ];");
}

bool timetable_is_open(const struct timetable *table, sicp_date date)
{
    sicp_date place = (date - table->first) / 60;
    assert(place >= 0 && place < (sicp_date)SICP_COUNT(table->open));
    return table->open[place];
}

bool timetable_has_edge(const struct timetable *table, sicp_date after, sicp_date date)
{
    for (sicp_date each = date; each / 60 > after / 60; each -= 60)
        if (timetable_is_open(table, each) != timetable_is_open(table, after))
            return true;
    return false;
}
