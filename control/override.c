#include "control/override.h"

#include "control/reply.h"
#include "engine/common/cause.h"

#include <stdlib.h>
#include <string.h>

#define TICK (100 * SICP_MS)
#define ROWS_IN_A_NOTICE 256
#define REASON_SIZE 768 /* a reason, an error, and what happens next */

struct member {
    uint32_t index, unit;
    const char *state; /* the last that was told; NULL while it is pending */
    bool is_watched;   /* the engine has taken the request for it */
};

struct override_watch {
    struct engine *engine;
    struct sicp_world *world;
    struct bulk_client client;
    struct sicp_timer timer;
    int32_t source; /* zero for a release */
    sicp_time started_at;
    struct member *members; /* by rising index, each once */
    size_t count, pending;
    json_t *rows; /* yet to be sent */
};

static void send_rows(struct override_watch *watch)
{
    if (json_array_size(watch->rows) == 0)
        return;
    watch->client.send(watch->client.context,
                       json_pack("{ss so}", "notice", "override", "displays", watch->rows));
    watch->rows = json_array();
}

static void tell(struct override_watch *watch, struct member *member, const char *state,
                 const char *reason)
{
    /* A message from the system need not be UTF-8. */
    json_t *text = *reason ? json_string(reason) : NULL;
    if (*reason && !text)
        text = json_string("see sicpctl status --all");
    watch->pending -= !member->state;
    member->state = state;
    json_array_append_new(watch->rows, json_pack("{sI ss so?}", "index", (json_int_t)member->index,
                                                 "state", state, "reason", text));
    if (json_array_size(watch->rows) == ROWS_IN_A_NOTICE)
        send_rows(watch);
}

static void explain(const struct display_view *display, char reason[REASON_SIZE])
{
    bool has_error = display->last_error &&
                     (display->switch_failed || display->reachability == FLEET_UNREACHABLE);
    if (has_error && !fleet_is_silent(display))
        sicp_append(reason, REASON_SIZE, "%s", display->last_error);
    else
        sicp_append(reason, REASON_SIZE, "%s%s%s",
                    display->reason ? display->reason : "not read yet", has_error ? ": " : "",
                    has_error ? display->last_error : "");
}

/* This and the next return NULL while the display is pending. */
static const char *override_state_of(const struct display_view *display, int32_t source,
                                     char reason[REASON_SIZE])
{
    if (display->override != source) {
        sicp_append(reason, REASON_SIZE, "the override has %s meanwhile",
                    display->override ? "been replaced" : "ended");
        return OVERRIDE_IS_NOT_SHOWING;
    }
    enum fleet_override_state state = fleet_override_state(display);
    if (state != OVERRIDE_NOT_SHOWING)
        return state == OVERRIDE_SHOWING ? OVERRIDE_IS_SHOWING : NULL;
    explain(display, reason);
    if (fleet_is_silent(display))
        sicp_append(reason, REASON_SIZE, "; the override will reach it when it returns");
    return OVERRIDE_IS_NOT_SHOWING;
}

static const char *release_state_of(const struct display_view *display, char reason[REASON_SIZE])
{
    if (display->override) {
        sicp_append(reason, REASON_SIZE, "it has been given another override meanwhile");
        return OVERRIDE_IS_NOT_BACK;
    }
    bool is_away =
        display->reachability == FLEET_UNREACHABLE ||
        (display->reachability == FLEET_ASLEEP && !fleet_standby_explains_silence(display));
    if (!is_away && !display->switch_failed)
        return display->excused ? NULL : OVERRIDE_IS_RELEASED;
    if (!is_away && display->excused)
        return NULL;
    explain(display, reason);
    if (is_away)
        sicp_append(reason, REASON_SIZE, "; it will be put back when it returns");
    return OVERRIDE_IS_NOT_BACK;
}

static const char *state_of(const struct override_watch *watch, uint32_t index,
                            char reason[REASON_SIZE])
{
    const struct display_view *display = fleet_find_display(engine_view(watch->engine), index);
    if (!display || display->config->out_of_service) {
        sicp_append(reason, REASON_SIZE, "a reload has taken it out of service or away");
        return watch->source ? OVERRIDE_IS_NOT_SHOWING : OVERRIDE_IS_NOT_BACK;
    }
    /* The request has a silent display tried at once, and that may find it back. */
    if (fleet_is_silent(display) && !engine_has_probed(watch->engine, index, watch->started_at))
        return NULL;
    return watch->source ? override_state_of(display, watch->source, reason)
                         : release_state_of(display, reason);
}

