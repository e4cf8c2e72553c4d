/* What has happened lately, in the words of the log: a ring of the latest lines.
 *
 * It does no locking; the fleet keeps one under its own lock.
 */
#ifndef AGENT_HISTORY_H
#define AGENT_HISTORY_H

#include "protocol/base.h"

#include <time.h>

#define HISTORY_LENGTH 2000

struct history_entry {
    uint64_t number;  /* from 1, without gaps */
    time_t at;        /* on the wall clock */
    uint32_t index;   /* of the display; zero if it is about none */
    const char *kind; /* "health", "power", "source", "signal", "write" and the like */
    char line[];      /* starts with the display's name */
};

struct history {
    struct history_entry *entries[HISTORY_LENGTH];
    uint64_t last; /* the latest number; zero while there is none */
};

/* Copies the line. `kind` must last. */
void history_add(struct history *history, uint32_t index, const char *kind, const char *line);

/* The oldest entry that is still kept and has a number above `number`; NULL if there is none. */
const struct history_entry *history_after(const struct history *history, uint64_t number);

void history_clear(struct history *history);

#endif
