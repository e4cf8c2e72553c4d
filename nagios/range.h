/* Thresholds in the Monitoring Plugins' range syntax. No I/O.
 *
 *   10     alert outside 0..10       10:20    alert outside 10..20
 *   10:    alert below 10            @10:20   alert inside 10..20
 *   ~:10   alert above 10            10%      as 10, in percent of a total
 *
 * Ends are inclusive. A zeroed struct is "no threshold", which never alerts.
 */
#ifndef NAGIOS_RANGE_H
#define NAGIOS_RANGE_H

#include <stdbool.h>
#include <stddef.h>

#define RANGE_TEXT_SIZE 64

struct range {
    bool given, inside, percent;
    double low, high; /* may be infinite */
};

/* Returns NULL, or what is wrong with the text; `range` is then untouched. */
const char *range_parse(const char *text, size_t length, struct range *range);

/* The range that alerts outside 0..high. */
struct range range_up_to(double high);

/* Turns a range in percent into one in the units of `total`. Others come back as they are. */
struct range range_of_total(struct range range, double total);

bool range_alerts(const struct range *range, double value);

/* As perfdata wants it: empty for no threshold. Returns `text`. */
const char *range_format(const struct range *range, char text[RANGE_TEXT_SIZE]);

#endif
