/* What has happened and is yet to be announced: a bounded queue behind a rate limit. Part of
 * both is kept for faults.
 *
 * Pure logic: it is given the time, and does no locking.
 */
#ifndef ENGINE_COMMON_EVENTS_H
#define ENGINE_COMMON_EVENTS_H

#include "protocol/base.h"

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
};

/* The numbers and texts are those of the notification's objects, each in their order, as they were
 * at the time. */
struct fleet_event {
    enum fleet_event_kind kind;
    uint32_t index;
    int32_t numbers[2];
    const char *texts[3]; /* name, location, and one more; any may be NULL */
    bool ending;          /* set by the queue: it ends an announced alarm */
    STAILQ_ENTRY(fleet_event) queue;
    char storage[];
};

struct events {
    STAILQ_HEAD(, fleet_event) queue;
    size_t length, capacity;
    size_t endings; /* of `length`, which use none of the capacity */
    unsigned per_minute;
    sicp_time
        paid_until; /* each event costs its share of a minute, and a minute's credit is given */
    uint32_t dropped;
    sicp_time first_dropped_at, last_dropped_at;
};

void events_init(struct events *events);
/* A rate of zero turns events off. */
void events_limit(struct events *events, unsigned per_minute, size_t capacity);
/* Copies the event and its texts. False if it is held back instead. */
bool events_add(struct events *events, const struct fleet_event *event, sicp_time now);
/* Likewise, past both limits: for the end of an alarm that was let through. */
bool events_add_ending(struct events *events, const struct fleet_event *event);
/* The oldest event, which the caller frees. Once the queue is empty and a storm has died down, or
 * has lasted a minute, it is one FLEET_HELD_BACK for all that were held. */
struct fleet_event *events_take(struct events *events, sicp_time now);
void events_clear(struct events *events);

#endif
