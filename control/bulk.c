#include "control/bulk.h"

#include "control/reply.h"
#include "engine/common/cause.h"

#include <stdlib.h>
#include <string.h>

#define TICK (50 * SICP_MS) /* for which finished members are gathered into one notice */
#define INDEXES_IN_A_NOTICE 4096

struct member {
    uint32_t index, unit;
    size_t concluded; /* how many of its outcomes are final */
    struct fleet_outcome
        *outcomes; /* from the first of those until it is told; they own `detail` */
    char *wake_error;
};

struct bulk {
    struct engine *engine;
    struct sicp_world *world;
    struct bulk_client client;
    struct sicp_timer timer;
    struct batch *batch;
    size_t change_count;

    struct member *members; /* by rising index, each once */
    size_t count;
    struct member **finished; /* in the order in which they did; the first `told` have been sent */
    size_t finished_count, told;
};

static int compare_members(const void *left, const void *right)
{
    const struct member *a = left, *b = right;
    return (a->index > b->index) - (a->index < b->index);
}

static struct member *find_member(const struct bulk *bulk, uint32_t index)
{
    return bsearch(&(struct member){.index = index}, bulk->members, bulk->count,
                   sizeof(*bulk->members), compare_members);
}

static void forget_outcomes(const struct bulk *bulk, struct member *member)
{
    for (size_t i = 0; member->outcomes && i < bulk->change_count; i++)
        free((char *)member->outcomes[i].detail);
    free(member->outcomes);
    free(member->wake_error);
    member->outcomes = NULL;
    member->wake_error = NULL;
}

/* How many of the member's cells were to be sent ahead of this one. */
static size_t rank_of(const struct bulk *bulk, const struct member *member, size_t change)
{
    size_t rank = 0;
    for (size_t i = 0; i < bulk->change_count; i++)
        rank += member->outcomes[i].place < member->outcomes[change].place;
    return rank;
}

static bool went_well(const struct bulk *bulk, const struct member *member)
{
    for (size_t i = 0; i < bulk->change_count; i++)
        if (member->outcomes[i].state != FLEET_CONFIRMED || member->outcomes[i].shown.instance)
            return false;
    return !member->wake_error;
}

static bool went_as_well(const struct bulk *bulk, const struct member *a, const struct member *b)
{
    for (size_t i = 0; i < bulk->change_count; i++) {
        const struct fleet_outcome *first = &a->outcomes[i], *second = &b->outcomes[i];
        if (first->cause != second->cause || first->reply != second->reply ||
            first->sent != second->sent || first->woke != second->woke ||
            rank_of(bulk, a, i) != rank_of(bulk, b, i))
            return false;
    }
    return went_well(bulk, b);
}

static json_t *notice_of(const struct bulk *bulk, const struct member *member, json_t *indexes)
{
    json_t *outcomes = json_array();
    for (size_t i = 0; i < bulk->change_count; i++) {
        struct fleet_outcome outcome = member->outcomes[i];
        outcome.place = rank_of(bulk, member, i);
        json_array_append_new(outcomes, reply_outcome_json(&outcome));
    }
    json_t *notice = json_pack("{ss so so so}", "notice", "members", "indexes", indexes, "outcomes",
                               outcomes, "wake", field_text_json(member->wake_error));
    bool has_state = !went_well(bulk, member);
    for (size_t i = 0; i < bulk->change_count; i++)
        has_state &= member->outcomes[i].cause != CAUSE_RELOADED;
    const struct display_view *display =
        has_state ? fleet_find_display(engine_view(bulk->engine), member->index) : NULL;
    if (display) {
        json_object_update_new(notice, reply_identity_json(display, display->config));
        json_object_set_new(notice, "state", reply_state_json(display));
    }
    return notice;
}

/* The reply follows the last member. */
static void tell_finished(void *context)
{
    struct bulk *bulk = context;
    while (bulk->told < bulk->finished_count) {
        struct member *first = bulk->finished[bulk->told++];
        struct field_lines indexes;
        field_lines_open(&indexes);
        fprintf(indexes.stream, "%u", first->index);
        size_t room = went_well(bulk, first) ? INDEXES_IN_A_NOTICE - 1 : 0;
        while (room-- > 0 && bulk->told < bulk->finished_count &&
               went_as_well(bulk, first, bulk->finished[bulk->told])) {
            struct member *next = bulk->finished[bulk->told++];
            fprintf(indexes.stream, "\t%u", next->index);
            forget_outcomes(bulk, next);
        }
        bulk->client.send(bulk->client.context, notice_of(bulk, first, field_lines_json(&indexes)));
        forget_outcomes(bulk, first);
        if (bulk->told == bulk->count)
            bulk->client.send(bulk->client.context, json_object());
    }
}

