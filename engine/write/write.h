/* A write: one Set to one display, from its place in the display's queue to the reply.
 *
 * plan.c makes it, queue.c gives it its turn, and step.c takes it as far as its Set. There it ends,
 * and leaves a check (check.c), which has the last word on its outcome. Only a write that starts
 * the display stays in the queue, until start.c has seen that come up.
 *
 * Each part of the struct is assigned by one module alone. The batch, the queue and the check each
 * hold the write, and the last to let go frees it.
 */
#ifndef ENGINE_WRITE_WRITE_H
#define ENGINE_WRITE_WRITE_H

#include "engine/display/display.h"

/* One batch's writes to a display are sent in this order. */
enum write_kind {
    KIND_POWER_ON,
    KIND_SOURCE,
    KIND_SETTING,
    KIND_POWER_OFF,
    KIND_RESTART,
    KIND_RAW
};

/* A write goes down this list, passes at once through a stage that it does not need, and can end in
 * any. It goes back to identifying on a new connection. It goes back to waiting after its
 * rehearsal, when its display changes under it, on NAV just after a start, and when a read shows
 * that its Set was lost. */
enum write_stage {
    WRITE_WAITING,     /* for a stagger, earlier writes, a new source or a start */
    WRITE_VACANCY,     /* making sure that no display answers to a new monitor id */
    WRITE_IDENTIFYING, /* asking for the serial code, to see that it is the right unit */
    WRITE_READING,     /* reading the command's other fields, and the values to undo to */
    WRITE_SENDING,
    WRITE_STARTING,    /* waiting for the display to come up, after power on or a restart */
    WRITE_RECOGNIZING, /* asking the display that has come up for its serial code */
    WRITE_DONE,
};

/* A rehearsal is a turn that stops short of the Set. Behind a power on, it may find the display in
 * standby, and then goes only as far as that answers. */
enum write_pass { PASS_REAL, PASS_REHEARSAL, PASS_REHEARSAL_BEFORE_START };

/* What is known of the write's Sets. It may be sent more than once. */
enum write_effect {
    EFFECT_NONE, /* none has gone out, or the display has refused it */
    EFFECT_UNKNOWN,
    EFFECT_ACKNOWLEDGED,
    EFFECT_LOST, /* a read has shown that the last one did nothing */
};

/* What goes with one of a write's `changes`. */
struct write_part {
    size_t target; /* the cell's place in the request */
    const char *object;
    int32_t old; /* the value that it replaces */
};

/* The write's place in its request. Assigned by plan.c, before the write is queued. */
struct write_order {
    enum { ROLE_PART, ROLE_MEMBER, ROLE_UNDO } role; /* a member stands or falls alone */
    size_t place;
    enum fleet_cause refusal; /* why the write can only fail, or NO_OBJECTION */
    uint32_t *groups;         /* those through which the request names the display */
    size_t group_count;
    enum config_addressing addressing;
    uint8_t group_id;
    struct sicp_message raw;
    struct write *next_planned;
};

/* What all writes of a batch have in common: see struct fleet_request. */
struct write_terms {
    uint64_t batch;
    size_t write_count;
    enum fleet_mode mode;
    sicp_time asked_at;
    unsigned wait;
    const char *by; /* a queued write has its own copy */
    uint64_t asker;
    bool unannounced;
};

struct write_sending {
    enum write_effect effect;
    unsigned count;
    sicp_time at;
    unsigned framings; /* a bit for each framing in which it was sent */
    enum sicp_outcome reply;
};

/* What the write has found out in its present turn. Assigned by step.c. */
struct write_turn {
    uint32_t session; /* the link's session in which the unit was identified; zero if any will do */
    unsigned tries, reconnects;
    /* Power off puts it off until the display proves to be on. */
    enum { IDENTITY_SOUND, IDENTITY_PUT_OFF, IDENTITY_WITHHELD } identity;
    int32_t power;       /* zero until the display answers the Get; SICP_ABSENT if it refuses */
    unsigned items_read; /* network parameters that have been read */
    unsigned items_sent; /* those that have been sent, for the last Set to apply */
    bool sends_item;     /* the Set in progress is one of those, and not the last */
    bool has_report;
    struct sicp_message report; /* of the command, or in reply to a raw message */
    struct sicp_peer new_id;
};

/* The start that the write follows. Assigned by start.c. */
struct write_start {
    sicp_time told_at;     /* zero unless the display was told to start */
    sicp_time gives_up_at; /* zero unless the client gave a time to wait */
    sicp_time asks_at;     /* for the serial code */
    unsigned probes;       /* the `probes` of the display's start that the write has acted on */
    unsigned asks;
};

/* What has come of the write. Assigned by outcome.c. */
struct write_verdict {
    /* A verdict that is only decided can still be corrected by a read. */
    enum { VERDICT_OPEN, VERDICT_DECIDED, VERDICT_FINAL } standing;
    enum fleet_write_state state;
    enum fleet_cause cause;
    struct sicp_change shown;
    char *detail;
    struct write_waiter *waiter; /* NULL once the batch no longer waits for this write */
};

