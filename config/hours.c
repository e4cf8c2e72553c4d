#include "config/hours.h"

#include <ctype.h>
#include <string.h>
#include <strings.h>

#define DAY (24U * 60)
#define WEEK (7 * DAY)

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

static bool read_digits(const char **at, size_t least, unsigned *number)
{
    size_t length = strspn(*at, "0123456789");
    if (length < least || length > 2)
        return false;
    for (*number = 0; length; length--)
        *number = *number * 10 + (unsigned)(*(*at)++ - '0');
    return true;
}

static bool read_time(const char **at, unsigned *minute)
{
    unsigned hours, minutes;
    *at += strspn(*at, " ");
    if (!read_digits(at, 1, &hours) || !skip(at, ":") || !read_digits(at, 2, &minutes))
        return false;
    *minute = hours * 60 + minutes;
    return minutes < 60 && *minute <= DAY;
}

size_t config_hours_parse(const char *text, struct config_span spans[CONFIG_SPANS_MAX])
{
    unsigned days = read_days(&text);
    unsigned from, to;
    if (!read_time(&text, &from) || !skip_dash(&text) || !read_time(&text, &to) ||
        text[strspn(text, " ")] || from == to || from == DAY)
        return 0;
    if (to < from)
        to += DAY;

    size_t count = 0;
    for (unsigned day = 0; day < 7; day++) {
        if (!(days & 1U << day))
            continue;
        unsigned end = day * DAY + to;
        spans[count++] =
            (struct config_span){(uint16_t)(day * DAY + from), (uint16_t)(end < WEEK ? end : WEEK)};
        if (end > WEEK)
            spans[count++] = (struct config_span){0, (uint16_t)(end - WEEK)};
    }
    return count;
}
