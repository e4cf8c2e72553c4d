/* When the state file is written. It may lie on an SD card, which each write wears. Pure logic. */
#ifndef AGENT_STATE_PACE_H
#define AGENT_STATE_PACE_H

#include "protocol/base.h"

/* All zero at the start, when a write is due at once: that shows a bad disk before it matters. */
struct pace {
    sicp_time after_change, at_rest; /* when the next write is due, with a change and without */
    sicp_time retry;                 /* the pause after the latest failure; zero after a success */
};

/* `changed`: the engine has asked for a write since the latest one began. */
sicp_time pace_due(const struct pace *pace, bool changed);

/* A write of this many records has just ended. */
void pace_note_write(struct pace *pace, sicp_time now, size_t records, bool written);

#endif
