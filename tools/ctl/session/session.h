/* One display behind blocking calls: through the agent if that has its link, or else through an
 * engine in this process. Each thread needs its own. */
#ifndef CTL_SESSION_H
#define CTL_SESSION_H

#include "control/reply.h"
#include "tools/ctl/session/local.h"
#include "tools/ctl/session/scope.h"
#include "tools/ctl/session/trace.h"

/* What a verb would have printed, where it works on one of many displays. */
struct ctl_results {
    json_t *result;   /* what --json prints; NULL if nothing */
    json_t *messages; /* an array of strings, without the display's name */
};

/* For one of many displays that must not be switched on together. */
struct ctl_turn {
    void (*await)(void *context); /* before the write */
    void (*pass)(void *context);  /* once the display is known to be starting */
    void *context;
};

struct ctl_session {
    const struct ctl_options *options;
    const struct ctl_scope *scope;
    struct ctl_results *results;   /* if the caller sets this, nothing is printed */
    const struct ctl_turn *turn;   /* the caller may set this too */
    bool named;                    /* it is from a configuration, not from the command line */
    struct config_display display; /* as the file or the command line has it; else as the agent */
    struct sicp_endpoint endpoint;
    bool presume_standby; /* a verb may set it until ctl_session_detect */

    /* If the agent has the link. */
    struct ctl_agent agent;
    bool via_agent;
    json_t *opened;
    struct config_display agents; /* the display as the agent has it */
    struct config_standard standard;

    struct ctl_local *local; /* otherwise, from ctl_session_detect on */
    char *name, *link_name;  /* for messages */
    struct ctl_trace trace;
    struct sicp_model *models;

    /* From ctl_session_detect on. */
    bool looked; /* the engine has said how the display stands, if only that it is silent */
    struct reply_state state;
    const struct sicp_model *guess; /* the engine's, never NULL */
    const struct sicp_model *model; /* the same; NULL if there was no answer */
    struct sicp_values values;      /* as last read */
    char error[CTL_ERROR_SIZE];     /* why the latest call failed */
};

/* The display of this name, or for NULL the one that the command line describes. Sends it nothing.
 * Says why unless it returns CTL_OK. `results` may be NULL. Close the session either way. */
enum ctl_exit ctl_session_open(struct ctl_session *session, const struct ctl_scope *scope,
                               const char *name, struct ctl_results *results);
void ctl_session_close(struct ctl_session *session);

/* Opens the scope and the session for the display that the options name, and runs `work`. */
enum ctl_exit ctl_session_run(const struct ctl_options *options,
                              enum ctl_exit (*work)(struct ctl_session *session, void *context),
                              void *context);

/* Waits until the engine has detected the display or given it up. Call it once, before any of the
 * rest. */
bool ctl_session_detect(struct ctl_session *session);

/* Shows the notices, and returns the reply for the caller to free. NULL, with `error` set, if the
 * request was refused or the agent has gone. */
json_t *ctl_session_call(struct ctl_session *session, const struct control_request *request);

/* The time that a display has to start. */
unsigned ctl_start_seconds(const struct ctl_session *session);

/* Prints a line after the display's name. Returns false. */
bool ctl_session_say(const struct ctl_session *session, const char *format, ...) SICP_PRINTF(2, 3);

/* These return false, and all but the last set `error`. */
bool ctl_session_fail(struct ctl_session *session, const char *format, ...) SICP_PRINTF(2, 3);
/* With why the engine has given the display up. */
bool ctl_session_fail_lost(struct ctl_session *session);
/* With what a NACK or a NAV means. */
bool ctl_session_fail_refused(struct ctl_session *session, enum sicp_outcome reply);
/* With why the model has no such instance of a setting. */
bool ctl_session_fail_lacking(struct ctl_session *session, const struct sicp_model *model,
                              size_t id, unsigned instance);
/* Prints `error` after the display's name. */
bool ctl_session_complain(const struct ctl_session *session);

/* Whether the display has told its dialect, which some do not in standby. */
bool ctl_session_knows_dialect(struct ctl_session *session);

/* One Get. Sets `error` for any outcome but a report. */
struct sicp_result ctl_session_ask(struct ctl_session *session, const struct sicp_command *command);

enum ctl_read {
    CTL_READ,
    CTL_UNSUPPORTED, /* NACK */
    CTL_UNAVAILABLE, /* NAV, a malformed report, or silence from a display that is still there */
    CTL_LOST,        /* the display or the link has gone */
};

/* Refreshes the command's fields in `values`. */
enum ctl_read ctl_session_read(struct ctl_session *session, const struct sicp_command *command);
/* The same for the command that carries a setting. */
enum ctl_read ctl_session_read_setting(struct ctl_session *session, size_t id, unsigned instance);

#endif
