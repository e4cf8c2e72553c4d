/* Opens and closes sessions: finds the display that a name or the command line means, and whether
 * the agent has its link. */
#ifndef CTL_OPEN_H
#define CTL_OPEN_H

#include "tools/ctl/session/session.h"

/* Opens the display of this name, or for NULL the one that the command line describes. Nothing is
 * sent to the display yet. Prints the reason unless it returns CTL_OK. `results` may be NULL. Close
 * the session either way. */
enum ctl_exit ctl_session_open(struct ctl_session *session, const struct ctl_scope *scope,
                               const char *name, struct ctl_results *results);
/* Opens another session for the display of `first`, which must outlive it, and by the same route.
 * The keys of `display` hold unless the agent has that display. Sets `error` if it returns false.
 * Close the session either way. */
bool ctl_session_open_again(struct ctl_session *session, const struct ctl_session *first,
                            const struct config_display *display);
/* Opens a session that sends nothing, and only puts into words what a "members" notice says of the
 * display of this name. `notice` may be NULL. */
void ctl_session_open_for_notice(struct ctl_session *session, const struct ctl_scope *scope,
                                 const char *name, struct ctl_results *results, json_t *notice);
void ctl_session_close(struct ctl_session *session);

/* Opens the scope and the session for the display that the options name, and runs `work`. */
enum ctl_exit ctl_session_run(const struct ctl_options *options,
                              enum ctl_exit (*work)(struct ctl_session *session, void *context),
                              void *context);

#endif
