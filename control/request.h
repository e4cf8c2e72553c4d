/* A request on the control socket, as a struct and as JSON. No I/O, no state. */
#ifndef CONTROL_REQUEST_H
#define CONTROL_REQUEST_H

#include "engine/common/request.h"

#include <jansson.h>

enum control_op {
    /* Requests about the agent and its fleet, which agent/control/ answers itself. */
    CONTROL_HELLO,
    CONTROL_STATUS,
    CONTROL_NAMES,
    CONTROL_WATCH,
    /* Requests about one display or link, which the dispatch answers. Open chooses the display,
     * look waits until it is detected or found absent, and ask sends it one raw Get. */
    CONTROL_OPEN,
    CONTROL_LOOK,
    CONTROL_ASK,
    CONTROL_WRITE,
    /* Requests about many displays, which bulk.h and override.h describe. An agent that has them
     * says "bulk" in its reply to hello. */
    CONTROL_CHOOSE,
    CONTROL_SET,
    CONTROL_OVERRIDE,
    CONTROL_OPS
};

#define CONTROL_CHANGES_MAX 400
#define CONTROL_PROBLEM_SIZE 256

/* A display to choose: by `name`, or else by `link` and `id`. Of the link, only the device or the
 * host and port count. For an agent, its strings must be printable. */
struct control_member {
    const char *name;
    struct sicp_endpoint link;
    uint8_t id;
    const char *serial_code; /* the one that the client wants checked, or NULL */
};

/* The comments name the ops that use each field. With any other op, the field is zero. */
struct control_request {
    enum control_op op;
    unsigned protocol; /* hello */
    const char *group; /* names: NULL for all displays. Also for choose */
    /* status: only the fields of a display that are named here, with spaces between, and of those
     * only the ones that are not null. NULL for all. An older agent sends all in any case. */
    const char *fields;
    bool trace; /* watch, open, set: send frames as notices */

    /* choose: `all`, or the members, or the group. */
    bool all;
    const struct control_member *members;
    size_t member_count;
    unsigned stagger_ms; /* for the members */
    bool continues;      /* they belong to the list of the choose before */

    /* open: the display is given by `name`, or else by `link` and `id`. The fields from
     * `timeout_ms` to `serial_code` matter only for a monitor id that is not configured. */
    const char *name;
    uint32_t vocabulary; /* also for set and override */
    struct sicp_endpoint link;
    uint8_t id; /* also for an ask that is `framed` */
    unsigned timeout_ms, gap_ms, boot_wait;
    struct sicp_hints hints;
    const char *serial_code;

    bool presume_standby; /* look, write, set */

    struct sicp_request get; /* ask */
    bool framed;             /* send it once, to `id` in `framing`, with timeout_ms and gap_ms */
    enum sicp_framing framing;
    bool probe;

    /* write: the changes, or else the raw message. set: the changes, and `wait`. */
    const struct sicp_change *changes;
    size_t count;
    struct sicp_message raw;
    bool rehearsal, dry_run;
    unsigned wait;

    int32_t override; /* override: the source, or zero to release */
    unsigned seconds; /* after which it ends by itself, or zero */

    json_t *source;    /* the JSON of a parsed request, which its strings point into */
    char *member_text; /* a copy of its members' lines, which theirs point into */
};

/* Returns false, with the reason in `problem`, unless the line is a valid request. Call
 * control_request_clear either way. */
bool control_request_parse(const char *line, size_t length, struct control_request *request,
                           char problem[CONTROL_PROBLEM_SIZE]);
void control_request_clear(struct control_request *request);

json_t *control_request_json(const struct control_request *request);

#endif
