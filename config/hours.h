/* Weekly hours, such as "Mon-Fri 08:00-20:00". No I/O, no state. */
#ifndef CONFIG_HOURS_H
#define CONFIG_HOURS_H

#include "config/loaded.h"

/* One for each day, and one more where Sunday's runs into Monday. */
#define CONFIG_SPANS_MAX 8

/* Returns the number of spans, or zero if the text is not days followed by two times. */
size_t config_hours_parse(const char *text, struct config_span spans[CONFIG_SPANS_MAX]);

#endif
