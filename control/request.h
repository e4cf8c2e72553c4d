/* A request on the control socket, as a struct and as JSON. No I/O, no state. */
#ifndef CONTROL_REQUEST_H
#define CONTROL_REQUEST_H

#include "engine/common/request.h"

#include <jansson.h>

enum control_op {
    /* About the agent and its fleet. */
    CONTROL_HELLO,
    CONTROL_STATUS,
    CONTROL_NAMES,
    CONTROL_WATCH,
    /* About one display, or one link. */
    CONTROL_OPEN,
    CONTROL_LOOK,
    CONTROL_ASK,
    CONTROL_WRITE,
    CONTROL_OPS
};

#define CONTROL_CHANGES_MAX 400
#define CONTROL_PROBLEM_SIZE 256

/* Each op reads the fields that name it, and the others are zero. */
struct control_request {
    enum control_op op;
    unsigned protocol; /* hello */
    const char *group; /* names: NULL for all displays */
    bool trace;        /* watch, open: send frames as notices */

    /* open: by name, or else by link and monitor id. The rest is for an id that is not configured.
     */
    const char *name;
    uint32_t vocabulary;
    struct sicp_endpoint link;
    uint8_t id; /* ask too: see `framed` */
    unsigned timeout_ms, gap_ms, boot_wait;
    struct sicp_hints hints;
    const char *serial_code;

    bool presume_standby; /* look, write */

    struct sicp_request get; /* ask */
    bool framed;             /* once, to `id` in `framing`, with timeout_ms and gap_ms */
    enum sicp_framing framing;
    bool probe;

    /* write: the changes, or else the raw message. */
    const struct sicp_change *changes;
    size_t count;
    struct sicp_message raw;
    bool rehearsal, dry_run;
    unsigned wait;

    json_t *source; /* of one that was parsed, which its strings point into */
};

/* False, with the reason in `problem`, unless the line is a sound request. Clear it either way. */
bool control_request_parse(const char *line, size_t length, struct control_request *request,
                           char problem[CONTROL_PROBLEM_SIZE]);
void control_request_clear(struct control_request *request);

json_t *control_request_json(const struct control_request *request);

#endif
