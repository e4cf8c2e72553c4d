/* The kinds of work on a link, most urgent first. */
#ifndef ENGINE_COMMON_PRIORITY_H
#define ENGINE_COMMON_PRIORITY_H

#include "protocol/base.h"

enum priority {
    PRIORITY_AWAITED,   /* a write or a raw Get that a front is waiting for */
    PRIORITY_WRITE,     /* a write that nobody waits for: already accepted, or a group's */
    PRIORITY_READ_BACK, /* the read-back of a write that was acknowledged */
    PRIORITY_HEALTH,    /* power, signal, source and temperature */
    PRIORITY_DETECT,    /* displays that are new, starting or failing */
    PRIORITY_SECONDARY, /* serial code, fan, hours, labels, and a detection that is repeated */
    PRIORITY_PROBE,     /* displays that are lost or asleep */
    PRIORITY_SETTINGS,
    PRIORITY_NONE,
};

/* A task's claim to the link's next exchange. Within one priority, the lowest rank goes first. */
struct candidate {
    enum priority priority;
    int64_t rank;
};
#define NO_CANDIDATE ((struct candidate){PRIORITY_NONE, 0})

#endif
