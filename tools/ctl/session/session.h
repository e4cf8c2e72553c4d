/* The engine in this process, for one display, behind blocking calls. It polls nothing. */
#ifndef CTL_SESSION_H
#define CTL_SESSION_H

#include "engine/engine.h"
#include "protocol/host/host.h"
#include "tools/ctl/cli/options.h"
#include "tools/ctl/cli/output.h"
#include "tools/ctl/session/trace.h"

struct ctl_session {
    const struct ctl_options *options;
    struct config *file;           /* NULL for a display that the command line describes */
    struct config_display display; /* a verb may change it until ctl_session_detect */
    struct sicp_endpoint endpoint;
    struct sicp_host *host;

    /* From ctl_session_detect on. */
    struct config config; /* the engine's: `display` on `endpoint` */
    struct engine *engine;
    const struct fleet_display *view;
    char *name; /* for messages */
    struct ctl_trace trace;

    const struct sicp_model *model; /* any exchange may correct it; NULL if there was no answer */
    struct sicp_values values;      /* as last read */
    char error[CTL_ERROR_SIZE];     /* why the latest call failed */
};

/* Sends nothing. Prints the reason unless it returns CTL_OK. Close the session either way. */
enum ctl_exit ctl_session_open(struct ctl_session *session, const struct ctl_options *options);
void ctl_session_close(struct ctl_session *session);

/* Starts the engine, and waits until it has detected the display or given it up. Call it once,
 * before any of the rest. */
bool ctl_session_detect(struct ctl_session *session);
/* Waits until the engine has had something to do. */
void ctl_session_step(struct ctl_session *session);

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
