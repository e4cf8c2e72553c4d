/* The fleet: a thread that owns every link, polls the displays, carries out writes and fills the
 * cache. It knows nothing of SNMP. Any other thread may call what is declared here.
 */
#ifndef FLEET_FLEET_H
#define FLEET_FLEET_H

#include "agent/fleet/events.h"
#include "agent/fleet/view.h"
#include "protocol/codec.h"

struct fleet;

/* Takes over `config`. Nothing is sent to a display before fleet_start. */
struct fleet *fleet_new(struct config *config);
void fleet_start(struct fleet *fleet);
/* Ends all polling and writing. Reads still work, and writes fail. */
void fleet_stop(struct fleet *fleet);
void fleet_free(struct fleet *fleet);

/* Takes over `config`, and returns once it is in force. Displays whose address and dialect are
 * unchanged keep their links and values. */
void fleet_reload(struct fleet *fleet, struct config *config);
void fleet_note_config_error(struct fleet *fleet, const char *error);

/* Whether the fleet thread has come round its loop since the last call. */
bool fleet_is_alive(struct fleet *fleet);

const struct fleet_view *fleet_lock(struct fleet *fleet);
void fleet_unlock(struct fleet *fleet);

/* An eventfd that is signalled when there are events to take. */
int fleet_event_fd(const struct fleet *fleet);
/* The next event, which the caller frees; NULL if there is none. */
struct fleet_event *fleet_take_event(struct fleet *fleet);

/* One part of a write. */
struct fleet_target {
    uint32_t index;
    bool is_group;
    struct sicp_change change;
    const char *object; /* what to call it in the log; must last */
    uint32_t unit;      /* if not zero, only this unit will do. out: the one that was written to */
    int32_t old;        /* out: the value that it replaced, or SICP_ABSENT */
};

enum fleet_verdict {
    FLEET_DONE, /* or accepted, where that takes longer than an answer can wait */
    /* Nothing was sent. */
    FLEET_NO_SUCH_THING,
    FLEET_FORBIDDEN,
    FLEET_WRONG_VALUE,
    FLEET_NOT_NOW,
    /* From fleet_write only. */
    FLEET_NOT_DONE,    /* any part known to have taken effect has been undone */
    FLEET_PARTLY_DONE, /* and that could not be undone */
};

/* Both set `culprit` to the target at fault. fleet_write returns within 800 ms, and a part that it
 * has called failed is never sent afterwards. One thread at a time may write. */
enum fleet_verdict fleet_check(struct fleet *fleet, const struct fleet_target *targets,
                               size_t count, size_t *culprit);
enum fleet_verdict fleet_write(struct fleet *fleet, struct fleet_target *targets, size_t count,
                               size_t *culprit);

#endif
