/* Results go to standard output, as a table or as JSON; messages go to standard error. */
#ifndef CTL_OUTPUT_H
#define CTL_OUTPUT_H

#include "protocol/base.h"

#include <jansson.h>

#define CTL_ERROR_SIZE 2048

/* Prints "sicpctl: " and a line. Returns false, for callers that fail with it. */
bool ctl_error(const char *format, ...) SICP_PRINTF(1, 2);

/* Both take over the reference. */
void ctl_print_json(json_t *value);
/* `rows` is an array of objects, and `columns` lists their keys up to a NULL. A missing or null
 * cell is left blank. */
void ctl_print_table(json_t *rows, const char *const *columns, bool heading);

#endif
