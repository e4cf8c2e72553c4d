#include "tools/ctl/import/hours.h"

#include "config/calendar.h"
#include "config/text.h"

#include <ctype.h>
#include <stdlib.h>
#include <string.h>

#define DAY ((unsigned)CALENDAR_DAY_MINUTES)
#define NOON (DAY / 2)
#define EARLY (7 * 60) /* a bare hour before this one may well be in the afternoon */
#define LATE (5 * 60)  /* 10:00-02:00 is a bar, but 09:00-05:00 more likely an office */
#define EVERY_DAY 0x7FU
#define WEEKDAYS 0x1FU

#define DASHES "-|~|to|through|thru|till|until"
#define COMMAS ",|&|+|/|and"

#define NOT_HOURS                                                                                  \
    "is not days with their hours; write them as in \"Mon-Sat 10:00-21:00, Sun closed\" or "       \
    "\"24/7\""
#define WHICH_HALF                                                                                 \
    "could be morning or evening; write it as in \"9am-5pm\" or \"09:00-17:00\", and a night as "  \
    "in \"10am-2am\""
#define DAY_TWICE                                                                                  \
    "gives a day's hours twice; name each day once, as in \"Mon-Fri 09:00-12:00, 14:00-18:00\""

/* The hours of one day. It has no spans if it is closed. */
struct day {
    struct calendar_span spans[IMPORT_DAY_SPANS_MAX];
    size_t count;
};

struct reader {
    const char *at;
    const char *problem; /* the first */
    struct day week[7];
    unsigned named_with[7]; /* for each day, all days of the rule that gave its hours */
    bool has_bare_span;     /* one like 9-12, which either clock could show */
    bool has_24_hours;      /* a time that only a 24-hour clock shows */
};

static bool refuse(struct reader *reader, const char *problem)
{
    reader->problem = reader->problem ? reader->problem : problem;
    return false;
}

/* In lower case, with one kind of dash, single blanks and semicolons for line breaks. */
static char *simplify(const char *text)
{
    char *simple = sicp_alloc(strlen(text) + 1, 1);
    for (size_t used = 0, length; *text; text += length ? length : 1) {
        uint32_t code;
        length = config_character(text, &code);
        if (code == '\n' || code == '\r' || code == '|')
            simple[used++] = ';';
        else if ((code >= 0x2010 && code <= 0x2015) || code == 0x2212)
            simple[used++] = '-';
        else if (!config_blank_length(text))
            simple[used++] = (char)(code < 0x80 ? tolower((int)code) : '?');
        else if (used && simple[used - 1] != ' ')
            simple[used++] = ' ';
    }
    return simple;
}

static bool runs_on(char last, char next)
{
    return isalpha((unsigned char)last)
               ? isalpha((unsigned char)next)
               : isdigit((unsigned char)last) && isdigit((unsigned char)next);
}

/* Takes the first of some phrases, separated by "|", that comes next. */
static bool take(struct reader *reader, const char *phrases)
{
    reader->at += strspn(reader->at, " ");
    for (size_t length; *phrases; phrases += length + (phrases[length] == '|')) {
        length = strcspn(phrases, "|");
        if (strncmp(reader->at, phrases, length) == 0 &&
            !runs_on(phrases[length - 1], reader->at[length])) {
            reader->at += length;
            return true;
        }
    }
    return false;
}

static bool read_day(struct reader *reader, unsigned *day)
{
    static const char *const names[] = {
        "mo|mon|monday|mondays",
        "tu|tue|tues|tuesday|tuesdays",
        "we|wed|weds|wednesday|wednesdays",
        "th|thu|thur|thurs|thursday|thursdays",
        "fr|fri|friday|fridays",
        "sa|sat|saturday|saturdays",
        "su|sun|sunday|sundays",
    };
    for (*day = 0; *day < SICP_COUNT(names); ++*day) {
        if (take(reader, names[*day])) {
            take(reader, ".");
            return true;
        }
    }
    return false;
}

/* This and read_days return one bit for each day, or zero if no day comes next. */
static unsigned read_day_range(struct reader *reader)
{
    if (take(reader, "daily|every day|everyday|all week|7 days a week|7 days"))
        return EVERY_DAY;
    if (take(reader, "weekdays|m-f"))
        return WEEKDAYS;
    if (take(reader, "weekends|weekend"))
        return EVERY_DAY & ~WEEKDAYS;
    unsigned first, last;
    if (!read_day(reader, &first))
        return 0;
    const char *before = reader->at;
    if (!take(reader, DASHES) || !read_day(reader, &last)) {
        reader->at = before;
        last = first;
    }
    unsigned days = 1U << last;
    for (; first != last; first = (first + 1) % 7)
        days |= 1U << first;
    return days;
}

