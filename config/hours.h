/* The texts of expect_hours and special_days. No I/O, no state. */
#ifndef CONFIG_HOURS_H
#define CONFIG_HOURS_H

#include "config/calendar.h"

#define CONFIG_SPANS_MAX 7 /* that one text can give */

/* Reads weekly hours, such as "Mon-Fri 08:00-20:00". Returns the number of spans, or zero if the
 * text is not days followed by two times. */
size_t config_hours_parse(const char *text, struct calendar_span spans[CONFIG_SPANS_MAX]);

/* Reads a special day, such as "12-25 closed" or "2027-03-01..2027-03-14 08:00-12:00, 14:00-18:00".
 * Returns the number of entries; or zero, with `problem` set to words that follow the text. */
size_t config_special_parse(const char *text, struct calendar_special days[CONFIG_SPANS_MAX],
                            const char **problem);

#endif
