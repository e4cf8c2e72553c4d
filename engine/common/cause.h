/* The causes of refusals and outcomes, in the words of the log and of sicpLastError. */
#ifndef ENGINE_COMMON_CAUSE_H
#define ENGINE_COMMON_CAUSE_H

#include "engine/common/request.h"
#include "protocol/link/link.h"

#define TWO_UNITS_FORMAT "two displays answer id %u; give one of them another id, in its menu"

/* Empty for a cause that needs no explanation, such as a read-back that agrees. */
const char *cause_text(enum fleet_cause cause);

/* The cause to give for an exchange that was refused or not answered. */
enum fleet_cause cause_of(enum sicp_outcome outcome);

/* The outcome of one target of a request that was refused for the target at `culprit`. */
struct fleet_outcome cause_unwritten(size_t target, size_t culprit, enum fleet_cause cause,
                                     const char *detail);

/* If the link knows why a display seems silent, such as replies that come too late, writes that to
 * `text` and returns true. */
bool cause_explain_silence(char text[FLEET_TEXT_SIZE], const struct display_view *display);

/* Adds "sicpVolume from 20 to 30", the separator, and "failed: ..." to the string in `text`. */
void cause_describe(char *text, size_t size, const char *object, int32_t old, const char *separator,
                    const struct fleet_outcome *outcome);
/* The same for a raw message: "raw 44 1E", the separator, and "answered with ACK". */
void cause_describe_raw(char *text, size_t size, const struct sicp_message *raw,
                        const char *separator, const struct fleet_outcome *outcome);

#endif
