/* A write to many displays. A client chooses them with one or more choose requests (choice.h), and
 * then sends one set request. That becomes a single request to the engine.
 *
 * Each chosen display is then named in exactly one "members" notice, once all its outcomes are
 * final. The notice has the displays' "indexes" as one line of field.h, and the "outcomes" that
 * they share, one for each change. A display for which anything went wrong has a notice of its own,
 * with its "state" and what reply_identity_json gives, unless a reload has taken it away. An empty
 * reply comes last.
 */
#ifndef CONTROL_BULK_H
#define CONTROL_BULK_H

#include "control/choice.h"
#include "engine/engine.h"

struct bulk;

struct bulk_client {
    const char *by; /* as in struct fleet_request, and so is `asker` */
    uint64_t asker;
    /* Takes over the reference to each line. It must not free the bulk. */
    void (*send)(void *context, json_t *line);
    void *context;
};

/* Takes a set request. The choice is used up: clear it afterwards. */
struct bulk *bulk_start(struct engine *engine, struct sicp_world *world, struct choice *choice,
                        const struct control_request *request, const struct bulk_client *client);
/* Writes that are under way go on. Takes NULL too. */
void bulk_free(struct bulk *bulk);

#endif
