#include "tools/ctl/fleet/bulk.h"

#include "control/control.h"
#include "engine/engine.h"
#include "tools/ctl/fleet/choose.h"
#include "tools/ctl/fleet/progress.h"
#include "tools/ctl/fleet/run.h"
#include "tools/ctl/session/open.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>

struct bulk {
    struct ctl_targets *targets;
    const struct ctl_intent *intent;
    struct ctl_progress progress;
    struct ctl_target **awaited; /* those of the present request, by the engine's index */
    size_t awaited_count;
    unsigned requests; /* to write, so far */
};

static bool has_ended(const struct ctl_target *target)
{
    return target->results.messages != NULL;
}

/* Ends a target by the outcomes in a notice, or else as ctl_take_outcomes says. */
static void conclude(const struct ctl_targets *targets, struct ctl_target *target, json_t *notice,
                     const char *error, bool sent)
{
    struct ctl_session session;
    target->results.messages = json_array();
    ctl_session_open_for_notice(&session, &targets->scope, target->name, &target->results, notice);
    if (target->choice.holding == REPLY_OTHER_SERIAL)
        session.agent_display.serial_code = NULL;
    ctl_session_fail(&session, "%s", error);
    target->status = ctl_set_conclude(&session, sent);
    target->skip = true;
    ctl_session_close(&session);
}

/* The agent enforces only its own configuration, so what our file forbids is not sent to it. */
static bool is_forbidden(const struct config_display *display, const struct ctl_intent *intent)
{
    for (size_t i = 0; i < intent->count; i++)
        if (engine_permits(display, &(struct fleet_target){.change = intent->changes[i]}) !=
            NO_OBJECTION)
            return true;
    return false;
}

bool ctl_bulk_choose(struct ctl_targets *targets, const struct ctl_intent *intent)
{
    const struct ctl_scope *scope = &targets->scope;
    if (scope->socket && !scope->agent_has_bulk)
        return ctl_error("the sicpd at %s is of an earlier release, which cannot write to many "
                         "displays at once; restart it, if it has been upgraded",
                         scope->socket);
    for (struct ctl_target *target = targets->items;
         scope->file && target < targets->items + targets->count; target++)
        if (is_forbidden(target->config, intent))
            conclude(targets, target, NULL, "", false);
    if (!ctl_choose_by_address(targets))
        return false;
    for (size_t i = 0; i < targets->count; i++)
        if (targets->items[i].choice.holding == REPLY_OTHER_SERIAL)
            conclude(targets, &targets->items[i], NULL, "", false);
    return true;
}

static int compare_targets(const void *left, const void *right)
{
    uint32_t a = (*(struct ctl_target *const *)left)->choice.index;
    uint32_t b = (*(struct ctl_target *const *)right)->choice.index;
    return (a > b) - (a < b);
}

/* The displays of one notice share its outcomes, and so the results that are made of them. */
static void take_members(struct bulk *bulk, json_t *notice)
{
    char *indexes = sicp_copy(json_string_value(json_object_get(notice, "indexes")));
    const struct ctl_target *first = NULL;
    struct ctl_target key = {0};
    size_t count = 0;
    for (char *rest = indexes; field_take_number(&rest, UINT32_MAX, &key.choice.index);) {
        struct ctl_target **found = bsearch(&(struct ctl_target *){&key}, bulk->awaited,
                                            bulk->awaited_count, sizeof(*found), compare_targets);
        if (!found || has_ended(*found))
            continue;
        if (count++ == 0) {
            first = *found;
            conclude(bulk->targets, *found, notice, "", true);
            continue;
        }
        (*found)->status = first->status;
        (*found)->results = (struct ctl_results){json_incref(first->results.result),
                                                 json_incref(first->results.messages)};
    }
    free(indexes);
    if (first)
        ctl_progress_add(&bulk->progress, count, first->status);
}

