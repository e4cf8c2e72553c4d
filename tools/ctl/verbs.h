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
enum ctl_exit ctl_trial(struct ctl_session *session);

/* With many displays, the arguments of get and set are checked once, before any display is touched.
 * The two functions print what is wrong. The intent sums up what set is about to do. */
struct ctl_intent {
    char text[CTL_ERROR_SIZE];   /* "brightness=70 volume=20" */
    struct sicp_change *changes; /* the caller frees them, valid or not */
    size_t count;
    bool powers_on, powers_off;
};
bool ctl_get_check_args(const struct ctl_options *options);
bool ctl_set_check_args(const struct ctl_options *options, struct ctl_intent *intent);

/* What set makes of one display's outcomes in a write to many. The session and `sent` are as for
 * ctl_take_outcomes. */
enum ctl_exit ctl_set_conclude(struct ctl_session *session, bool sent);

#define CTL_CUT_OFF_WARNING                                                                        \
    "with power-saving at mode1 or mode2, a display's network port goes off with it. Unless it "   \
    "is behind a gateway, it then takes the remote control, or Wake-on-LAN (mac), to switch it "   \
    "on; power-saving=mode3 keeps the port on"

/* These work on many displays. */
enum ctl_exit ctl_status_many(const struct ctl_options *options);
enum ctl_exit ctl_get_many(const struct ctl_options *options);
enum ctl_exit ctl_set_many(const struct ctl_options *options);
enum ctl_exit ctl_drift(const struct ctl_options *options);
enum ctl_exit ctl_apply(const struct ctl_options *options);
enum ctl_exit ctl_override(const struct ctl_options *options);
enum ctl_exit ctl_release(const struct ctl_options *options);
enum ctl_exit ctl_hours(const struct ctl_options *options);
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
