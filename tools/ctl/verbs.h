/* The verbs. Each prints its own results and errors, and returns the exit status. main.c has
 * checked the options and the number of arguments, and opens the session for those that take one.
 */
#ifndef CTL_VERBS_H
#define CTL_VERBS_H

#include "tools/ctl/session/session.h"

enum ctl_exit ctl_status(struct ctl_session *session);
enum ctl_exit ctl_get(struct ctl_session *session);
enum ctl_exit ctl_set(struct ctl_session *session);
enum ctl_exit ctl_raw(struct ctl_session *session);
enum ctl_exit ctl_dump(struct ctl_session *session);
enum ctl_exit ctl_restore(struct ctl_session *session);
enum ctl_exit ctl_capture(struct ctl_session *session);

/* With many displays, the arguments of get and set are checked once, before any display is touched.
 * The two functions print what is wrong. The intent sums up what set is about to do. */
struct ctl_intent {
    char text[CTL_ERROR_SIZE]; /* "brightness=70 volume=20" */
    bool powers_on;
};
bool ctl_get_check_args(const struct ctl_options *options);
bool ctl_set_check_args(const struct ctl_options *options, struct ctl_intent *intent);

/* These work on many displays. */
enum ctl_exit ctl_status_many(const struct ctl_options *options);
enum ctl_exit ctl_get_many(const struct ctl_options *options);
enum ctl_exit ctl_set_many(const struct ctl_options *options);
enum ctl_exit ctl_drift(const struct ctl_options *options);
enum ctl_exit ctl_apply(const struct ctl_options *options);
enum ctl_exit ctl_watch(const struct ctl_options *options);

/* These can do without a display. */
enum ctl_exit ctl_list(const struct ctl_options *options);
enum ctl_exit ctl_diff(const struct ctl_options *options);
enum ctl_exit ctl_scan(const struct ctl_options *options);
enum ctl_exit ctl_nagios(const struct ctl_options *options);
enum ctl_exit ctl_icinga(const struct ctl_options *options);

/* Prints candidates for the bash completion, one a line. Its arguments are the kind of candidate
 * and, for the kind "values", a setting. */
enum ctl_exit ctl_complete(const struct ctl_options *options);

#endif
