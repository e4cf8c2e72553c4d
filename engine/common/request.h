/* What a front asks the engine to write, and what it hears back. */
#ifndef ENGINE_COMMON_REQUEST_H
#define ENGINE_COMMON_REQUEST_H

#include "engine/common/view.h"
#include "protocol/codec.h"
#include "protocol/link/link.h"

/* One cell of a request. */
struct fleet_target {
    uint32_t index;
    bool is_group;
    struct sicp_change change;
    const char *object;             /* what to call it in the log; must last */
    const struct sicp_message *raw; /* if not NULL, sent once in place of `change` */
};

enum fleet_mode {
    /* Answered within FLEET_PROMPT_LIMIT, and undone if a part fails. */
    FLEET_PROMPT,
    /* Answered when all is over. Each part is read back before the next, and none is undone. */
    FLEET_THOROUGH,
    /* Likewise, but each part stops short of its Set. */
    FLEET_REHEARSAL,
};
#define FLEET_PROMPT_LIMIT (740 * SICP_MS)
#define FLEET_START_SECONDS 90 /* that a display has to come on */

struct fleet_request {
    const struct fleet_target *targets;
    size_t count;
    enum fleet_mode mode;
    sicp_time asked_at;   /* from which its time counts; zero for now */
    unsigned wait;        /* if not zero, the seconds that each value has to show */
    const char *by;       /* who asks, for the log; NULL if that is not known */
    uint64_t asker;       /* any number: the `frame` hook gets it with this request's bytes */
    bool dry_run;         /* a rehearsal that no write follows: read_only does not bar it */
    bool presume_standby; /* a display that is silent gets power on, or a raw message, anyway */
    /* Called once from the world's loop, when the verdict is in. It may free the batch. */
    void (*answered)(void *context);
    void *context;
};

/* One Get, whose reply the front takes itself. */
struct fleet_raw_get {
    uint32_t index; /* of the display; with `peer`, of any display on the link */
    struct sicp_request request;
    /* If not NULL, the Get goes once to this monitor id in this framing, as a scan needs it.
     * It must last until the answer, and be the same for all Gets to that id. */
    struct sicp_peer *peer;
    bool probe;     /* with `peer`: as in struct sicp_exchange */
    uint64_t asker; /* as in struct fleet_request */
    /* Called once, from the world's loop or from a reload or a stop. It must not call the engine.
     */
    void (*answered)(void *context, const struct sicp_result *result);
    void *context;
};

/* Bytes on a link, as they are written and read. */
struct fleet_frame {
    const struct sicp_link *link;
    const struct display_view *display; /* that the exchange is with, or NULL */
    uint64_t asker;                     /* of the request that it is for, or zero */
    enum sicp_direction direction;
    enum sicp_framing framing;
    const uint8_t *bytes;
    size_t length;
};

enum fleet_verdict {
    FLEET_DONE, /* or accepted, where that takes longer than an answer can wait */
    /* Refusals: nothing was sent. */
    FLEET_NO_SUCH_THING,
    FLEET_FORBIDDEN,
    FLEET_WRONG_VALUE,
    FLEET_NOT_NOW,
    /* Failures. */
    FLEET_NOT_DONE,    /* any part known to have taken effect has been undone */
    FLEET_PARTLY_DONE, /* and that could not be undone */
};

/* Why a write was refused, or ended as it did. */
enum fleet_cause {
    /* Confirmed. */
    CAUSE_READ_BACK,
    CAUSE_ACKNOWLEDGED,
    CAUSE_ALREADY_SO, /* nothing had to be sent */
    CAUSE_REHEARSED,
    /* The request, or the configuration. */
    CAUSE_NO_SUCH_DISPLAY,
    CAUSE_READ_ONLY,
    CAUSE_DANGEROUS,
    CAUSE_NO_LONGER_ALLOWED,
    CAUSE_NO_DIALECT,
    CAUSE_NO_SETTING,
    CAUSE_WRONG_VALUE,
    CAUSE_TWO_VALUES,
    CAUSE_INCOMPLETE, /* it leaves out a field that cannot be read */
    CAUSE_MISFIT,     /* with the command's other fields */
    CAUSE_ID_TAKEN,
    CAUSE_TOO_MANY,
    /* The display's state. */
    CAUSE_NOT_READ,
    CAUSE_LOST,
    CAUSE_STARTING,
    CAUSE_ASLEEP, /* power off: as good as done, though nothing can confirm it */
    CAUSE_WRONG_UNIT,
    CAUSE_UNIDENTIFIED,
    CAUSE_REPLACED,
    CAUSE_OTHER_KIND,
    /* The exchange. */
    CAUSE_NACK,
    CAUSE_NAV,
    CAUSE_SILENCE,
    CAUSE_LINK_DOWN,
    CAUSE_TOO_LATE,
    CAUSE_NO_ACK, /* and it cannot be read back */
    CAUSE_NO_READ_BACK,
    CAUSE_DIFFERS,
    CAUSE_STAYS_OFF,
    CAUSE_STAYS_SILENT,
    /* Other writes, and the agent. */
    CAUSE_SUPERSEDED,
    CAUSE_OTHER_PART,
    CAUSE_INPUT_UNSURE,
    CAUSE_RELOADED,
    CAUSE_STOPPING,
    CAUSES
};

/* Where one cell's write to one display stands. Its pointers last until the engine next runs. */
struct fleet_outcome {
    uint64_t batch;
    uint32_t index;
    size_t target; /* its place in the request */
    size_t place;  /* among its batch's writes; cells that share a frame have the same */
    struct sicp_change change;
    enum fleet_write_state state; /* FLEET_UNWRITTEN for a refusal, or for a cell behind one */
    enum fleet_cause cause;       /* unless pending */
    const char *detail;           /* the link's error or the misfit, in words; or empty */
    struct sicp_change shown; /* by the last read-back, if it differed; else its instance is 0 */
    enum sicp_outcome reply;  /* to its Set; SICP_SILENCE if there was none */
    const struct sicp_message *report; /* that a raw message drew */
    const char *wake_error;            /* why Wake-on-LAN could not go out, or NULL */
    bool sent;                         /* a Set went out that the display did not refuse */
    bool woke;                         /* Wake-on-LAN went out */
    bool undoes;                       /* it puts back what its batch had changed */
    bool ended;                        /* nothing more will be sent for it, nor said of it */
};

/* Any may be NULL. None may call the engine. */
struct engine_hooks {
    /* A line about one display, which starts with its name. `kind` is one word, and lasts. */
    void (*happened)(void *context, uint32_t index, const char *kind, const char *line);
    void (*has_events)(void *context);
    /* For each cell of a write: at each verdict, and when it ends. */
    void (*outcome)(void *context, const struct fleet_outcome *outcome);
    void (*frame)(void *context, const struct fleet_frame *frame);
    uint64_t asker; /* for the frames that the engine sends unasked */
    void *context;
};

#endif
