/* override and release: has the agent do either, and waits to say what has come of it. */
#include "control/override.h"
#include "control/control.h"
#include "protocol/value.h"
#include "tools/ctl/cli/item.h"
#include "tools/ctl/fleet/choose.h"
#include "tools/ctl/fleet/progress.h"
#include "tools/ctl/verbs.h"
#include "engine/common/cause.h"

#include <poll.h>
#include <signal.h>
#include <stdlib.h>
#include <string.h>

#define TICK_MS 100 /* a signal just before a poll is noticed after this long */

/* Each target's result is its row, with a "state" and a "reason"; NULL while it is pending. */
struct waiting {
    struct ctl_targets *targets;
    struct ctl_target **awaited; /* by the agent's index */
    size_t count;
    struct ctl_progress progress;
};

static volatile sig_atomic_t interrupted;

static void on_interrupt(int number)
{
    (void)number;
    interrupted = 1;
}

static void take_row(struct ctl_target *target, json_t *row)
{
    const char *state = json_string_value(json_object_get(row, "state"));
    bool is_good =
        state && (strcmp(state, OVERRIDE_IS_SHOWING) == 0 ||
                  strcmp(state, OVERRIDE_IS_RELEASED) == 0 || strcmp(state, OVERRIDE_IS_NONE) == 0);
    json_decref(target->results.result);
    target->results.result = row;
    target->status = is_good ? CTL_OK : CTL_FAILED;
}

static void refuse(struct ctl_target *target, const char *reason)
{
    take_row(target, json_pack("{ss ss}", "state", OVERRIDE_IS_REFUSED, "reason", reason));
    target->skip = true;
}

/* The agent enforces only its own configuration, so what our file forbids is not sent to it. Nor is
 * a release for a retired display, whose address may be another's by now. */
static bool choose(struct ctl_targets *targets, int32_t source)
{
    struct ctl_target *end = targets->items + targets->count;
    for (struct ctl_target *target = targets->items; target < end; target++) {
        if (!target->config || !(source || target->config->out_of_service))
            continue;
        enum fleet_cause cause = engine_permits(
            target->config, &(struct fleet_target){.change = {SICP_SOURCE, 1, source}});
        if (cause != NO_OBJECTION)
            refuse(target, cause_text(cause));
    }
    if (!ctl_choose_by_address(targets))
        return false;
    for (struct ctl_target *target = targets->items; target < end; target++)
        if (!target->skip && target->choice.holding != REPLY_CHOSEN)
            refuse(target, target->choice.holding == REPLY_OTHER_SERIAL
                               ? "sicpd does not check this serial_code; reload it with this file"
                               : "sicpd has no display at this address; reload it with this file");
    return true;
}

static int compare_targets(const void *left, const void *right)
{
    uint32_t a = (*(struct ctl_target *const *)left)->choice.index;
    uint32_t b = (*(struct ctl_target *const *)right)->choice.index;
    return (a > b) - (a < b);
}

static void take_rows(struct waiting *waiting, const json_t *rows)
{
    for (size_t i = 0; i < json_array_size(rows); i++) {
        json_t *row = json_array_get(rows, i);
        struct ctl_target key = {.choice.index =
                                     (uint32_t)json_integer_value(json_object_get(row, "index"))};
        struct ctl_target **found = bsearch(&(struct ctl_target *){&key}, waiting->awaited,
                                            waiting->count, sizeof(*found), compare_targets);
        if (!found)
            continue;
        bool was_pending = !(*found)->results.result;
        take_row(*found, json_incref(row));
        ctl_progress_add(&waiting->progress, was_pending, (*found)->status);
    }
}

/* As ctl_agent_receive, but NULL after Ctrl-C. */
static json_t *receive(struct ctl_agent *agent)
{
    sicp_time limit = sicp_now() + CTL_AGENT_TIMEOUT_SECONDS * SICP_SECOND;
    json_t *line;
    while (!(line = ctl_agent_poll(agent)) && !interrupted) {
        poll(&(struct pollfd){.fd = agent->fd, .events = POLLIN}, 1, TICK_MS);
        if (sicp_now() > limit)
            ctl_agent_give_up(agent);
    }
    return line;
}

