/* A conversation with one display, in blocking calls. */
#ifndef CTL_SESSION_H
#define CTL_SESSION_H

#include "config/config.h"
#include "protocol/host/host.h"
#include "tools/ctl/options.h"
#include "tools/ctl/probe.h"
#include "tools/ctl/trace.h"

struct ctl_session {
    const struct ctl_options *options;
    struct config *config;         /* NULL for a display that the command line describes */
    struct config_display display; /* either way, what is known of it beforehand */
    char *name;                    /* for messages */

    struct event_base *base;
    struct sicp_host *host;
    struct sicp_link *link;
    struct sicp_peer peer;
    struct ctl_trace trace;

    struct sicp_model *models;
    const struct sicp_model *model; /* NULL until the display has answered */
    struct sicp_values values;      /* as last read */
    char error[CTL_ERROR_SIZE];     /* why the latest call failed */
};

/* Sends nothing. Prints the reason unless it returns CTL_OK. Close the session either way. */
enum ctl_exit ctl_session_open(struct ctl_session *session, const struct ctl_options *options);
void ctl_session_close(struct ctl_session *session);

/* These return false. The first sets `error`; the second prints it after the display's name. */
bool ctl_session_fail(struct ctl_session *session, const char *format, ...) SICP_PRINTF(2, 3);
bool ctl_session_complain(const struct ctl_session *session);

/* Finds framing and model, afresh. */
bool ctl_session_detect(struct ctl_session *session);
/* Whether the display has told its dialect, which some do not in standby. */
bool ctl_session_knows_dialect(struct ctl_session *session);

/* One exchange, never repeated. Sets `error` for any outcome but a report or ACK. */
struct sicp_result ctl_session_exchange(struct ctl_session *session,
                                        const struct sicp_request *request, bool unfenced);
void ctl_session_pause(struct ctl_session *session, sicp_time duration);

enum ctl_read {
    CTL_READ,
    CTL_UNSUPPORTED, /* NACK */
    CTL_UNAVAILABLE, /* NAV, a malformed report, or silence from a display that is still there */
    CTL_LOST,        /* the display or the link has gone */
};

/* Refreshes the command's fields in `values`. `report` may be NULL. */
enum ctl_read ctl_session_read(struct ctl_session *session, const struct sicp_command *command,
                               struct sicp_message *report);
/* The same for the command that carries a setting. */
enum ctl_read ctl_session_read_setting(struct ctl_session *session, size_t id, unsigned instance);

/* Whether the model has this instance of a setting. Sets `error` if not. */
bool ctl_session_has(struct ctl_session *session, size_t id, unsigned instance);

#define CTL_TIMEOUT_MS 500

#endif