/* Its place among the power ons of a group. Assigned by stagger.c. */
struct write_slot {
    struct stagger *stagger; /* NULL if it need not wait for them */
    TAILQ_ENTRY(write) entry;
};

/* write.c assigns all that is not said to be another module's. */
struct write {
    struct sicp_wake wake;   /* first, so that its callback finds the write */
    struct display *display; /* valid until the verdict is final and the queue has let go */
    uint32_t index, unit;
    TAILQ_ENTRY(write) entry;
    uint64_t number; /* a queue is in the order of these */
    unsigned holders;

    enum write_kind kind;
    const struct sicp_model *model;
    const struct sicp_command *command; /* NULL for a raw message, or until it is bound */
    size_t count;
    struct sicp_change *changes;
    struct write_part *parts;
    int32_t old_fields[SICP_FIELDS_MAX]; /* of its command before the Set, which resets some */
    struct write_terms terms;

    enum write_stage stage;
    enum write_pass pass;
    sicp_time not_before;
    /* The Set is not sent after this. Unless the write is async, the front gets its verdict by then
     * too. Zero until an async write has its turn. */
    sicp_time deadline;
    bool async;     /* the front may be told "accepted" while the write goes on */
    bool withdrawn; /* no Set of it may go out any more */
    bool on_link;   /* the link's exchange in progress is for this write */
    bool woke;      /* Wake-on-LAN went out */
    char *wake_error;
    struct write_sending sending;

    struct write_order order;
    struct write_slot slot;
    struct write_turn turn;
    struct write_start start;
    struct write_verdict verdict;
};

/* The caller holds the new write, which is in no queue yet. */
struct write *write_new(struct display *display, enum write_kind kind);
void write_add(struct write *write, const struct sicp_change *change, struct write_part part);
/* Moves all cells of `other` into the write. */
void write_absorb(struct write *write, struct write *other);
/* Looks up the command of the write's first cell in this model. */
void write_bind(struct write *write, const struct sicp_model *model);
/* Makes it a write for the unit that is at the display's address now. */
void write_adopt_unit(struct write *write);
/* Notes, from the cache, the values that the write replaces, unless it has been sent before. */
void write_note_old(struct write *write);
struct write *write_hold(struct write *write);
void write_release(struct write *write);

/* The write's own value for the same cell, or NULL. */
const struct sicp_change *write_find_cell(const struct write *write,
                                          const struct sicp_change *change);
/* `command` is NULL if the display's model has none for the change. */
enum write_kind write_kind_of(const struct sicp_command *command, const struct sicp_change *change);
bool write_is_power(const struct write *write);
bool write_is_itemized(const struct write *write); /* it sets network parameters */
/* Whether it matters which input is showing: the setting is kept for each input, or its Set carries
 * the present source along. */
bool write_depends_on_input(const struct write *write);
bool write_selects_input(const struct write *write);
/* How long after its Set the display may still report the old value. */
sicp_time write_time_to_show(const struct write *write);
/* Whether the write's Set has yet to go out, or to be answered. */
bool write_is_before_set(const struct write *write);
/* Whether it is past its waiting, and before the reply to its Set. */
bool write_has_turn(const struct write *write);
/* Whether a Set of the write has gone out and was not refused, or is on the wire now. */
bool write_is_sent(const struct write *write);
/* Whether that is so, or the display has been told to start in another way. */
bool write_has_acted(const struct write *write);
/* For a display that has never answered: finds the next framing in which this write has not been
 * sent. False if all have been tried. */
bool write_untried_framing(const struct write *write, enum sicp_framing *framing);

/* Puts the write at the end of its display's queue. A `deadline` of zero makes it async. */
void write_enqueue(struct write *write, const struct write_terms *terms, sicp_time deadline);
void write_move(struct write *write, enum write_stage stage);
/* Lets the write take longer than the front's answer can wait. That is never taken back. */
void write_make_async(struct write *write);
/* Has the write wait, in its old place, for another turn with a time limit of its own. */
void write_retry(struct write *write, enum write_pass pass, sicp_time not_before);
/* Keeps any further Set of the write from going out. */
void write_withdraw(struct write *write);
/* Takes a write that has ended out of its queue. */
void write_dequeue(struct write *write);

/* The deadline, whose time begins to run now if the write is async and had none. */
sicp_time write_deadline(struct write *write);
void write_set_on_link(struct write *write, bool on_link);
/* The Set has gone out, and drawn this reply. */
void write_note_sent(struct write *write, enum sicp_outcome reply);
/* The write counts as sent by what `other` has sent. */
void write_share_sending(struct write *write, const struct write *other);
void write_note_lost(struct write *write);
/* Sends Wake-on-LAN, if the write's display has a MAC. */
void write_wake(struct write *write);
/* The Set may or may not have taken effect, so the cached values that it touches are dropped. */
void write_invalidate_cache(const struct write *write);

#endif
