/* The Gets that fronts have asked for on one link, and whose replies they take themselves. */
#ifndef ENGINE_READ_RAW_GET_H
#define ENGINE_READ_RAW_GET_H

#include "engine/display/display.h"

struct raw_get {
    struct fleet_raw_get asked;
    struct display *display; /* that has the monitor id; for an id that none has, any */
    bool is_for_unknown_id;  /* none has */
    unsigned silences;
    TAILQ_ENTRY(raw_get) entry;
};
TAILQ_HEAD(raw_gets, raw_get);

/* Whether the message only reads: no dialect of that framing takes it for a Set, as far as
 * `display` shows. That is the one with the monitor id, or NULL. */
bool raw_get_is_harmless(const struct fleet_raw_get *asked, const struct display *display);

void raw_get_prepare(const struct raw_get *get, struct sicp_exchange *exchange);
/* Calls back and frees it, unless it is to be asked again. */
void raw_get_handle_result(struct raw_gets *raw_gets, struct raw_get *get,
                           const struct sicp_result *result);
/* Answers those for a display as if the link were down, for this reason. */
void raw_gets_end(struct raw_gets *raw_gets, const struct display *display, const char *reason);

#endif
