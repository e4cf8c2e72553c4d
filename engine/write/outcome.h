/* A write's verdict, and all who hear of it: its batch, the view, the log, managers, and the writes
 * that depend on it. */
#ifndef ENGINE_WRITE_OUTCOME_H
#define ENGINE_WRITE_OUTCOME_H

#include "engine/write/write.h"

/* How a batch waits for its writes. They set the timer when none is awaited any more, or when one
 * fails that takes the others with it. */
struct write_waiter {
    struct sicp_timer timer;
    size_t awaited;
    bool failing; /* the batch is about to withdraw the writes that are not sent */
    const struct fleet_request *request;
};

/* Makes a write that has just been queued pending, with the batch waiting for it. */
void outcome_open(struct write *write, struct write_waiter *waiter);
/* The batch is gone. */
void outcome_forget_waiter(struct write *write);

/* Tells a FLEET_PROMPT batch not to wait for the verdict. Until there is one, fronts see
 * `state`. */
void outcome_accept(struct write *write, enum fleet_write_state state);
/* Gives a verdict that a read may yet correct. */
void outcome_decide(struct write *write, enum fleet_write_state state, enum fleet_cause cause);
/* Takes that verdict back, since the write is sent again. */
void outcome_reopen(struct write *write);
/* Notes what a read has shown in place of the written value. */
void outcome_note_shown(struct write *write, struct sicp_change shown);

/* These give the final verdict, unless there is one, and end the write. `detail` may be NULL. */
void outcome_confirm(struct write *write, enum fleet_cause cause);
void outcome_fail(struct write *write, enum fleet_cause cause, const char *detail);
void outcome_doubt(struct write *write, enum fleet_cause cause, const char *detail);
/* Confirmed if the Set was acknowledged, and else unconfirmed: for what cannot be read back. */
void outcome_by_reply(struct write *write);
/* The verdict that the write has. With none, it is unconfirmed if it may have taken effect, and
 * else failed. */
void outcome_abandon(struct write *write, enum fleet_cause cause, const char *detail);

/* Whether the write has a verdict that makes its batch fail. */
bool outcome_has_failed(const struct write *write);
struct fleet_outcome outcome_of(const struct write *write, size_t part);

#define OUTCOME_TEXT_SIZE (3 * (size_t)FLEET_TEXT_SIZE)
/* Puts a cell's outcome into words. Of `cell`, only `object` and `raw` count. */
void outcome_describe(char text[OUTCOME_TEXT_SIZE], const struct display *display,
                      const struct fleet_target *cell, int32_t old, const char *separator,
                      struct fleet_outcome outcome);
/* Logs a write or its refusal. `by` may be NULL. */
void outcome_log(const struct display *display, const char *what, const char *by);

#endif
