/* What may be written to a display. These are checked when a write arrives, and again before its
 * Set. */
#ifndef ENGINE_WRITE_RULES_H
#define ENGINE_WRITE_RULES_H

#include "engine/write/write.h"

/* Checks in_service, read_only and allow_dangerous. `raw` may be NULL. */
enum fleet_cause rules_permit(const struct config_display *config, const struct sicp_change *change,
                              const struct sicp_message *raw);
/* Whether a silent display, if its framing is not the presumed one, would take a raw message for
 * a dangerous command that it is not allowed. */
bool rules_hidden_danger(const struct display *display, const struct sicp_message *raw);
/* Checks the display's state: it may be the wrong unit, be starting, or not answer. */
enum fleet_cause rules_reach(const struct display *display, enum write_kind kind);
/* Whether that cause may be out of date, since the display could answer by now. */
bool rules_is_unreached(enum fleet_cause cause);
/* Checks that the display's model takes the change, and that a new monitor id is free on its link.
 * If only a report can show which values the command takes, any mode with time for one lets the
 * value pass until then. */
enum fleet_cause rules_fit(const struct display *display, const struct sicp_change *change,
                           enum fleet_mode mode);
/* Whether the change goes in the Set of the write, which is bound to a command. */
bool rules_shares_frame(const struct write *write, const struct sicp_change *change);

/* Whether a display that does not answer is probed once more before a write is held against it. A
 * SET has no time for that, and a client of one display has done it already. */
bool rules_looks_first(enum fleet_mode mode, bool is_member);
/* Whether the write reads the old value first, since it may have to be undone. The only write of a
 * SET does not: if another subagent's part then fails, the value of the last poll is put back. */
bool rules_reads_old(const struct write *write);

/* Builds the write's Set, if it is still allowed. With CAUSE_MISFIT, `misfit` says what does not
 * fit. */
enum fleet_cause rules_request(const struct write *write, struct sicp_request *request,
                               const char **misfit);

/* The monitor id that the display will have after the write. For most writes that is its present
 * one. */
uint8_t rules_new_id(const struct write *write);

#endif
