/* The MIB's objects and labels as people write them: in any case, with or without - and _.
 * No I/O.
 */
#ifndef NAGIOS_NAMES_H
#define NAGIOS_NAMES_H

#include "mib/mib.h"
#include "nagios/report.h"

#define NAMES_NUMBER_SIZE 24

/* Takes "black-level" or "sicpBlackLevel". On failure, reports the nearest names. */
bool names_find_object(const char *text, size_t length, enum mib_name *object,
                       struct report *report);

/* A label or a decimal number, as a value of an object that is no string. */
bool names_find_value(enum mib_name object, const char *text, size_t length, int64_t *value);

/* The value's label, or else its digits, which go into `digits`. */
const char *names_show_value(enum mib_name object, int64_t value, char digits[NAMES_NUMBER_SIZE]);

/* The object's labels, separated by spaces and cut to `size`. Returns `text`. */
const char *names_list_labels(enum mib_name object, char *text, size_t size);

#endif
