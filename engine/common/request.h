/* What a front (SNMP, the control socket or sicpctl) asks of the engine, and what it hears back. */
#ifndef ENGINE_COMMON_REQUEST_H
#define ENGINE_COMMON_REQUEST_H

#include "engine/common/view.h"
#include "protocol/codec.h"
#include "protocol/link/link.h"

/* One cell of a request: a value for one setting of one display, of a group, or of a list. */
struct fleet_target {
    uint32_t index;
    bool is_group;
    struct sicp_change change;
    const char *object; /* the cell's name in the log, such as "sicpVolume"; not copied */
    const struct sicp_message *raw; /* if not NULL, sent once in place of `change` */
    const struct fleet_list *list;  /* if not NULL, in place of `index`; not kept */
};

enum fleet_mode {
    /* For SNMP. The request is answered within FLEET_PROMPT_LIMIT, and undone if a part fails. */
    FLEET_PROMPT,
    /* For sicpctl. The request is answered when all its outcomes are final. A display's writes are
     * all rehearsed before one is sent, each is read back before the next, and none is undone. */
    FLEET_THOROUGH,
    /* As FLEET_THOROUGH, but each write does only its checks and reads, and sends no Set. */
    FLEET_REHEARSAL,
    /* A rehearsal that no real write will follow, so read_only does not bar it. */
    FLEET_DRY_RUN,
};
#define FLEET_PROMPT_LIMIT (740 * SICP_MS)

struct fleet_outcome;

struct fleet_request {
    const struct fleet_target *targets;
    size_t count;
    enum fleet_mode mode;
    sicp_time asked_at; /* when the front got it, since time limits run from then; zero for now */
    unsigned wait;      /* if not zero, the seconds that it waits for a value to show, or a start */
    const char *by;     /* who asks, for the log; NULL if that is not known */
    uint64_t asker;     /* any number: the `frame` hook gets it with this request's bytes */
    /* Take a silent display to be in standby, and send it power on or a raw message all the
     * same. */
    bool presume_standby;
    bool unannounced; /* a failure is logged, but sends no notification */
    /* Called when the verdict is in, from the world's loop or from engine_stop; and once more
     * after batch_undo. It may free the batch. */
    void (*answered)(void *context);
    /* If not NULL, called for each cell of each display as the answer ceases to wait for it. That
     * may be in the middle of a reload, so it must not call the engine or read the view. */
    void (*concluded)(void *context, const struct fleet_outcome *outcome);
    void *context;
};

/* An override for one display, or for a group's members in service; or its release. */
struct fleet_override {
    uint32_t index;
    bool is_group;
    bool among_others; /* the display is one of several that a client names */
    int32_t source;    /* zero to release */
    unsigned seconds; /* after which it ends by itself, up to FLEET_OVERRIDE_SECONDS_MAX; or zero */
    const char *by;   /* who asks, for the log; NULL if that is not known */
};

/* A raw Get: one request whose reply goes back to the front undecoded. */
struct fleet_raw_get {
    uint32_t index; /* of the display; with `peer`, of any display on the link */
    struct sicp_request request;
    /* If not NULL, the Get goes just once, to this peer's monitor id and in its framing, as a scan
     * needs. The peer must last until the answer, and be the same for all Gets to that id. */
    struct sicp_peer *peer;
    bool probe;     /* with `peer`: as in struct sicp_exchange */
    uint64_t asker; /* as in struct fleet_request */
    /* Called once, from the world's loop, a reload, a stop or its withdrawal. It must not call the
     * engine. */
    void (*answered)(void *context, const struct sicp_result *result);
    void *context;
};

/* Bytes on a link, as they are written and read. */
struct fleet_frame {
    const struct sicp_link *link;
    const struct display_view *display; /* the display that the exchange is with, or NULL */
    uint64_t asker;                     /* that of the request which caused the exchange, or zero */
    enum sicp_direction direction;
    enum sicp_framing framing;
    const uint8_t *bytes;
    size_t length;
};

