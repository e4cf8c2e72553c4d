/* Which form of a command a display has, where the documents give several: what its reports show,
 * and what stays open. Labels are only the first guess. No I/O, no state. */
#ifndef SICP_FORM_H
#define SICP_FORM_H

#include "protocol/row.h"

/* Adds to the profile what the report shows, so that its model can decode the report. Returns
 * whether the profile has changed. */
bool sicp_learn(struct sicp_profile *profile, const struct sicp_message *get,
                const struct sicp_message *report);

/* NULL, or in words why the row stands for a form that is not known, and which key settles it. */
const char *sicp_unsettled(const struct sicp_row *row);
/* Whether the bytes for this value would depend on such a form. */
bool sicp_is_guess(const struct sicp_row *row, int32_t value);

#endif