static void conclude(struct bulk *bulk, struct member *member, const struct fleet_outcome *outcome)
{
    if (!member->outcomes)
        member->outcomes = sicp_alloc(bulk->change_count, sizeof(*member->outcomes));
    struct fleet_outcome *kept = &member->outcomes[outcome->target % bulk->change_count];
    *kept = *outcome;
    kept->detail = *outcome->detail ? sicp_copy(outcome->detail) : NULL;
    if (!member->wake_error)
        member->wake_error = sicp_copy(outcome->wake_error);
    if (++member->concluded < bulk->change_count)
        return;
    if (bulk->finished_count == bulk->told)
        bulk->world->set_timer(bulk->world, &bulk->timer, bulk->world->now(bulk->world) + TICK);
    bulk->finished[bulk->finished_count++] = member;
    /* A timer would wait behind the reads that follow the writes of a whole fleet. Only a failure
     * has to, since its notice reads the view, and this may be the middle of a reload. */
    size_t well = bulk->told;
    while (bulk->finished_count == bulk->count && well < bulk->count &&
           went_well(bulk, bulk->finished[well]))
        well++;
    if (well == bulk->count)
        tell_finished(bulk);
}

static void on_concluded(void *context, const struct fleet_outcome *outcome)
{
    conclude(context, find_member(context, outcome->index), outcome);
}

static void on_answered(void *context)
{
    struct bulk *bulk = context;
    size_t culprit;
    batch_verdict(bulk->batch, &culprit);
    /* Members are left only if the request was refused as a whole. */
    for (struct member *member = bulk->members; member < bulk->members + bulk->count; member++) {
        while (member->concluded < bulk->change_count) {
            struct fleet_outcome outcome = batch_outcome(bulk->batch, culprit);
            outcome = cause_unwritten(member->concluded, culprit % bulk->change_count,
                                      outcome.cause, outcome.detail);
            conclude(bulk, member, &outcome);
        }
    }
    batch_free(bulk->batch);
    bulk->batch = NULL;
    tell_finished(bulk);
    if (bulk->count == 0)
        bulk->client.send(bulk->client.context, json_object());
}

static void gather_members(struct bulk *bulk, const struct choice *choice)
{
    struct choice_display *chosen = choice_displays(choice, &bulk->count);
    bulk->members = sicp_alloc(bulk->count, sizeof(*bulk->members));
    for (size_t i = 0; i < bulk->count; i++)
        bulk->members[i] = (struct member){.index = chosen[i].index, .unit = chosen[i].unit};
    free(chosen);
    bulk->finished = sicp_alloc(bulk->count, sizeof(*bulk->finished));
}

/* Ends the members that are no longer the displays that were chosen, and takes them off the lists.
 */
static void drop_changed(struct bulk *bulk, struct choice *choice)
{
    const struct fleet_view *view = engine_view(bulk->engine);
    enum fleet_cause cause = choice_cause_of_change(choice, view);
    for (struct member *member = bulk->members; member < bulk->members + bulk->count; member++) {
        const struct display_view *display = fleet_find_display(view, member->index);
        for (size_t i = 0; i < bulk->change_count && (!display || display->unit != member->unit);
             i++) {
            struct fleet_outcome outcome = cause_unwritten(i, i, cause, "");
            conclude(bulk, member, &outcome);
        }
    }
    for (size_t i = 0; i < choice->list_count; i++) {
        struct fleet_list *list = &choice->lists[i].list;
        size_t kept = 0;
        for (size_t j = 0; j < list->count; j++)
            if (!find_member(bulk, list->indexes[j])->concluded)
                list->indexes[kept++] = list->indexes[j];
        list->count = kept;
    }
}

struct bulk *bulk_start(struct engine *engine, struct sicp_world *world, struct choice *choice,
                        const struct control_request *request, const struct bulk_client *client)
{
    struct bulk *bulk = sicp_alloc(1, sizeof(*bulk));
    *bulk = (struct bulk){.engine = engine,
                          .world = world,
                          .client = *client,
                          .timer = {.fire = tell_finished, .context = bulk},
                          .change_count = request->count};
    gather_members(bulk, choice);
    drop_changed(bulk, choice);

    /* A target's place, modulo the number of changes, is that of its change. */
    size_t count = choice->list_count * request->count;
    struct fleet_target *targets = sicp_alloc(count, sizeof(*targets));
    for (size_t i = 0; i < count; i++)
        targets[i] = (struct fleet_target){.list = &choice->lists[i / request->count].list,
                                           .change = request->changes[i % request->count]};
    bulk->batch = engine_write(engine, &(struct fleet_request){
                                           .targets = targets,
                                           .count = count,
                                           .mode = FLEET_THOROUGH,
                                           .wait = request->wait,
                                           .by = client->by,
                                           .asker = client->asker,
                                           .presume_standby = request->presume_standby,
                                           .answered = on_answered,
                                           .concluded = on_concluded,
                                           .context = bulk,
                                       });
    free(targets);
    return bulk;
}

void bulk_free(struct bulk *bulk)
{
    if (!bulk)
        return;
    batch_free(bulk->batch);
    bulk->world->drop_timer(bulk->world, &bulk->timer);
    for (size_t i = 0; i < bulk->count; i++)
        forget_outcomes(bulk, &bulk->members[i]);
    free(bulk->members);
    free(bulk->finished);
    free(bulk);
}