static unsigned read_days(struct reader *reader)
{
    unsigned days = 0, more;
    const char *end = reader->at;
    while ((!days || take(reader, COMMAS)) && (more = read_day_range(reader))) {
        days |= more;
        end = reader->at;
    }
    reader->at = end;
    return days;
}

struct moment {
    unsigned minute;
    enum { BARE, TWO_DIGITS, CLOCK_24, CLOCK_12 } form; /* 9 or 9:30; 10:00; 09:00 or 17; 9am */
};

static size_t count_digits(const char *text)
{
    return strspn(text, "0123456789");
}

/* 9, 9:30, 9.30, 9h30 or 0930. */
static bool read_digits(struct reader *reader, struct moment *moment)
{
    const char *start = reader->at;
    size_t digits = count_digits(start);
    if (digits < 1 || digits > 4)
        return false;
    unsigned hour = (unsigned)strtoul(start, NULL, 10), minute = 0;
    reader->at += digits;
    if (digits > 2) {
        minute = hour % 100;
        hour /= 100;
    } else if (*reader->at && strchr(":.h", *reader->at) && count_digits(reader->at + 1) == 2) {
        minute = (unsigned)strtoul(reader->at + 1, NULL, 10);
        reader->at += 3;
    }
    bool has_two_digits = hour >= 10 && reader->at - start > 2;
    moment->minute = hour * 60 + minute;
    moment->form = *start == '0' || hour > 12 ? CLOCK_24 : has_two_digits ? TWO_DIGITS : BARE;
    return minute < 60 && moment->minute <= DAY && !count_digits(reader->at);
}

static bool read_moment(struct reader *reader, struct moment *moment)
{
    bool is_noon = take(reader, "noon|midday|12 noon");
    if (is_noon || take(reader, "midnight|12 midnight")) {
        *moment = (struct moment){is_noon ? NOON : 0, CLOCK_12};
        return true;
    }
    if (!read_digits(reader, moment))
        return false;
    bool is_pm = take(reader, "pm|p.m.|p.m");
    if (!is_pm && !take(reader, "am|a.m.|a.m")) {
        take(reader, "h|hrs|uhr");
        return true;
    }
    bool exists = moment->minute >= 60 && moment->minute < NOON + 60;
    *moment = (struct moment){moment->minute % NOON + (is_pm ? NOON : 0), CLOCK_12};
    return exists;
}

/* Whether the two ends can mean only what they say. 9-5pm and 12-5pm can, but 9-10pm may begin in
 * the morning or in the evening, and 9-5 is hardly a night. */
static bool is_clear(struct reader *reader, struct moment from, struct moment to)
{
    if (from.form == CLOCK_12)
        return to.form >= CLOCK_24;
    if (to.form == CLOCK_12)
        return from.form == CLOCK_24 ||
               (to.minute >= NOON && from.minute > to.minute - NOON && from.minute < to.minute);
    bool has_24_hours = from.form == CLOCK_24 || to.form == CLOCK_24;
    if (!has_24_hours && from.minute < EARLY)
        return false;
    reader->has_24_hours |= has_24_hours;
    reader->has_bare_span |= !has_24_hours && (from.form == BARE || to.form == BARE);
    bool is_night = from.minute >= NOON + 60 || (to.form == CLOCK_24 && to.minute < LATE);
    return from.minute <= to.minute || is_night;
}

/* A span that ends before it starts runs into the next day. */
static bool read_span(struct reader *reader, struct calendar_span *span)
{
    struct moment from, to;
    if (!read_moment(reader, &from) || !take(reader, DASHES) || !read_moment(reader, &to))
        return false;
    if (!is_clear(reader, from, to))
        return refuse(reader, WHICH_HALF);
    if (from.minute == to.minute || from.minute == DAY)
        return refuse(reader, "ends when it begins; write \"00:00-24:00\" or \"closed\"");
    if (to.minute == DAY - 1 && from.minute < to.minute)
        to.minute = DAY; /* or a screen would be switched off for a minute */
    *span = (struct calendar_span){
        (uint16_t)from.minute, (uint16_t)(to.minute < from.minute ? to.minute + DAY : to.minute)};
    return true;
}

static bool overlaps(const struct day *day, struct calendar_span span)
{
    for (size_t i = 0; i < day->count; i++)
        if (day->spans[i].from < span.to && span.from < day->spans[i].to)
            return true;
    return false;
}

/* Keeps the spans in the order of the day. */
static bool add_span(struct reader *reader, struct day *day, struct calendar_span span)
{
    if (overlaps(day, span))
        return refuse(reader, DAY_TWICE);
    if (day->count == IMPORT_DAY_SPANS_MAX)
        return refuse(reader, "has more than four spans in a day; write those in sicpd.conf");
    size_t place = day->count++;
    for (; place && day->spans[place - 1].from > span.from; place--)
        day->spans[place] = day->spans[place - 1];
    day->spans[place] = span;
    return true;
}

