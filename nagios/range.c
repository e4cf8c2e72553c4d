#include "nagios/range.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#define NUMBER_SIZE 28
#define NUMBER_LIMIT 1e15

/* strtod alone would also take blanks, hex, exponents, "inf" and "nan". */
static bool parse_number(const char *text, size_t length, double *number)
{
    char copy[NUMBER_SIZE];
    if (length == 0 || length >= sizeof copy)
        return false;
    memcpy(copy, text, length);
    copy[length] = '\0';
    if (strspn(copy, "+-.0123456789") != length)
        return false;
    char *end;
    *number = strtod(copy, &end);
    return *end == '\0' && fabs(*number) < NUMBER_LIMIT;
}

static bool parse_ends(const char *text, size_t length, struct range *range)
{
    const char *colon = memchr(text, ':', length);
    if (!colon)
        return parse_number(text, length, &range->high);

    size_t before = (size_t)(colon - text), after = length - before - 1;
    if (before == 1 && text[0] == '~')
        range->low = -INFINITY;
    else if (before > 0 && !parse_number(text, before, &range->low))
        return false;
    return after > 0 ? parse_number(colon + 1, after, &range->high) : before > 0;
}

const char *range_parse(const char *text, size_t length, struct range *range)
{
    struct range parsed = range_up_to(INFINITY);
    if (length > 0 && text[0] == '@') {
        parsed.inside = true;
        text++;
        length--;
    }
    if (length > 0 && text[length - 1] == '%') {
        parsed.percent = true;
        length--;
    }
    if (!parse_ends(text, length, &parsed))
        return "write a range such as 10, 10:, ~:10, 10:20 or @10:20";
    if (parsed.low > parsed.high)
        return "its start, which is 0 unless given, lies above its end";
    *range = parsed;
    return NULL;
}

struct range range_up_to(double high)
{
    return (struct range){.given = true, .high = high};
}

static double share(double percent, double total)
{
    return isinf(percent) ? percent : percent * total / 100;
}

struct range range_of_total(struct range range, double total)
{
    if (!range.percent)
        return range;
    range.percent = false;
    range.low = share(range.low, total);
    range.high = share(range.high, total);
    return range;
}

bool range_alerts(const struct range *range, double value)
{
    return range->given && range->inside == (range->low <= value && value <= range->high);
}

/* Not %g: readers of perfdata do not all take exponents. */
static void format_number(double number, char text[NUMBER_SIZE])
{
    snprintf(text, NUMBER_SIZE, "%.6f", number);
    size_t length = strlen(text);
    while (text[length - 1] == '0')
        length--;
    text[text[length - 1] == '.' ? length - 1 : length] = '\0';
}

const char *range_format(const struct range *range, char text[RANGE_TEXT_SIZE])
{
    text[0] = '\0';
    if (!range->given)
        return text;
    char low[NUMBER_SIZE] = "~", high[NUMBER_SIZE] = "";
    if (!isinf(range->low))
        format_number(range->low, low);
    if (!isinf(range->high))
        format_number(range->high, high);
    bool short_form = range->low == 0 && !isinf(range->high);
    snprintf(text, RANGE_TEXT_SIZE, "%s%s%s%s%s", range->inside ? "@" : "", short_form ? "" : low,
             short_form ? "" : ":", high, range->percent ? "%" : "");
    return text;
}