/* Returns the reply, or NULL after Ctrl-C. */
static json_t *ask_and_wait(struct ctl_targets *targets, int32_t source)
{
    struct waiting waiting = {targets,
                              .awaited = sicp_alloc(targets->count, sizeof(*waiting.awaited))};
    for (size_t i = 0; i < targets->count; i++)
        if (!targets->items[i].skip)
            waiting.awaited[waiting.count++] = &targets->items[i];
    qsort(waiting.awaited, waiting.count, sizeof(*waiting.awaited), compare_targets);
    waiting.progress = ctl_progress_begin(targets->scope.options, waiting.count);

    struct sigaction before;
    sigaction(SIGINT, &(struct sigaction){.sa_handler = on_interrupt}, &before);
    ctl_agent_send(&targets->agent,
                   &(struct control_request){.op = CONTROL_OVERRIDE,
                                             .override = source,
                                             .seconds = targets->scope.options->for_seconds,
                                             .vocabulary = control_vocabulary()});
    json_t *line;
    for (; ctl_notice_of(line = receive(&targets->agent)); json_decref(line))
        take_rows(&waiting, json_object_get(line, "displays"));
    sigaction(SIGINT, &before, NULL);
    ctl_progress_end(&waiting.progress);
    free(waiting.awaited);
    return line;
}

/* `unsettled` is the state of those that the agent has not named. */
static enum ctl_exit print_states(const struct ctl_targets *targets, const char *unsettled)
{
    static const char *const columns[] = {"index", "name", "state", "reason", NULL};
    enum ctl_exit status = CTL_OK;
    json_t *rows = json_array();
    for (const struct ctl_target *target = targets->items; target < targets->items + targets->count;
         target++) {
        json_t *row = ctl_target_row(target);
        json_object_update_missing(row, target->results.result);
        json_object_update_missing_new(row, json_pack("{ss sn}", "state", unsettled, "reason"));
        json_array_append_new(rows, row);
        if (!target->results.result || target->status != CTL_OK)
            status = CTL_FAILED;
    }
    ctl_print_rows(targets->scope.options, rows, columns);
    return status;
}

static void announce(const struct ctl_targets *targets, int32_t source)
{
    const char *duration = targets->scope.options->for_text;
    char what[CTL_ERROR_SIZE] = "";
    if (source)
        sicp_append(what, sizeof(what), "Overriding to %s, %s %s,",
                    ctl_value_text(SICP_SOURCE, source).text, duration ? "for" : "until",
                    duration ? duration : "released");
    ctl_targets_announce(targets, source ? what : "Releasing the override");
}

static bool has_agent(const struct ctl_scope *scope)
{
    if (!scope->socket)
        return ctl_error("%s needs a running sicpd, which keeps the overrides: %s",
                         scope->options->verb, scope->no_agent_reason);
    return scope->agent_has_bulk ||
           ctl_error("the sicpd at %s is of an earlier release, which has no overrides; restart "
                     "it, if it has been upgraded",
                     scope->socket);
}

static enum ctl_exit carry_out(struct ctl_targets *targets, int32_t source)
{
    if (!has_agent(&targets->scope) || !choose(targets, source))
        return CTL_FAILED;
    announce(targets, source);
    if (!ctl_confirm(targets->scope.options))
        return CTL_FAILED;
    json_t *reply = ask_and_wait(targets, source);
    enum ctl_exit status = CTL_USAGE;
    if (json_is_true(json_object_get(reply, "no-source"))) {
        ctl_error("none of these displays has the source %s; sicpctl -d NAME list input-source "
                  "shows those of one",
                  ctl_value_text(SICP_SOURCE, source).text);
    } else {
        if (!reply)
            ctl_error("no longer waiting; sicpd goes on, as sicpctl status --all shows");
        else if (ctl_error_of(reply))
            ctl_error("%s", ctl_error_of(reply));
        status = print_states(targets, reply ? "unknown" : "pending");
    }
    json_decref(reply);
    return status;
}

static bool check_options(const struct ctl_options *options)
{
    if (options->direct)
        return ctl_error("%s needs sicpd, which keeps the overrides; leave out --direct",
                         options->verb);
    if (options->parallel)
        return ctl_error("%s does not take --parallel", options->verb);
    return options->all || options->name_count ||
           ctl_error("say which displays: --display NAME, --group NAME or --all");
}

static enum ctl_exit run(const struct ctl_options *options, int32_t source)
{
    struct ctl_targets targets;
    if (!check_options(options))
        return CTL_USAGE;
    enum ctl_exit status = ctl_targets_open(&targets, options, CTL_NEEDS_NAMES);
    if (status == CTL_OK)
        status = carry_out(&targets, source);
    ctl_targets_close(&targets);
    return status;
}

enum ctl_exit ctl_override(const struct ctl_options *options)
{
    int32_t source;
    if (sicp_value_parse(SICP_SOURCE, options->args[0], &source) &&
        sicp_value_possible(SICP_SOURCE, source))
        return run(options, source);
    char sources[CTL_ERROR_SIZE] = "";
    sicp_possible_append(sources, sizeof(sources), SICP_SOURCE);
    ctl_error("no display has the source \"%.64s\"; use one of %s", options->args[0], sources);
    return CTL_USAGE;
}

enum ctl_exit ctl_release(const struct ctl_options *options)
{
    return run(options, 0);
}
