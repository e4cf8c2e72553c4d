/* Pending checks. A Set leaves one for its command, and any read of that command settles it: a
 * poll's, a client's, or its own read-back if nobody is quicker. The next Set replaces it.
 *
 * An ACK confirms the write at once, and puts the value in the cache. The check has the last word:
 * it confirms a write that had no ACK, and fails one that the display acknowledged and ignored.
 */
#ifndef ENGINE_WRITE_CHECK_H
#define ENGINE_WRITE_CHECK_H

#include "engine/write/write.h"

/* Only check.c assigns to it. */
struct check {
    TAILQ_ENTRY(check) entry; /* in the display's `checks` */
    struct write *write;
    /* A Set that gave the display another address, and cannot be read back, is borne out by any
     * answer at that address. */
    enum { CHECK_VALUE, CHECK_ADDRESS } kind;
    size_t cell; /* network parameters are read one after another, and this one is next */
    sicp_time read_at, shows_by;
    sicp_time earlier_until; /* an earlier Set of the command may be on its way until then */
    unsigned misses;         /* reads that did not settle it */
    unsigned silences;       /* those of them that drew no report */
    enum sicp_framing framing_before;
};

/* Ends a write whose Set has gone out and was not refused. `multicast`: no reply was expected. */
void check_begin(struct write *write, bool multicast);
/* The Get that reads the value back. */
struct sicp_request check_request(const struct check *check);

/* Takes the result of any Get to the display, before the task that asked does. `is_read_back`: no
 * other task will, since it was a check's own. */
void checks_take_result(struct display *display, const struct sicp_message *get,
                        const struct sicp_result *result, bool is_read_back);
/* Changes a report to show the values that were acknowledged and have yet to show. False if there
 * are none. */
bool checks_amend(const struct display *display, const struct sicp_command *command,
                  struct sicp_message *report);

/* Acts on what has happened to the display. Returns when the next read-back is due. */
sicp_time checks_update(struct display *display, sicp_time now);
void checks_end_all(struct display *display, enum fleet_cause cause);

#endif
