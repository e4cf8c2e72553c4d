/* A session gives a verb blocking calls to one display: through the agent if that has the display's
 * link, or else through an engine in this process. Each thread needs its own session.
 *
 * open.h makes a session, and read.h and submit.h read and write through it. This module carries
 * their requests to the engine, and puts failures into words. */
#ifndef CTL_SESSION_H
#define CTL_SESSION_H

#include "control/reply.h"
#include "tools/ctl/session/local.h"
#include "tools/ctl/session/scope.h"
#include "tools/ctl/session/trace.h"

/* Collects a verb's output for one display of many, to be printed later with that of the others. */
struct ctl_results {
    json_t *result;   /* what --json prints; NULL if nothing */
    json_t *messages; /* an array of strings, without the display's name */
};

/* What tells one unit from another: its serial code or, if it gives none, its model. */
struct ctl_unit {
    size_t setting;
    char text[SICP_TEXT_SIZE]; /* empty while neither is known */
};

struct ctl_session {
    const struct ctl_options *options;
    const struct ctl_scope *scope;
    struct ctl_results *results;   /* if not NULL, takes the output instead of stdout */
    bool named;                    /* the display was chosen by name, not by address */
    struct config_display display; /* from the file or command line, or else the agent */
    struct sicp_endpoint endpoint;
    bool presume_standby; /* take silence for standby; set it before ctl_session_detect */

    /* These are used if the agent has the link. */
    struct ctl_agent agent;
    bool via_agent;
    json_t *opened;
    struct config_display agent_display; /* the display as the agent has it */
    struct config_standard standard;

    struct ctl_local *local; /* without via_agent; made by ctl_session_detect */
    char *name, *link_name;  /* for messages */
    struct ctl_trace trace;
    struct sicp_model *models;

    /* These are valid after ctl_session_detect. */
    bool looked; /* the engine has reported the display's state, even if that is silence */
    struct reply_state state;
    const struct sicp_model *guess; /* the engine's model, or its guess; never NULL */
    const struct sicp_model *model; /* as `guess`, but NULL if the display did not answer */
    struct sicp_values values;      /* as last read */
    struct ctl_unit unit;           /* see ctl_session_hold_unit */
    char error[CTL_ERROR_SIZE];     /* why the latest call failed */
};

/* Waits until the engine has detected the display or given it up; false, with `error` set, unless
 * the display is reachable. Call it once, before any read or write. */
bool ctl_session_detect(struct ctl_session *session);

/* Sends a request, shows its notices, and returns the reply for the caller to free. NULL, with
 * `error` set, if the request was refused or the agent has gone. */
json_t *ctl_session_call(struct ctl_session *session, const struct control_request *request);
/* Takes the "state" of a reply or notice, if it has one. */
void ctl_session_take_state(struct ctl_session *session, struct field_reader state);

/* The display's configuration as the engine has it, be that the agent's or our own. */
const struct config_display *ctl_engine_display(const struct ctl_session *session);

/* The time that a display is given to start after power on: --wait, or the engine's default. */
unsigned ctl_start_seconds(const struct ctl_session *session);

/* Prints a message after the display's name, or adds it to `results`. Returns false. */
bool ctl_session_say(const struct ctl_session *session, const char *format, ...) SICP_PRINTF(2, 3);

/* The ctl_session_fail functions set `error` and return false. They print nothing. */
bool ctl_session_fail(struct ctl_session *session, const char *format, ...) SICP_PRINTF(2, 3);
/* Sets `error` to why the engine cannot reach the display. */
bool ctl_session_fail_lost(struct ctl_session *session);
/* Sets `error` to the meaning of a NACK or a NAV. */
bool ctl_session_fail_refused(struct ctl_session *session, enum sicp_outcome reply);
/* Sets `error` to why the model has no such instance of a setting. */
bool ctl_session_fail_lacking(struct ctl_session *session, const struct sicp_model *model,
                              size_t id, unsigned instance);
/* Prints `error` as ctl_session_say would, and returns false. */
bool ctl_session_complain(const struct ctl_session *session);

/* Whether the display's dialect is known; sets `error` if not. Some displays hide it in standby. */
bool ctl_session_knows_dialect(struct ctl_session *session);

#endif
