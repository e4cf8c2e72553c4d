/* What may be written to a display. Asked when a write arrives, and again before its Set. */
#ifndef ENGINE_WRITE_RULES_H
#define ENGINE_WRITE_RULES_H

#include "engine/write/write.h"

/* Each returns the cause of a refusal, or this. */
#define NO_OBJECTION CAUSES

/* The configuration's say. `raw` may be NULL. */
enum fleet_cause rules_permit(const struct config_display *config, const struct sicp_change *change,
                              const struct sicp_message *raw);
/* Whether a silent display, if its framing is not the presumed one, would take a raw message for
 * a dangerous command that it is not allowed. */
bool rules_hidden_danger(const struct display *display, const struct sicp_message *raw);
/* Whether it is the wrong unit, is starting or does not answer. */
enum fleet_cause rules_reach(const struct display *display, enum write_kind kind);
/* Whether its dialect takes the change, and its link the address that it would get. */
enum fleet_cause rules_fit(const struct display *display, const struct sicp_change *change);

/* The write's Set, if it is still allowed. Sets `misfit` for CAUSE_MISFIT. */
enum fleet_cause rules_request(const struct write *write, struct sicp_request *request,
                               const char **misfit);

/* The monitor id that the write gives its display, which may be the one that it has. */
uint8_t rules_new_id(const struct write *write);

#endif
