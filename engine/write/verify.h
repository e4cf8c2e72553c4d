/* Confirms a write after its Set. An ACK confirms it at once, and puts the value in the cache. The
 * value is then read back, which has the last word: it confirms a write that had no ACK, and fails
 * one that the display acknowledged and ignored. A write that starts the display is confirmed in
 * start.c instead. step.c confirms those with nothing to read back: a raw message, a rehearsal, or
 * a power state that was so already. */
#ifndef ENGINE_WRITE_VERIFY_H
#define ENGINE_WRITE_VERIFY_H

#include "engine/write/write.h"

/* Call it when the Set has gone out and was not refused. `multicast`: no reply could be
 * expected. */
void verify_begin(struct write *write, bool acknowledged, bool multicast);

void verify_prepare(struct write *write, struct sicp_exchange *exchange);
void verify_handle_result(struct write *write, const struct sicp_result *result);

/* Changes a report to show the values of earlier writes that were acknowledged and not yet read
 * back. */
void verify_amend_report(const struct write *write, struct sicp_message *report);

#endif