/* Returns the reply. */
static json_t *follow(struct bulk *bulk)
{
    const char *bad = NULL, *notice;
    struct ctl_taps taps = {0};
    struct reply_frame frame;
    json_t *line;
    for (; (notice = ctl_notice_of(line = ctl_targets_receive(bulk->targets))); json_decref(line)) {
        if (strcmp(notice, "members") == 0)
            take_members(bulk, line);
        if (strcmp(notice, "frame") == 0) {
            reply_frame((struct field_reader){line, &bad}, &frame);
            ctl_taps_show(&taps, &frame);
        }
    }
    ctl_taps_clear(&taps);
    return line;
}

/* Leaves in play only the targets that have not ended, and that have this holding. */
static size_t narrow_to(struct ctl_targets *targets, enum reply_holding holding)
{
    size_t count = 0;
    for (struct ctl_target *target = targets->items; target < targets->items + targets->count;
         target++) {
        target->skip = has_ended(target) || target->choice.holding != holding;
        count += !target->skip;
    }
    return count;
}

static void fail_rest(struct bulk *bulk, const char *error, bool sent)
{
    for (struct ctl_target *target = bulk->targets->items;
         target < bulk->targets->items + bulk->targets->count; target++) {
        if (target->skip || has_ended(target))
            continue;
        conclude(bulk->targets, target, NULL, error, sent);
        ctl_progress_add(&bulk->progress, 1, target->status);
    }
}

/* The longest pause between two power ons that any list asks for; zero for none. */
static unsigned stagger_of(const struct bulk *bulk)
{
    unsigned longest = 0;
    for (size_t i = 0; i < bulk->targets->list_count && bulk->intent->powers_on; i++)
        if (bulk->targets->lists[i].stagger_ms > longest)
            longest = bulk->targets->lists[i].stagger_ms;
    return longest;
}

/* An engine staggers only its own request, so the pause before the next is ours to keep. */
static void pause_between_requests(struct bulk *bulk)
{
    struct timespec pause = sicp_timespec(stagger_of(bulk) * SICP_MS);
    if (bulk->requests++ > 0)
        nanosleep(&pause, NULL);
}

/* Sends the set request for the targets that the engine has chosen, and ends them all. */
static void write_chosen(struct bulk *bulk)
{
    struct ctl_targets *targets = bulk->targets;
    const struct ctl_options *options = targets->scope.options;
    if (narrow_to(targets, REPLY_CHOSEN) == 0)
        return;
    bulk->awaited_count = 0;
    for (size_t i = 0; i < targets->count; i++)
        if (!targets->items[i].skip)
            bulk->awaited[bulk->awaited_count++] = &targets->items[i];
    qsort(bulk->awaited, bulk->awaited_count, sizeof(*bulk->awaited), compare_targets);

    pause_between_requests(bulk);
    /* The agent may have gone while the user was asked. */
    if (!targets->local)
        json_decref(ctl_agent_poll(&targets->agent));
    bool was_connected = targets->local || !*targets->agent.error;
    ctl_targets_send(targets, &(struct control_request){.op = CONTROL_SET,
                                                        .changes = bulk->intent->changes,
                                                        .count = bulk->intent->count,
                                                        .wait = options->wait,
                                                        .presume_standby = bulk->intent->powers_on,
                                                        .trace = options->trace,
                                                        .vocabulary = control_vocabulary()});
    json_t *reply = follow(bulk);
    const char *error = ctl_error_of(reply);
    fail_rest(bulk, error ? error : "sicpd has given no outcome",
              was_connected && (!error || *targets->agent.error));
    json_decref(reply);
}

static int compare_displays(const void *left, const void *right)
{
    const struct config_display *a = left, *b = right;
    return (a->index > b->index) - (a->index < b->index);
}

