/* The kinds of work on a link, and which of them goes next. Pure logic.
 *
 * The first kind that waits goes first. While it does, each kind behind it earns a share of the
 * time, and goes ahead once it has earned enough. So no kind can shut another out.
 */
#ifndef ENGINE_DUTY_H
#define ENGINE_DUTY_H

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

struct duties {
    unsigned waiting; /* bits, by duty */
    unsigned earning; /* those of them that earn their share */
    sicp_time credit[DUTY_NONE];
};

enum duty duties_choose(const struct duties *duties);

/* Books an exchange for `duty`, chosen when these duties waited. One that had to give way has not
 * been served, and keeps its credit. */
void duties_book(struct duties *duties, enum duty duty, sicp_time took, bool served);

#endif
