/* The kinds of work on a link, most urgent first. */
#ifndef ENGINE_COMMON_PRIORITY_H
#define ENGINE_COMMON_PRIORITY_H

#include "protocol/base.h"

enum priority {
    PRIORITY_AWAITED, /* a write that a front is waiting for */
    PRIORITY_CLIENT,  /* raw Gets and the reads of guests, within their share of the link's time */
    PRIORITY_WRITE,   /* a write that nobody waits for: already accepted, or a group's */
    PRIORITY_READ_BACK, /* the read-back of a write that was acknowledged */
    PRIORITY_HEALTH,    /* power, signal, source and temperature */
    PRIORITY_DETECT,    /* displays that are new, starting or failing */
    PRIORITY_SECONDARY, /* serial code, fan, hours, labels, and a detection that is repeated */
    PRIORITY_PROBE,     /* displays that are lost or asleep */
    PRIORITY_SPARE,     /* clients' reads beyond their share, or while health nears its age limit */
    PRIORITY_SETTINGS,
    PRIORITY_NONE,
};

static inline bool priority_is_for_clients(enum priority priority)
{
    return priority == PRIORITY_CLIENT || priority == PRIORITY_SPARE;
}

/* A task's claim to the link's next exchange. Within one priority, the lowest rank goes first. */
struct candidate {
    enum priority priority;
    int64_t rank;
};
#define NO_CANDIDATE ((struct candidate){PRIORITY_NONE, 0})

#endif
