/* What a plugin prints, and its exit status:
 *
 *   SICP TEMPERATURE CRITICAL - subject: problem, problem, fact | perfdata
 *   detail
 *
 * Any text may be passed in. Whatever a monitoring system would take for syntax is replaced, and
 * each part is cut to its size here, so the whole stays under the 8 KiB that Nagios keeps.
 * A report starts zeroed. Only report_print does I/O.
 */
#ifndef NAGIOS_REPORT_H
#define NAGIOS_REPORT_H

#include "nagios/range.h"

#include <stdint.h>
#include <stdio.h>

#define PRINTF_LIKE(at) __attribute__((format(printf, at, (at) + 1)))

enum state { STATE_OK, STATE_WARNING, STATE_CRITICAL, STATE_UNKNOWN };

struct thresholds {
    struct range warning, critical;
};

struct report {
    enum state state;
    const char *title; /* or NULL */
    char subject[512], problems[1024], facts[512], perfdata[512], details[5120];
};

const char *state_name(enum state state);
enum state thresholds_judge(const struct thresholds *thresholds, double value);

void report_subject(struct report *report, const char *format, ...) PRINTF_LIKE(2);
/* " (site, location)", to follow a name. What is empty or said twice is left out. */
struct place {
    char text[384];
};
struct place report_place(const char *site, const char *location);
void report_location(struct report *report, struct place place);

/* Adds a clause to the first line. The worst state wins: CRITICAL, WARNING, UNKNOWN, OK. */
void report_note(struct report *report, enum state state, const char *format, ...) PRINTF_LIKE(3);

/* Raises the state for a cause that the first line has already. */
void report_raise(struct report *report, enum state state);

/* Adds UNKNOWN and returns false, for `return report_fail(...)`. */
bool report_fail(struct report *report, const char *format, ...) PRINTF_LIKE(2);

/* Adds a further line. False if it would not fit; there is still room for report_last then. */
bool report_detail(struct report *report, const char *format, ...) PRINTF_LIKE(2);
void report_last(struct report *report, const char *format, ...) PRINTF_LIKE(2);

/* `label` and `limits` ("min;max") are constants of ours, never text from an agent. */
struct metric {
    const char *label, *unit, *limits;
    int64_t value;
    struct thresholds thresholds;
};
void report_metric(struct report *report, struct metric metric);

void report_print(const struct report *report, FILE *out);

#endif
