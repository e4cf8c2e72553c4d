/* Reads a capture as the agent would, and finds the replies that it misreads or does not know. */
#ifndef CTL_FINDINGS_H
#define CTL_FINDINGS_H

#include "tools/capture/capture.h"

#include <jansson.h>

/* Gives each exchange a note of its meaning. Returns an array with an object for each distinct
 * finding: its `kind`, the `setting`, the opcodes and payloads of `get` and `reply`, and the
 * `problem` in words. All of it is printable ASCII. */
json_t *ctl_findings(struct capture *capture, const struct sicp_detect *detect);

#endif
