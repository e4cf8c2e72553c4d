/* A write: one Set to one display, and what it tells the front, the view and the log.
 *
 * plan.c makes it, and queue.c gives it its turn. step.c takes it as far as its Set, and verify.c
 * or start.c confirms it. It is held by its display's queue and by its batch, and the last to let
 * go frees it.
 */
#ifndef ENGINE_WRITE_WRITE_H
#define ENGINE_WRITE_WRITE_H

#include "engine/display/display.h"
#include "engine/write/stage.h"

/* One batch's writes to a display are sent in this order. */
enum write_kind {
    KIND_POWER_ON,
    KIND_SOURCE,
    KIND_SETTING,
    KIND_POWER_OFF,
    KIND_RESTART,
    KIND_RAW
};

/* What goes with one of a write's `changes`: its cell in the request, and the value that it
 * replaces. */
struct write_part {
    size_t target; /* the cell's place in the request */
    const char *object;
    int32_t old;
};

/* How a batch waits for its writes. They set the timer when one fails, or when none is awaited any
 * more. */
struct write_waiter {
    struct sicp_timer timer;
    size_t awaited;
    bool failing; /* a write has failed, so the batch is about to withdraw the unsent ones */
};

struct write_options {
    enum fleet_mode mode;
    enum fleet_cause refusal; /* why the write can only fail, or NO_OBJECTION if it may be sent */
    sicp_time start_at;
    /* The Set is not sent after this. Unless the write is async, the front gets its verdict by then
     * too. Zero until an async write has its turn. */
    sicp_time deadline;
    unsigned wait; /* if not zero, the seconds that the value has to show */
    char *by;      /* this, `asker` and `dry_run` are copied from the request */
    uint64_t asker;
    bool dry_run;
    bool async;        /* the front may be told "accepted" while the write goes on */
    bool read_old;     /* read the old value first, since the write may have to be undone */
    bool before_start; /* rehearsed behind a power on, so standby may refuse its reading */
    bool undone;       /* it was confirmed in time for its batch to plan an undo */
    bool withdrawn;    /* no Set of it may go out any more */
    uint32_t *groups;  /* the indexes of the groups through which the request names the display */
    size_t group_count;
    enum config_addressing addressing;
    uint8_t group_id;
};

/* What a write has found out during its present turn. Each turn starts this afresh. */
struct write_turn {
    uint32_t session; /* the link's session in which the unit was identified; zero if any will do */
    unsigned tries, reconnects;
    bool unidentified; /* the display had to give its serial code, and did not */
    /* Power off: ask for the serial code only if the display proves to be on. */
    bool identifies_later;
    bool power_read, was_on;
    unsigned items_read; /* network parameters that have been read */
    unsigned items_sent; /* network parameters that have been sent, for the last Set to apply */
    bool sends_item;     /* the Set in progress is one of those, and not the last */
    bool has_report;
    /* The display's report of the command, or its reply to a raw message. */
    struct sicp_message report;
    struct sicp_peer new_id; /* the peer for a new monitor id, while that is checked */
};

/* What has come of the write's Sets. It may be sent more than once. */
struct write_sending {
    unsigned count;
    sicp_time at;
    unsigned framings; /* a bit for each framing in which it was sent */
    bool acknowledged;
    bool lost;               /* the read-back has shown that the last Set had no effect */
    bool superseded_earlier; /* it cut short the read-back of an earlier write */
    /* It gave the display another address and cannot be read back, so any answer at that address
     * confirms it. */
    bool moved;
    bool starts;     /* the display was told to start */
    unsigned probes; /* the `probes` of the display's start that the write has acted on */
    sicp_time read_at, shows_by;
    /* Before this time, a report of the wanted value proves nothing: it may be what the display had
     * before an earlier write, which has yet to take effect. */
    sicp_time proves_from;
    unsigned misses;    /* read-backs that did not settle the outcome */
    size_t cells_shown; /* network parameters that have been read back */
    enum sicp_framing framing_before;
};

struct write {
    struct sicp_wake wake;   /* first, so that its callback finds the write */
    struct display *display; /* NULL once its queue has let go */
    TAILQ_ENTRY(write) entry;
    struct write *next_planned;
    unsigned holders;
    struct write_waiter *waiter; /* NULL once the batch no longer waits for this write */

    enum write_kind kind;
    uint32_t unit;
    const struct sicp_model *model;
    const struct sicp_command *command; /* NULL for a raw message, or until the dialect is known */
    struct sicp_message raw;
    size_t count;
    struct sicp_change *changes;
    struct write_part *parts;
    /* All fields of its command before the Set, which resets some. */
    int32_t old_fields[SICP_FIELDS_MAX];
    struct write_options options;

    enum write_stage stage;
    bool on_link; /* the link's exchange in progress is for this write */
    struct write_turn turn;
    struct write_sending sending;

    bool decided;                 /* `outcome` holds a verdict, and not just "accepted" */
    struct fleet_outcome outcome; /* write_outcome adds the fields that differ for each cell */
    char *detail, *wake_error;
};

/* The caller holds the new write, which is in no queue yet. */
struct write *write_new(struct display *display, enum write_kind kind);
void write_add(struct write *write, const struct sicp_change *change, struct write_part part);
void write_release(struct write *write);

/* `command` is NULL if the display's model has none for the change. */
enum write_kind write_kind_of(const struct sicp_command *command, const struct sicp_change *change);
/* Whether it matters which input is showing: the setting is kept for each input, or its Set carries
 * the present source along. */
bool write_depends_on_input(const struct write *write);
bool write_selects_input(const struct write *write);
/* How long after its Set the display may still report the old value. */
sicp_time write_time_to_show(const struct write *write);
/* Whether the write's Set has yet to go out, or to be answered. */
bool write_is_before_set(const struct write *write);
/* Whether a Set of the write has gone out and was not refused, or is on the wire now. */
bool write_is_sent(const struct write *write);
/* Whether the write has a verdict that makes its batch fail. */
bool write_has_failed(const struct write *write);
/* Notes, from the cache, the values that the write replaces. */
void write_note_old(struct write *write);
struct fleet_outcome write_outcome(const struct write *write, size_t part);

/* Puts the write at the end of its display's queue. */
void write_enqueue(struct write *write, uint64_t batch, struct write_waiter *waiter);
void write_move(struct write *write, enum write_event event);

/* Tells a FLEET_PROMPT batch not to wait for the verdict. Until there is one, fronts see
 * `state`. */
void write_accept(struct write *write, enum fleet_write_state state);
/* Sets the words that explain the next verdict. Copies the text, which may be NULL. */
void write_detail(struct write *write, const char *text);
/* write_decide gives a verdict that a read-back may yet correct. write_finish gives the final one
 * and ends the write, unless it has ended. A failure also fails the waiting writes that depend on
 * it. */
void write_decide(struct write *write, enum fleet_write_state state, enum fleet_cause cause);
void write_finish(struct write *write, enum fleet_write_state state, enum fleet_cause cause);
/* Ends the write with the verdict that it has. With none, it is unconfirmed if it may have taken
 * effect, and else failed. */
void write_abandon(struct write *write, enum fleet_cause cause);

/* Keeps any further Set of the write from going out. */
void write_withdraw(struct write *write);

/* Logs a write or its refusal. `by` may be NULL. */
void write_log(const struct display *display, const char *what, const char *by);

/* Sends Wake-on-LAN, if the write's display has a MAC. */
void write_wake(struct write *write);
/* The Set may or may not have taken effect, so the cached values that it touches are dropped. */
void write_invalidate_cache(struct write *write);

#endif
