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
    CONTROL_OPS
};

#define CONTROL_CHANGES_MAX 400
#define CONTROL_PROBLEM_SIZE 256

/* The comments name the ops that use each field. With any other op, the field is zero. */
struct control_request {
    enum control_op op;
    unsigned protocol; /* hello */
    const char *group; /* names: NULL for all displays */
    bool trace;        /* watch, open: send frames as notices */

    /* open: the display is given by `name`, or else by `link` and `id`. The fields from
     * `timeout_ms` to `serial_code` matter only for a monitor id that is not configured. */
    const char *name;
    uint32_t vocabulary;
    struct sicp_endpoint link;
    uint8_t id; /* also for an ask that is `framed` */
    unsigned timeout_ms, gap_ms, boot_wait;
    struct sicp_hints hints;
    const char *serial_code;

    bool presume_standby; /* look, write */

    struct sicp_request get; /* ask */
    bool framed;             /* send it once, to `id` in `framing`, with timeout_ms and gap_ms */
    enum sicp_framing framing;
    bool probe;

    /* write: the changes, or else the raw message. */
    const struct sicp_change *changes;
    size_t count;
    struct sicp_message raw;
    bool rehearsal, dry_run;
    unsigned wait;

    json_t *source; /* the JSON of a parsed request, which its strings point into */
};

/* Returns false, with the reason in `problem`, unless the line is a valid request. Call
 * control_request_clear either way. */
bool control_request_parse(const char *line, size_t length, struct control_request *request,
                           char problem[CONTROL_PROBLEM_SIZE]);
void control_request_clear(struct control_request *request);

json_t *control_request_json(const struct control_request *request);

#endif
