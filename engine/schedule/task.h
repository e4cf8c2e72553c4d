/* The work that a link's scheduler runs for its displays. */
#ifndef ENGINE_SCHEDULE_TASK_H
#define ENGINE_SCHEDULE_TASK_H

#include "engine/alarm/assess.h"
#include "engine/read/health_poll.h"
#include "engine/read/probe.h"
#include "engine/read/raw_get.h"
#include "engine/read/settings_poll.h"
#include "engine/switch/switching.h"

/* A display, with the state of each task that its scheduler runs for it. */
struct display_tasks {
    struct display display; /* first, so that a pointer to the display can be cast to this */
    struct probe probe;
    struct health_poll health_poll;
    struct settings_poll settings_poll;
    struct assessment assessment;
    struct switching switching;
};

#endif
