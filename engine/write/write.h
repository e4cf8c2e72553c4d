/* A write: one Set to one display, and what it tells the front, the view and the log.
 *
 * plan.c makes it, queue.c gives it its turn, step.c takes it to its Set and verify.c beyond. It
 * is held by its display's queue and by its batch, and the last to let go frees it.
 */
#ifndef ENGINE_WRITE_WRITE_H
#define ENGINE_WRITE_WRITE_H

#include "engine/display/display.h"
#include "engine/write/stage.h"

/* The first four are the order of one batch's writes to a display. */
enum write_kind {
    KIND_POWER_ON,
    KIND_SOURCE,
    KIND_SETTING,
    KIND_POWER_OFF,
    KIND_RESTART,
    KIND_RAW
};

/* One cell, beside its change. */
struct write_part {
    size_t target; /* in the request */
    const char *object;
    int32_t old;
};

/* A batch's interest in its writes. The timer is set when none is awaited, or one has failed. */
struct write_waiter {
    struct sicp_timer timer;
    size_t awaited;
    bool failing; /* so the batch is about to withdraw what it has not sent */
};

struct write_options {
    enum fleet_mode mode;
    enum fleet_cause refusal; /* why it can only fail, or CAUSES */
    sicp_time start_at;
    sicp_time deadline; /* for its Set, and its verdict unless patient; zero until it has a turn */
    unsigned wait;      /* if not zero, the seconds that it has to show */
    char *by;           /* these three as in the request */
    uint64_t asker;
    bool dry_run;
    bool async;        /* it may be answered "accepted", and followed through */
    bool read_old;     /* it may have to be undone */
    bool before_start; /* it is rehearsed in standby, where its reading may be refused */
    bool undone;       /* its batch has put back what it changed, if anything */
    bool withdrawn;    /* it is not to be sent again */
    uint32_t *groups;  /* the indexes of those that it is written through */
    size_t group_count;
    enum config_addressing addressing;
    uint8_t group_id;
};

/* What one turn at the link has found out. */
struct write_turn {
    uint32_t session; /* in which the unit is known; zero if any will do */
    unsigned tries, reconnects;
    bool unidentified;     /* it had to name itself, and did not */
    bool identifies_later; /* once it is seen that there is anything to switch off */
    bool power_read, was_on;
    unsigned items_read; /* of the network's parameters */
    unsigned queued;     /* Sets that the display has noted, for the last one to apply */
    bool queueing;       /* the one on the link is another of those */
    bool has_report;
    struct sicp_message report; /* of its command; or the one that a raw message drew */
    struct sicp_peer new_id;    /* the new monitor id, while it is checked */
};

/* What has come of its Sets. */
struct write_sending {
    unsigned count;
    sicp_time at;
    unsigned framings; /* bits: those tried on a display that has never answered */
    bool acknowledged;
    bool lost;               /* the read-back has shown that the last had no effect */
    bool superseded_earlier; /* it cut short the read-back of an earlier write */
    bool moved;              /* it gave the display another address, and nothing else can be read */
    bool starts;             /* the display was told to start */
    unsigned probes;         /* of the start, that it has acted on */
    sicp_time read_at, shows_by;
    sicp_time proves_from; /* before, a report may be from before that earlier write */
    unsigned misses;       /* read-backs that did not settle it */
    size_t cells_shown;    /* where each has a read-back of its own */
    enum sicp_framing framing_before;
};

struct write {
    struct sicp_wake wake;   /* first, so that its callback finds the write */
    struct display *display; /* NULL once its queue has let go */
    TAILQ_ENTRY(write) entry;
    struct write *next_planned;
    unsigned holders;
    struct write_waiter *waiter; /* NULL once the batch has its answer from it */

    enum write_kind kind;
    uint32_t unit;
    const struct sicp_model *model;
    const struct sicp_command *command; /* NULL if raw, or until the dialect is known */
    struct sicp_message raw;
    size_t count;
    struct sicp_change *changes;
    struct write_part *parts;
    int32_t old_fields[SICP_FIELDS_MAX]; /* of its command, since a Set resets some unasked */
    struct write_options options;

    enum write_stage stage;
    bool on_link; /* the exchange in progress is for it */
    struct write_turn turn;
    struct write_sending sending;

    bool decided;                 /* `outcome` is a verdict, and not just "accepted" */
    struct fleet_outcome outcome; /* but for the cell's own fields */
    char *detail, *wake_error;
};

/* Held once, and in no queue yet. */
struct write *write_new(struct display *display, enum write_kind kind);
void write_add(struct write *write, const struct sicp_change *change, struct write_part part);
void write_release(struct write *write);

/* `command` may be NULL. */
enum write_kind write_kind_of(const struct sicp_command *command, const struct sicp_change *change);
/* It is kept for each input, or its Set carries the current source along. */
bool write_depends_on_input(const struct write *write);
bool write_selects_input(const struct write *write);
/* Its Set is yet to go out, or to be answered. */
bool write_is_before_set(const struct write *write);
/* A Set of it has gone out, or is on the wire now. */
bool write_is_sent(const struct write *write);
/* Its verdict is one that fails a batch. */
bool write_has_failed(const struct write *write);
/* Takes what its cells replace from the cache. */
void write_note_old(struct write *write);
struct fleet_outcome write_outcome(const struct write *write, size_t part);

/* Puts it at the end of its display's queue. */
void write_enqueue(struct write *write, uint64_t batch, struct write_waiter *waiter);
void write_move(struct write *write, enum write_event event);

/* The batch need not wait for its verdict. */
void write_accept(struct write *write, enum fleet_write_state state);
/* For the next verdict. Copies the text, which may be NULL. */
void write_detail(struct write *write, const char *text);
/* A verdict, which a read-back may yet correct. A failure drops what waits behind it. */
void write_decide(struct write *write, enum fleet_write_state state, enum fleet_cause cause);
void write_finish(struct write *write, enum fleet_write_state state, enum fleet_cause cause);
/* Ends it with the verdict that it has; else as failed, or unconfirmed if it may have applied. */
void write_abandon(struct write *write, enum fleet_cause cause);

/* No Set of it is to go out from now on. */
void write_withdraw(struct write *write);

/* Logs a write or its refusal. `by` may be NULL. */
void write_log(const struct display *display, const char *what, const char *by);

/* Sends Wake-on-LAN, if its display has a MAC. */
void write_wake(struct write *write);
/* The Set may have taken effect, so cached values cannot stand. */
void write_invalidate_cache(struct write *write);

#endif
