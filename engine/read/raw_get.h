/* Raw Gets: requests that a front has asked to have sent, and whose replies it decodes itself. They
 * wait in one list for each link. */
#ifndef ENGINE_READ_RAW_GET_H
#define ENGINE_READ_RAW_GET_H

#include "engine/display/display.h"

struct raw_get {
    struct fleet_raw_get asked;
    /* The display with that monitor id; if there is none, any on the link. */
    struct display *display;
    sicp_time queued_at;
    bool is_for_unknown_id; /* no configured display has the monitor id */
    bool is_withdrawn;      /* its front has gone, and only a reply that is due is waited out */
    unsigned silences;
    TAILQ_ENTRY(raw_get) entry;
};
TAILQ_HEAD(raw_gets, raw_get);

/* Whether the message only reads, so that no dialect of its framing could take it for a Set.
 * `display` is the one that has the monitor id, or NULL. */
bool raw_get_is_harmless(const struct fleet_raw_get *asked, const struct display *display);

/* The oldest Get that may be sent now, or NULL. */
struct raw_get *raw_gets_next(const struct raw_gets *raw_gets, sicp_time now);
void raw_get_prepare(const struct raw_get *get, struct sicp_exchange *exchange);
/* Gives the front the result and frees the Get, unless that is to be sent again. */
void raw_get_handle_result(struct raw_gets *raw_gets, struct raw_get *get,
                           const struct sicp_result *result);
/* Ends a Get that is not on the link, with SICP_EXPIRED. */
void raw_get_drop(struct raw_gets *raw_gets, struct raw_get *get);
/* Ends the Gets for a display. Each is answered as if the link were down, for this reason. */
void raw_gets_end(struct raw_gets *raw_gets, const struct display *display, const char *reason);

#endif
