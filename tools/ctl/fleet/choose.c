#include "tools/ctl/fleet/choose.h"

#include "config/text.h"
#include "control/control.h"

#include <stdlib.h>
#include <string.h>

#define MEMBERS_IN_A_REQUEST 1024
#define JSON_GROWTH 6      /* the most bytes that one byte of a string takes in JSON */
#define MEMBER_BYTES 16    /* that a member takes beside its strings */
#define REQUEST_BYTES 1024 /* that a request takes beside its members */

/* The part of a list that goes in one request. */
struct chunk {
    struct control_member members[MEMBERS_IN_A_REQUEST];
    struct ctl_target *targets[MEMBERS_IN_A_REQUEST];
    size_t count, bytes;
    bool continues;
};

static bool send_chunk(struct ctl_targets *targets, const struct ctl_list *list,
                       struct chunk *chunk)
{
    char *rows;
    json_t *reply = ctl_targets_choose(targets,
                                       &(struct control_request){.op = CONTROL_CHOOSE,
                                                                 .stagger_ms = list->stagger_ms,
                                                                 .members = chunk->members,
                                                                 .member_count = chunk->count,
                                                                 .continues = chunk->continues},
                                       &rows);
    bool good = reply != NULL;
    char *rest = rows;
    for (size_t i = 0; i < chunk->count; i++) {
        good = good && (reply_choice(&rest, &chunk->targets[i]->choice) ||
                        ctl_error("sicpd's reply makes no sense"));
        chunk->targets[i]->choice.name = NULL;
        free(chunk->members[i].link.device);
    }
    json_decref(reply);
    free(rows);
    chunk->count = chunk->bytes = 0;
    chunk->continues = true;
    return good;
}

static bool choose_list(struct ctl_targets *targets, const struct ctl_list *list,
                        struct chunk *chunk)
{
    const struct config *file = targets->scope.file;
    chunk->continues = false;
    for (size_t i = 0; i < list->count; i++) {
        struct ctl_target *target = &targets->items[list->places[i]];
        if (target->skip)
            continue;
        const struct config_display *display = target->config;
        struct sicp_endpoint link = file->links[display->link];
        if (link.device)
            link.device = ctl_device_for_agent(link.device);
        const char *where = link.device ? link.device : link.host;
        size_t bytes = MEMBER_BYTES + 2 * strlen(where) +
                       JSON_GROWTH * (display->serial_code ? strlen(display->serial_code) : 0);
        bool is_full = chunk->count == MEMBERS_IN_A_REQUEST ||
                       chunk->bytes + bytes > CONTROL_REQUEST_MAX - REQUEST_BYTES;
        bool failed = is_full && !send_chunk(targets, list, chunk);
        /* An agent's configuration is all printable, so it cannot have any other path. */
        if (failed || !(targets->local || config_is_printable(where))) {
            free(link.device);
            if (failed)
                return false;
            continue;
        }
        chunk->members[chunk->count] = (struct control_member){
            .link = link, .id = display->id, .serial_code = display->serial_code};
        chunk->targets[chunk->count++] = target;
        chunk->bytes += bytes;
    }
    return !chunk->count || send_chunk(targets, list, chunk);
}

bool ctl_choose_by_address(struct ctl_targets *targets)
{
    if (!targets->scope.file || !(targets->local || targets->scope.agent_has_bulk))
        return true;
    struct chunk *chunk = sicp_alloc(1, sizeof(*chunk));
    bool good = true;
    for (size_t i = 0; i < targets->list_count && good; i++)
        good = choose_list(targets, &targets->lists[i], chunk);
    free(chunk);
    return good;
}