enum fleet_verdict {
    FLEET_DONE, /* done; or accepted, if the write takes longer than the answer can wait */
    /* Refusals: nothing was sent. */
    FLEET_NO_SUCH_THING,
    FLEET_FORBIDDEN,
    FLEET_WRONG_VALUE,
    FLEET_NOT_NOW,
    /* Failures. */
    FLEET_NOT_DONE,    /* any part known to have taken effect has been undone */
    FLEET_PARTLY_DONE, /* some part has taken effect, or may have, and was not undone */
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
    CAUSE_INCOMPLETE, /* the request leaves out a field that the display cannot report */
    CAUSE_MISFIT,     /* the value does not agree with the command's other fields */
    CAUSE_ID_TAKEN,
    CAUSE_TOO_MANY,
    /* The display's state. */
    CAUSE_NOT_READ,
    CAUSE_LOST,
    CAUSE_STARTING,
    /* Power off for a display that is asleep: as good as done, though nothing can confirm it. */
    CAUSE_ASLEEP,
    CAUSE_WRONG_UNIT,
    CAUSE_UNIDENTIFIED,
    CAUSE_REPLACED,
    CAUSE_OTHER_MODEL,
    /* The exchange. */
    CAUSE_NACK,
    CAUSE_NAV,
    CAUSE_SILENCE,
    CAUSE_LINK_DOWN,
    CAUSE_TOO_LATE,
    CAUSE_NO_ACK, /* the Set drew no ACK, and its value cannot be read back */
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
    /* Added since the control protocol's numbers were released. */
    CAUSE_OUT_OF_SERVICE,
    CAUSE_TWO_UNITS,
    CAUSES
};
/* What a check returns in place of a cause, if it has nothing against the write. */
#define NO_OBJECTION CAUSES

/* How the write of one cell to one display stands. Its pointers last until the engine next runs. */
struct fleet_outcome {
    uint64_t batch;
    uint32_t index;
    size_t target; /* the cell's place in the request */
    size_t place;  /* the write's place in its batch; cells that share a frame have the same */
    struct sicp_change change;
    enum fleet_write_state state; /* FLEET_UNWRITTEN if the request was refused */
    enum fleet_cause cause;       /* has no meaning while the state is pending */
    const char *detail;           /* the link's error, or why the fields do not agree; or empty */
    /* What the last read-back showed, if that differed; else instance 0. */
    struct sicp_change shown;
    enum sicp_outcome reply; /* the display's reply to the Set; SICP_SILENCE if there was none */
    const struct sicp_message *report; /* the report that answered a raw message, or NULL */
    const char *wake_error;            /* why Wake-on-LAN could not go out, or NULL */
    bool sent;                         /* a Set went out that the display did not refuse */
    bool woke;                         /* Wake-on-LAN went out */
    bool undoes;                       /* this write puts back what its failed batch had changed */
    bool ended;                        /* the outcome is final, and nothing more will be sent */
};

/* How the engine calls its front. Any hook may be NULL, and none may call the engine. */
struct engine_hooks {
    /* A line for the log, which starts with the display's name. `kind` is a static word, such as
     * "health" or "write". */
    void (*happened)(void *context, uint32_t index, const char *kind, const char *line);
    void (*has_events)(void *context);
    /* Something has changed that has to outlast a crash: call engine_remember soon, store the
     * result, and call engine_memory_saved. Until then, but for 5 s at most, the notifications of
     * that change are held back. NULL if the front stores nothing. */
    void (*memory_changed)(void *context);
    /* Called for each cell of a write, whenever the write gets a verdict and when it ends. */
    void (*outcome)(void *context, const struct fleet_outcome *outcome);
    void (*frame)(void *context, const struct fleet_frame *frame);
    /* Given to the `frame` hook with frames that no request caused, such as polls. */
    uint64_t asker;
    void *context;
};

#endif
