/* Notifications that a front has yet to send: a bounded queue behind a rate limit. Part of both is
 * kept for faults.
 *
 * Pure logic: it is given the time, and does no locking.
 */
#ifndef ENGINE_COMMON_EVENTS_H
#define ENGINE_COMMON_EVENTS_H

#include "engine/common/view.h"

#include <sys/queue.h>

/* Numbered as the MIB's notifications. */
enum fleet_event_kind {
    FLEET_LOST = 1,
    FLEET_BACK,
    FLEET_HEALTH_CHANGED,
    FLEET_POWER_CHANGED,
    FLEET_SOURCE_CHANGED,
    FLEET_SIGNAL_CHANGED,
    FLEET_HEAT_CHANGED,
    FLEET_REPLACED,
    FLEET_WRITE_FAILED,
    FLEET_HELD_BACK,
    FLEET_ALARM_RAISED,
    FLEET_ALARM_CLEARED,
    FLEET_AGENT_STARTED,
    FLEET_HEARTBEAT,
    FLEET_EVENT_KINDS_END
};

/* One notification. Its numbers and texts are the values of the notification's objects when the
 * event happened, in the MIB's order. The numbers of an alarm that is raised or cleared are its
 * ground and severity, as it was last raised; its third text is the cause, and its fourth the site.
 * The number of a start or a heartbeat is the count of open alarms. */
struct fleet_event {
    enum fleet_event_kind kind;
    uint32_t index;
    int32_t numbers[2];
    const char *texts[4];       /* name, location, and up to two more; any may be NULL */
    enum fleet_subject subject; /* of an alarm; else zero */
    sicp_date since;            /* likewise */
    uint32_t alarm_number;      /* of an alarm, a start or a heartbeat: the running number */
    bool ending;                /* no limit holds it back, as for the end of an announced fault */
    struct {
        STAILQ_ENTRY(fleet_event) entry;
        uint64_t revision; /* of the first memory that has it; zero if none needs to */
        sicp_time at;
    } queue;
};

/* Whether notifications of this kind tell of a fault's start or end. Those must outlast a crash. */
bool event_tells_fault(enum fleet_event_kind kind);

/* The longest that anything waits for the memory to be stored. */
#define EVENTS_SAVING_LIMIT (5 * SICP_SECOND)

struct events {
    STAILQ_HEAD(, fleet_event) queue;
    size_t length, capacity;
    size_t endings; /* how many of `length` end an alarm; those use none of the capacity */
    unsigned per_minute;
    /* The rate limit, as a token bucket: each event moves this time on by its share of a
     * minute, and it may run at most a minute ahead of now. */
    sicp_time paid_until;
    struct fleet_event *taken; /* a copy of the last one taken, if it tells of a fault */
    uint32_t dropped;
    sicp_time first_dropped_at, last_dropped_at;
};

void events_init(struct events *events);
/* A rate of zero turns events off. */
void events_limit(struct events *events, unsigned per_minute, size_t capacity);
/* Whether the limits would let the event in now. */
bool events_have_room(const struct events *events, const struct fleet_event *event, sicp_time now);
/* Queues a copy of the event and its texts. False if a limit drops it instead. If `revision` is not
 * zero, the event is held until the memory of that revision is saved, but for 5 s at most. */
bool events_add(struct events *events, const struct fleet_event *event, uint64_t revision,
                sicp_time now);
/* Queues a remembered event, which has passed the limits before. */
void events_add_again(struct events *events, const struct fleet_event *event);
bool events_have_kind(const struct events *events, enum fleet_event_kind kind);
/* The oldest event, which the caller frees; or NULL. `saved` is the latest revision of the memory
 * that is saved. If events were dropped, one FLEET_HELD_BACK gives their count once the queue is
 * empty and the drops have paused for 5 s or gone on for a minute. */
struct fleet_event *events_take(struct events *events, uint64_t saved, sicp_time now);
void events_clear(struct events *events);

#endif