static bool read_times(struct reader *reader, struct day *day)
{
    *day = (struct day){0};
    if (take(reader, "closed|off"))
        return true;
    take(reader, "open");
    take(reader, "from");
    if (take(reader, "24/7|24x7|24-7|24 / 7|24 hours|24hours|24 hrs|24hrs|24 h|24h|all day|"
                     "always on|always open|always"))
        return add_span(reader, day, (struct calendar_span){0, DAY});
    struct calendar_span span;
    const char *end = reader->at;
    while (read_span(reader, &span) && add_span(reader, day, span)) {
        end = reader->at;
        take(reader, COMMAS);
    }
    reader->at = end;
    return day->count && !reader->problem;
}

/* A day may be named again as an exception, as in "daily 10-22, Sun 12-18", or for more hours, as
 * in "Mon-Fri 9-12, Mon-Fri 14-18". In "daily 18-23, Sun 10-14" it could be either. */
static bool apply(struct reader *reader, unsigned days, unsigned number, const struct day *times)
{
    struct day *day = &reader->week[number];
    unsigned earlier = reader->named_with[number];
    reader->named_with[number] = days;
    bool adds = earlier == days && day->count && times->count;
    for (size_t i = 0; adds && i < times->count; i++)
        if (!add_span(reader, day, times->spans[i]))
            return false;
    if (adds)
        return true;
    bool contradicts = !times->count;
    for (size_t i = 0; i < times->count; i++)
        contradicts |= overlaps(day, times->spans[i]);
    bool is_exception = contradicts && earlier != days && (earlier & days) == days;
    *day = *times;
    return !earlier || is_exception || refuse(reader, DAY_TWICE);
}

static bool at_rule_end(struct reader *reader)
{
    return take(reader, ";|.|" COMMAS) || !*reader->at;
}

/* Days and then their times, or times and then their days. Only the first rule can do without days,
 * and is then for all. */
static bool read_rule(struct reader *reader, bool is_first)
{
    struct day times;
    take(reader, "open");
    unsigned days = read_days(reader);
    if (days)
        take(reader, ":|-|,");
    if (days)
        take(reader, ";");
    if (!read_times(reader, &times))
        return false;
    if (!days) {
        take(reader, "on");
        days = read_days(reader);
        if ((!days && !is_first) || !at_rule_end(reader))
            return false;
        days = days ? days : EVERY_DAY;
    }
    for (unsigned number = 0; number < 7; number++)
        if (days & 1U << number && !apply(reader, days, number, &times))
            return false;
    return true;
}

static bool read_week(struct reader *reader)
{
    for (bool is_first = true; is_first || *reader->at; is_first = false) {
        if (!read_rule(reader, is_first))
            return refuse(reader, NOT_HOURS);
        while (take(reader, ";|.|" COMMAS))
            continue;
    }
    return !reader->has_bare_span || reader->has_24_hours || refuse(reader, WHICH_HALF);
}

static unsigned days_with(const struct day week[7], struct calendar_span span)
{
    unsigned days = 0;
    for (unsigned number = 0; number < 7; number++)
        for (size_t i = 0; i < week[number].count; i++)
            if (week[number].spans[i].from == span.from && week[number].spans[i].to == span.to)
                days |= 1U << number;
    return days;
}

static void spell(char *text, size_t size, unsigned days, struct calendar_span span)
{
    static const char *const names[] = {"Mon", "Tue", "Wed", "Thu", "Fri", "Sat", "Sun"};
    for (unsigned number = 0; number < 7; number++) {
        bool follows = days << 1 & 1U << number, goes_on = days >> 1 & 1U << number;
        if (days & 1U << number && !(follows && goes_on))
            sicp_append(text, size, "%s%s", follows ? "-" : *text ? "," : "", names[number]);
    }
    unsigned to = span.to > DAY ? span.to - DAY : span.to;
    sicp_append(text, size, " %02u:%02u-%02u:%02u", span.from / 60U, span.from % 60U, to / 60,
                to % 60);
}

const char *import_hours_parse(const char *text, struct import_hours *hours)
{
    char *simple = simplify(text);
    struct reader reader = {.at = simple};
    bool good = read_week(&reader);
    free(simple);
    *hours = (struct import_hours){0};
    if (!good)
        return reader.problem;
    for (unsigned number = 0; number < 7; number++) {
        for (size_t i = 0; i < reader.week[number].count; i++) {
            struct calendar_span span = reader.week[number].spans[i];
            unsigned days = days_with(reader.week, span);
            if (!(days & ((1U << number) - 1)))
                spell(hours->entries[hours->count++], sizeof hours->entries[0], days, span);
        }
    }
    return hours->count ? NULL
                        : "has no hour at which it is open; give the open days too, or set "
                          "In service to no";
}
