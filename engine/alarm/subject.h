/* What is wrong with the subject of an alarm: a display, a link that several share, or a site. The
 * loss of a link or a site is one fault, so it is not held against what lies behind it. */
#ifndef ENGINE_ALARM_SUBJECT_H
#define ENGINE_ALARM_SUBJECT_H

#include "engine/display/display.h"

enum standing_kind {
    STANDING_SOUND,
    STANDING_FAULTY,
    STANDING_UNREAD, /* nothing has been learnt since the start, or since it got a new address */
    STANDING_HIDDEN, /* it has no fault of its own to show, behind a link or site that is down */
};

struct standing {
    enum standing_kind kind;
    /* Of one that is faulty: its worst ground. */
    enum fleet_alarm ground;
    enum fleet_health severity;
};

struct standing subject_of_display(const struct display *display);
struct standing subject_of_link(const struct link *link);
struct standing subject_of_site(const struct fleet_group *site);

/* Whether a display's loss may yet prove to be its link's: no neighbour has been read since. */
bool subject_may_be_link(const struct display *display);

/* Whether the configuration still has this subject, and in service. */
bool subject_exists(const struct fleet_view *view, enum fleet_subject subject, uint32_t index);

#endif
