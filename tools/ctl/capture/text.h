/* Makes the text of a capture's file from a recording. */
#ifndef CTL_CAPTURE_TEXT_H
#define CTL_CAPTURE_TEXT_H

#include "tools/ctl/capture/recorder.h"

/* Gives the capture its origin and its notes and, without --keep-private, takes out what is
 * private. Returns what ctl_findings does. */
json_t *ctl_recording_review(const struct ctl_session *session, struct ctl_recording *recording);

/* For a recording that has been reviewed. `remarks` go into the comment at its top as they are, so
 * they must hold nothing private. The caller frees the text. */
char *ctl_recording_text(const struct ctl_recording *recording, bool keep_private,
                         const char *remarks);

/* Adds "dialect sicp-2.07, version 2.07, platform generic, group framing" to `text`. */
void ctl_profile_append(char *text, size_t size, const struct sicp_detect *detect);

#endif
