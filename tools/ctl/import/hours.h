/* Reads a week's opening hours as people type them, and spells them as expect_hours does. What
 * could mean two things is refused. No I/O, no state. */
#ifndef CTL_IMPORT_HOURS_H
#define CTL_IMPORT_HOURS_H

#include <stddef.h>

#define IMPORT_DAY_SPANS_MAX 4

struct import_hours {
    char entries[7 * IMPORT_DAY_SPANS_MAX][40]; /* such as "Mon-Fri 09:00-17:00" */
    size_t count;
};

/* Returns NULL, or the problem and its cure in words that follow the text. The same hours give the
 * same entries, however they are typed. */
const char *import_hours_parse(const char *text, struct import_hours *hours);

#endif