/* A display that becomes pending again keeps its state, or else displays that come and go could
 * keep the client waiting for ever. */
static void look(void *context)
{
    struct override_watch *watch = context;
    for (struct member *member = watch->members; member < watch->members + watch->count; member++) {
        char reason[REASON_SIZE];
        reason[0] = '\0';
        const char *state = member->is_watched ? state_of(watch, member->index, reason) : NULL;
        if (state && (!member->state || strcmp(state, member->state) != 0))
            tell(watch, member, state, reason);
    }
    send_rows(watch);
    if (watch->pending)
        watch->world->set_timer(watch->world, &watch->timer,
                                watch->world->now(watch->world) + TICK);
    else
        watch->client.send(watch->client.context, json_object());
}

/* NULL if it is no longer the display that was chosen. */
static const struct display_view *chosen_display(const struct override_watch *watch,
                                                 const struct member *member)
{
    const struct display_view *display =
        fleet_find_display(engine_view(watch->engine), member->index);
    return display && display->unit == member->unit ? display : NULL;
}

/* Displays that would refuse any source do not count. */
static bool all_lack_the_source(const struct override_watch *watch)
{
    bool any_lacks = false;
    for (size_t i = 0; i < watch->count; i++) {
        const struct display_view *display = chosen_display(watch, &watch->members[i]);
        if (!display)
            continue;
        enum fleet_cause cause = engine_override_objection(display, watch->source, true);
        if (cause == NO_OBJECTION)
            return false;
        any_lacks |= cause == CAUSE_WRONG_VALUE;
    }
    return any_lacks;
}

static void hand_over(struct override_watch *watch, struct member *member, unsigned seconds,
                      enum fleet_cause changed)
{
    const struct display_view *display = chosen_display(watch, member);
    if (!display) {
        tell(watch, member, OVERRIDE_IS_REFUSED, cause_text(changed));
        return;
    }
    bool had_override = display->override;
    enum fleet_verdict verdict =
        engine_override(watch->engine, &(struct fleet_override){.index = member->index,
                                                                .among_others = true,
                                                                .source = watch->source,
                                                                .seconds = seconds,
                                                                .by = watch->client.by});
    if (verdict != FLEET_DONE)
        tell(watch, member, OVERRIDE_IS_REFUSED,
             cause_text(verdict == FLEET_NOT_NOW
                            ? CAUSE_STOPPING
                            : engine_override_objection(display, watch->source, false)));
    else if (!watch->source && !had_override)
        tell(watch, member, OVERRIDE_IS_NONE, "");
    else
        member->is_watched = true;
}

struct override_watch *override_watch_start(struct engine *engine, struct sicp_world *world,
                                            const struct choice *choice,
                                            const struct control_request *request,
                                            const struct bulk_client *client)
{
    struct override_watch *watch = sicp_alloc(1, sizeof(*watch));
    *watch = (struct override_watch){.engine = engine,
                                     .world = world,
                                     .client = *client,
                                     .timer = {.fire = look, .context = watch},
                                     .source = request->override,
                                     .started_at = world->now(world),
                                     .rows = json_array()};
    struct choice_display *chosen = choice_displays(choice, &watch->count);
    watch->members = sicp_alloc(watch->count, sizeof(*watch->members));
    for (size_t i = 0; i < watch->count; i++)
        watch->members[i] = (struct member){.index = chosen[i].index, .unit = chosen[i].unit};
    free(chosen);
    watch->pending = watch->count;
    if (all_lack_the_source(watch)) {
        json_t *reply = reply_error("none of the displays has that source");
        json_object_set_new(reply, "no-source", json_true());
        client->send(client->context, reply);
        override_watch_free(watch);
        return NULL;
    }
    for (size_t i = 0; i < watch->count; i++)
        hand_over(watch, &watch->members[i], request->seconds,
                  choice_cause_of_change(choice, engine_view(engine)));
    look(watch);
    return watch;
}

void override_watch_free(struct override_watch *watch)
{
    if (!watch)
        return;
    watch->world->drop_timer(watch->world, &watch->timer);
    json_decref(watch->rows);
    free(watch->members);
    free(watch);
}
