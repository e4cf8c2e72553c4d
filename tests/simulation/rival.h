/* A second client on a gateway that copies each reply to all its clients. It reads one display's
 * schedule pages twice a second, while a manager writes to them. */
#ifndef SIMULATION_RIVAL_H
#define SIMULATION_RIVAL_H

#include "tests/simulation/rig.h"

struct rival {
    struct rig *rig;
    struct screen *screen;
    sicp_time pages_from;
    struct task read_task, write_task;
    unsigned reads;
};

/* A screen behind a gateway that has schedule pages, or NULL. */
struct screen *rival_find_screen(const struct site *site);

/* Until `pages_from`, and until the display has answered it for a while, it reads only the volume.
 * A page that came before any sign of another client could not be told from a poll's own. With no
 * screen it does nothing. */
void rival_start(struct rival *rival, struct rig *rig, struct screen *screen, sicp_time pages_from);
void rival_stop(struct rival *rival);

#endif
