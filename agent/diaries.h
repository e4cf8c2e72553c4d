/* A diary for each display: its own latest events, which a busy neighbour cannot push out.
 *
 * A display to which nothing happens has no diary, and costs nothing. All diaries share
 * DIARIES_BYTES. When those are spent, the diary that has the most events gives up its oldest.
 *
 * Pure logic, with no locking; the fleet keeps them under its own lock.
 */
#ifndef AGENT_DIARIES_H
#define AGENT_DIARIES_H

#include "config/config.h"

#define DIARY_EVENTS 30
#define DIARIES_BYTES ((size_t)384 * 1024)

struct diary_event {
    struct diary_event *earlier;
    sicp_date at;
    const char *kind; /* as in the history */
    char line[];
};

struct diaries;

struct diaries *diaries_new(sicp_date now);
void diaries_free(struct diaries *diaries);

/* Copies the line. `kind` must last. */
void diaries_add(struct diaries *diaries, uint32_t index, sicp_date now, const char *kind,
                 const char *line);

/* After a reload. Forgets each display that has gone, also if another has taken its index, and
 * begins the diary of each that is new. */
void diaries_follow(struct diaries *diaries, const struct config *old, const struct config *config,
                    sicp_date now);

/* It lasts until the diaries next change. */
struct diary_reading {
    const struct diary_event *latest; /* NULL for none */
    sicp_date since;                  /* no event after this time is missing */
};
struct diary_reading diaries_read(const struct diaries *diaries, uint32_t index);

#endif