/* Our own engine gets only the targets that are in play, so that it opens no other link. */
static void write_direct(struct bulk *bulk, size_t count)
{
    struct ctl_targets *targets = bulk->targets;
    const struct config *file = targets->scope.file;
    struct config_display *displays = sicp_alloc(count, sizeof(*displays)), *next = displays;
    struct sicp_endpoint *links = sicp_alloc(count, sizeof(*links));
    size_t *places = sicp_alloc(file->link_count, sizeof(*places)); /* in `links`, plus one */
    size_t link_count = 0;
    for (size_t i = 0; i < targets->count; i++) {
        if (targets->items[i].skip)
            continue;
        *next = *targets->items[i].config;
        if (!places[next->link]) {
            links[link_count] = file->links[next->link];
            places[next->link] = ++link_count;
        }
        next->link = places[next->link] - 1;
        (next++)->silent_in_standby |= bulk->intent->powers_on;
    }
    qsort(displays, count, sizeof(*displays), compare_displays);
    ctl_raise_descriptor_limit();
    targets->local = ctl_local_new(displays, count, links, link_count);
    if (!targets->local)
        fail_rest(bulk, strerror(errno), false);
    else if (ctl_choose_by_address(targets))
        write_chosen(bulk);
    ctl_local_free(targets->local);
    targets->local = NULL;
    free(places);
    free(links);
    free(displays);
}

/* Asks again for the links that the agent lacked, now by their addresses too. It may have been
 * reloaded meanwhile, and its guards must hold for whatever it has. */
static void ask_agent_again(struct ctl_targets *targets)
{
    const struct config *file = targets->scope.file;
    narrow_to(targets, REPLY_NOT_HELD);
    for (struct ctl_target *target = targets->items; target < targets->items + targets->count;
         target++) {
        if (target->skip)
            continue;
        const struct config_display *display = target->config;
        json_t *reply =
            ctl_open_resolved(&targets->agent, &file->links[display->link], display, false);
        if (!json_is_false(json_object_get(reply, "held")))
            target->choice = (struct reply_choice){
                REPLY_LINK_HELD,
                .unit = (uint32_t)json_integer_value(json_object_get(reply, "unit"))};
        json_decref(reply);
    }
}

static void write_at_once(struct bulk *bulk)
{
    struct ctl_targets *targets = bulk->targets;
    bulk->progress = ctl_progress_begin(targets->scope.options, targets->count);
    for (size_t i = 0; i < targets->count; i++)
        if (has_ended(&targets->items[i]))
            ctl_progress_add(&bulk->progress, 1, targets->items[i].status);
    write_chosen(bulk);
    if (targets->scope.socket)
        ask_agent_again(targets);
    size_t direct = narrow_to(targets, REPLY_NOT_HELD);
    if (direct && targets->scope.socket)
        ctl_error("sicpd does not have the link%s of %zu of them, so the write goes direct there",
                  direct == 1 ? "" : "s", direct);
    if (direct)
        write_direct(bulk, direct);
    ctl_progress_end(&bulk->progress);
}

/* Gives each target that has not ended a session of its own: in one run, or with a stagger in a run
 * for each. */
static void write_singly(struct bulk *bulk)
{
    struct ctl_targets *targets = bulk->targets;
    bool staggered = stagger_of(bulk) > 0;
    struct ctl_target *end = targets->items + targets->count;
    for (struct ctl_target *target = targets->items; target < end; target++)
        target->skip = staggered || has_ended(target);
    for (struct ctl_target *target = targets->items; target < end; target++) {
        if (has_ended(target))
            continue;
        pause_between_requests(bulk);
        target->skip = false;
        ctl_targets_run(targets, ctl_set);
        target->skip = true;
    }
}

bool ctl_bulk_write(struct ctl_targets *targets, const struct ctl_intent *intent)
{
    struct bulk bulk = {.targets = targets,
                        .intent = intent,
                        .awaited = sicp_alloc(targets->count, sizeof(*bulk.awaited))};
    if (!targets->scope.options->parallel)
        write_at_once(&bulk);
    ctl_agent_close(&targets->agent);
    write_singly(&bulk);
    free(bulk.awaited);
    for (size_t i = 0; i < targets->count; i++)
        if (targets->items[i].status != CTL_OK)
            return false;
    return true;
}
