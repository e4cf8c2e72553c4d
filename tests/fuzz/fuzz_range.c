/* Input: a threshold, as given to a plugin's -w or -c. */
#include "nagios/range.h"
#include "tests/fuzz/fuzz.h"

#include <math.h>

/* Perfdata has six decimals. */
static bool is_near(double a, double b)
{
    return a == b || fabs(a - b) <= 1e-6;
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    struct range range = {0}, again;
    if (range_parse((const char *)data, size, &range)) {
        assert(!range.given && !range_alerts(&range, 1));
        return 0;
    }
    assert(range.given && range.low <= range.high);
    assert(range_alerts(&range, range.low) == range.inside);
    assert(range_alerts(&range, range.high) == range.inside);
    assert(isinf(range.low) || range_alerts(&range, range.low - 1) != range.inside);
    assert(isinf(range.high) || range_alerts(&range, range.high + 1) != range.inside);

    struct range of_none = range_of_total(range, 0);
    assert(!of_none.percent && of_none.low <= of_none.high);

    char text[RANGE_TEXT_SIZE];
    range_format(&range, text);
    assert(strspn(text, "@~:-.%0123456789") == strlen(text));
    assert(!range_parse(text, strlen(text), &again));
    assert(again.inside == range.inside && again.percent == range.percent);
    assert(is_near(again.low, range.low) && is_near(again.high, range.high));
    return 0;
}
