/* The oracle's record of what managers have asked for, and of what became of it. */
#ifndef ORACLE_LEDGER_H
#define ORACLE_LEDGER_H

#include "engine/common/request.h"
#include "tests/simulation/oracle/witness.h"

/* The longest that a member may keep the rest of its stagger waiting. */
#define STAGGER_HOLD (15 * SICP_SECOND)

/* A slip of the finger: no display takes it for a level, such as the volume. */
#define VALUE_FOR_NONE 250

/* One request. */
struct ask {
    enum fleet_mode mode;
    sicp_time asked_at, answered_at;
    sicp_time answer_due; /* SICP_NEVER if no answer is awaited, or it may take its time */
    bool is_torn;         /* it gives a cell two values, or names a display that is not there */
    bool answered, undone;
    enum fleet_verdict verdict;
    size_t target_count, expected_count;
    struct expected_write *expected_writes;
};

/* One cell of a request, for one display. */
struct expected_write {
    struct ask *ask;
    uint32_t index;
    struct sicp_change change;
    bool is_member;
    size_t list;           /* of a member: the first target of its request that names it */
    sicp_time stagger;     /* of that */
    sicp_time turn_at;     /* after any stagger, and the writes before it */
    int32_t served_before; /* what the engine had for the cell */
    sicp_time reported_at; /* when the display had last reported it */
    bool has_lapsed;       /* the engine had no value for it at some time before its Set */
    bool was_reachable;
    bool was_unheard;       /* on the wire, and the engine did not have it as reachable even so */
    bool had_dialect;       /* the engine had one for the display */
    bool found_troubled;    /* in truth, when it was asked for */
    unsigned served_serial; /* that it had for the unit */

    /* What the engine says. */
    enum fleet_write_state state;
    enum fleet_cause cause;
    bool was_confirmed, was_in_doubt, ended;
    unsigned conclusions;              /* how often its front has been handed its outcome */
    bool was_disproved;                /* confirmed by its ACK, and then failed by its read-back */
    enum fleet_write_state undo_state; /* zero until there is word of an undo */
    sicp_time undo_until;              /* after a failed SET, until its undo has ended */
    bool undo_owed, undo_ended;        /* owed: the answer has promised one */
    sicp_time ended_at;
    const struct ask *called_off_by; /* the request at whose arrival it was superseded, or NULL */

    /* What happened. */
    bool cancelled; /* by a later power off, or by ledger_cut */
    bool shared;    /* a frame may have been another expected write's */
    bool found_off; /* it had been off since before the request */
    bool roused;    /* its Wake-on-LAN, and no other, switched the display on */
    bool woke, obeyed, acknowledged, refused, undo_taken;
    bool last_acknowledged;
    bool refused_in_start; /* its last Set drew NAV just after a start, and so may go again */
    unsigned sends, early_sends;
    sicp_time sent_at;
    sicp_time switched_at; /* when its power on went out, if only its stagger had a say in that */
    uint64_t frame, undo_frame;
    uint64_t own_frame; /* the last that counts in `sends`; equal writes all have it as `frame` */
    int32_t before, input; /* at the display, when it was first sent */
};

/* The expected writes for one display, oldest first. */
struct ledger {
    struct expected_write **expected_writes;
    size_t count;
    size_t settled;           /* nothing more can happen to this many */
    sicp_time cut_at;         /* when a stop or a reload last ended all writes */
    sicp_time failed_at;      /* when a write last went wrong that managers may be told of */
    sicp_time starting_until; /* the latest that a start can still be followed */
    const struct expected_write *booting; /* the power on after which it is to be left alone */
};

void ledger_add(struct ledger *ledger, struct expected_write *expected);
/* A stop, or a reload that changes the display's address or dialect, calls off all its writes. */
void ledger_cut(struct ledger *ledger, sicp_time now);

static inline bool verdict_refuses(enum fleet_verdict verdict)
{
    return verdict != FLEET_DONE && verdict < FLEET_NOT_DONE;
}

static inline bool expected_is_power(const struct expected_write *expected, int32_t power)
{
    return expected->change.id == SICP_POWER && expected->change.value == power;
}

/* Whether a frame may still go out for it, or to undo it. */
bool expected_is_live(const struct expected_write *expected);
bool expected_may_be_undone(const struct expected_write *expected, sicp_time now);

/* Whether another request has been at the display around the same time. */
bool expected_has_rival(const struct expected_write *expected, const struct ledger *ledger);
/* Whether a person or another request has been at the display around the same time. */
bool expected_is_contested(const struct expected_write *expected, const struct ledger *ledger,
                           const struct witness *witness);
/* Whether nothing has been wrong with the display from well before the request. */
bool expected_is_undisturbed(const struct expected_write *expected, const struct witness *witness);

/* The same request's expected write for this setting of the same display, or NULL. */
const struct expected_write *expected_sibling(const struct expected_write *expected, size_t id);

#endif
