#include "config/hours.h"

#include <ctype.h>
#include <string.h>
#include <strings.h>

#define DAY ((unsigned)CALENDAR_DAY_MINUTES)
#define LEAP_YEAR 2000
#define DAYS_OF_LEAP_YEAR 366

static bool skip(const char **at, const char *word)
{
    *at += strspn(*at, " ");
    if (strncmp(*at, word, strlen(word)) != 0)
        return false;
    *at += strlen(word);
    return true;
}

static bool skip_dash(const char **at)
{
    return skip(at, "-") || skip(at, "\u2013");
}

static bool read_day(const char **at, unsigned *day)
{
    static const char *const names[] = {"monday", "tuesday",  "wednesday", "thursday",
                                        "friday", "saturday", "sunday"};
    *at += strspn(*at, " ");
    size_t length = 0;
    while (isalpha((unsigned char)(*at)[length]))
        length++;
    for (*day = 0; length >= 3 && *day < 7; ++*day) {
        if (strncasecmp(*at, names[*day], length) == 0) {
            *at += length;
            return true;
        }
    }
    return false;
}

/* One bit for each day; zero if they cannot be read. */
static unsigned read_days(const char **at)
{
    if (isdigit((unsigned char)(*at)[strspn(*at, " ")]))
        return 0x7F;
    unsigned days = 0;
    do {
        unsigned first, last;
        if (!read_day(at, &first))
            return 0;
        last = first;
        if (skip_dash(at) && !read_day(at, &last))
            return 0;
        for (; first != last; first = (first + 1) % 7)
            days |= 1U << first;
        days |= 1U << last;
    } while (skip(at, ","));
    return days;
}

static bool read_digits(const char **at, size_t least, size_t most, unsigned *number)
{
    size_t length = strspn(*at, "0123456789");
    if (length < least || length > most)
        return false;
    for (*number = 0; length; length--)
        *number = *number * 10 + (unsigned)(*(*at)++ - '0');
    return true;
}

static bool read_time(const char **at, unsigned *minute)
{
    unsigned hours, minutes;
    *at += strspn(*at, " ");
    if (!read_digits(at, 1, 2, &hours) || !skip(at, ":") || !read_digits(at, 2, 2, &minutes))
        return false;
    *minute = hours * 60 + minutes;
    return minutes < 60 && *minute <= DAY;
}

/* A span that ends before it starts runs into the next day. */
static bool read_span(const char **at, struct calendar_span *span)
{
    unsigned from, to;
    if (!read_time(at, &from) || !skip_dash(at) || !read_time(at, &to) || from == to || from == DAY)
        return false;
    *span = (struct calendar_span){(uint16_t)from, (uint16_t)(to < from ? to + DAY : to)};
    return true;
}

static bool is_blank(const char *text)
{
    return !text[strspn(text, " ")];
}

size_t config_hours_parse(const char *text, struct calendar_span spans[CONFIG_SPANS_MAX])
{
    unsigned days = read_days(&text);
    struct calendar_span span;
    if (!read_span(&text, &span) || !is_blank(text))
        return 0;
    size_t count = 0;
    for (unsigned day = 0; day < 7; day++)
        if (days & 1U << day)
            spans[count++] = (struct calendar_span){(uint16_t)(day * DAY + span.from),
                                                    (uint16_t)(day * DAY + span.to)};
    return count;
}

/* `day` becomes INT32_MIN for a date that does not exist. */
static bool read_date(const char **at, int32_t *day, bool *yearly)
{
    unsigned year, month, day_of_month;
    *at += strspn(*at, " ");
    *yearly = !read_digits(at, 4, 4, &year);
    if (!(*yearly || skip_dash(at)) || !read_digits(at, 1, 2, &month) || !skip_dash(at) ||
        !read_digits(at, 1, 2, &day_of_month))
        return false;
    *day = calendar_day_of(*yearly ? LEAP_YEAR : (int)year, (int)month, (int)day_of_month);
    return true;
}

#define NOT_SPECIAL                                                                                \
    "is not a date or range with its hours, such as \"12-25 closed\", \"2026-12-24 08:00-14:00\" " \
    "or \"2027-03-01..2027-03-14 closed\""

/* Returns the problem, or NULL. */
static const char *read_range(const char **at, struct calendar_special *range)
{
    if (!read_date(at, &range->first, &range->yearly))
        return NOT_SPECIAL;
    bool yearly = range->yearly;
    range->last = range->first;
    if (skip(at, "..") && !read_date(at, &range->last, &yearly))
        return NOT_SPECIAL;
    if (range->first == INT32_MIN || range->last == INT32_MIN)
        return "has a date that does not exist; write the month before the day, as in 12-25";
    if (yearly != range->yearly)
        return "has a year at one end only; give it at both, or at neither for every year";
    /* A yearly range may cross the New Year. One that would then fill most of the year has more
     * likely been typed the wrong way round. */
    if (yearly && range->first - range->last >= DAYS_OF_LEAP_YEAR / 2)
        range->last += DAYS_OF_LEAP_YEAR;
    return range->last < range->first ? "runs backwards; put the earlier date first" : NULL;
}

size_t config_special_parse(const char *text, struct calendar_special days[CONFIG_SPANS_MAX],
                            const char **problem)
{
    struct calendar_special range = {0};
    if ((*problem = read_range(&text, &range)))
        return 0;
    size_t count = 0;
    text += strspn(text, " ");
    if (strncasecmp(text, "closed", strlen("closed")) == 0) {
        text += strlen("closed");
        days[count++] = range;
    } else {
        do {
            if (count == CONFIG_SPANS_MAX || !read_span(&text, &range.span)) {
                *problem = NOT_SPECIAL;
                return 0;
            }
            days[count++] = range;
        } while (skip(&text, ","));
    }
    *problem = is_blank(text) ? NULL : NOT_SPECIAL;
    return *problem ? 0 : count;
}
