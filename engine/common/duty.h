/* The kinds of work on a link, most urgent first. */
#ifndef ENGINE_COMMON_DUTY_H
#define ENGINE_COMMON_DUTY_H

#include "protocol/base.h"

enum duty {
    DUTY_ANSWER,    /* a write or a question that a front is waiting for */
    DUTY_WRITE,     /* one that has been accepted, or is a group's */
    DUTY_READ_BACK, /* of one that has been acknowledged */
    DUTY_HEALTH,    /* power, signal, source and temperature */
    DUTY_DETECT,    /* displays that are new, starting or failing */
    DUTY_MINOR,     /* serial code, fan, hours, labels, and a detection that is repeated */
    DUTY_PROBE,     /* displays that are lost or asleep */
    DUTY_SETTINGS,
    DUTY_NONE,
};

/* A display's wish for the link. Within one duty, the lowest rank goes first. */
struct bid {
    enum duty duty;
    int64_t rank;
};
#define NO_BID ((struct bid){DUTY_NONE, 0})

#endif
