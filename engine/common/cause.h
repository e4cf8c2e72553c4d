/* The causes of refusals and outcomes, in the words of the log and of sicpLastError. */
#ifndef ENGINE_COMMON_CAUSE_H
#define ENGINE_COMMON_CAUSE_H

#include "engine/common/request.h"
#include "protocol/link/link.h"

/* Empty for one that needs no words. */
const char *cause_text(enum fleet_cause cause);

/* Of an exchange that went wrong. */
enum fleet_cause cause_of(enum sicp_outcome outcome);

/* Where the link knows why a display seems silent, says so in `text` and returns true. */
bool cause_explain_silence(char text[FLEET_TEXT_SIZE], const struct display_view *display);

/* Adds "sicpVolume from 20 to 30", the separator, and "failed: ..." to the string in `text`. */
void cause_describe(char *text, size_t size, const char *object, int32_t old, const char *separator,
                    const struct fleet_outcome *outcome);
/* Likewise "raw 44 1E", the separator, and "answered with ACK". */
void cause_describe_raw(char *text, size_t size, const struct sicp_message *raw,
                        const char *separator, const struct fleet_outcome *outcome);

#endif
