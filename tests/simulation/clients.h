/* Clients of the control socket that read without a pause, and vanish in mid-request. They go
 * through the real dispatch. */
#ifndef SIMULATION_CLIENTS_H
#define SIMULATION_CLIENTS_H

#include "control/dispatch.h"
#include "tests/simulation/rig.h"

#define CLIENTS_MAX 10

enum greed {
    GREED_SCAN,  /* it asks vacant ids for their power state */
    GREED_GUEST, /* it looks for a display at a vacant id, over and over */
    GREED_GET,   /* it reads a configured display's volume */
    GREEDS
};

struct client {
    struct clients *clients;
    struct dispatch_client *handle;
    enum greed greed;
    unsigned timeout_ms;
    unsigned replies;
    struct task task;
};

struct clients {
    struct rig *rig;
    struct dispatch *dispatch;
    struct screen *screen; /* they are at work on its wire */
    size_t count;
    struct client each[CLIENTS_MAX];
    sicp_time gone_at;
    struct task task;
};

/* After the rig's start. */
void clients_init(struct clients *clients, struct rig *rig);
/* After the rig's stop. */
void clients_free(struct clients *clients);

/* Adds one. All that are there at once must name the same screen. */
void clients_add(struct clients *clients, struct screen *screen, enum greed greed,
                 unsigned timeout_ms);
void clients_vanish(struct clients *clients);

/* From now on they come and go by chance. A frame for clients that have gone breaks a promise. */
void clients_start(struct clients *clients);
void clients_stop(struct clients *clients);

#endif
