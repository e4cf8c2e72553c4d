#include "engine/write/write.h"

#include "engine/common/assertion.h"
#include "engine/display/cache.h"
#include "engine/common/cause.h"
#include "protocol/effect.h"

#include <stdlib.h>

/* Even a setting that should change at once gets this long to show. */
#define SHOW_MIN SICP_SECOND

enum write_kind write_kind_of(const struct sicp_command *command, const struct sicp_change *change)
{
    if (change->id == SICP_POWER)
        return sicp_powers_on(change) ? KIND_POWER_ON : KIND_POWER_OFF;
    if (sicp_setting(change->id)->rows->flags & SICP_REBOOTS)
        return KIND_RESTART;
    return (command ? command->fields[0] : change->id) == SICP_SOURCE ? KIND_SOURCE : KIND_SETTING;
}

static void on_wake_failed(struct sicp_wake *wake, const char *error)
{
    struct write *write = (struct write *)wake;
    const struct config_display *config = write->display->view.config;
    if (write->wake_error || !write->sending.probes)
        write->outcome.woke = false;
    if (write->wake_error)
        return;
    write->wake_error = sicp_printf("cannot send Wake-on-LAN to %s: %s", config->wake_host, error);
    core_log(write->display->core, config, "write", "%s", write->wake_error);
}

void write_wake(struct write *write)
{
    const struct config_display *config = write->display->view.config;
    struct sicp_world *world = write->display->core->world;
    if (!config->has_mac || config->read_only)
        return;
    for (size_t i = 0; i < sizeof(config->mac); i++)
        write->wake.mac[i] = config->mac[i];
    write->outcome.woke = true;
    world->wake(world, &write->wake, config->wake_host, config->wake_port);
}

struct write *write_new(struct display *display, enum write_kind kind)
{
    struct write *write = sicp_alloc(1, sizeof(*write));
    write->wake.failed = on_wake_failed;
    write->display = display;
    write->holders = 1;
    write->kind = kind;
    write->unit = display->unit;
    write->model = display->view.model;
    write->outcome = (struct fleet_outcome){
        .index = display->view.index, .state = FLEET_PENDING, .reply = SICP_SILENCE};
    return write;
}

void write_add(struct write *write, const struct sicp_change *change, struct write_part part)
{
    write->changes = sicp_resize(write->changes, write->count + 1, sizeof(*write->changes));
    write->parts = sicp_resize(write->parts, write->count + 1, sizeof(*write->parts));
    write->changes[write->count] = *change;
    write->parts[write->count++] = part;
}

void write_release(struct write *write)
{
    assert(write->holders > 0);
    if (--write->holders > 0)
        return;
    free(write->changes);
    free(write->parts);
    free(write->options.groups);
    free(write->options.by);
    free(write->detail);
    free(write->wake_error);
    free(write);
}

bool write_depends_on_input(const struct write *write)
{
    bool names_source = false;
    uint32_t flags = write->command ? write->command->flags : 0;
    for (size_t i = 0; i < write->count; i++) {
        names_source |= write->changes[i].id == SICP_SOURCE;
        flags |= write->command ? 0 : sicp_setting(write->changes[i].id)->rows->flags;
    }
    return write->kind == KIND_SOURCE ? !names_source : (flags & SICP_PER_SOURCE) != 0;
}

bool write_selects_input(const struct write *write)
{
    return write->kind == KIND_SOURCE && !write_depends_on_input(write);
}

sicp_time write_time_to_show(const struct write *write)
{
    unsigned seconds = write->options.wait ? write->options.wait : write->command->settle;
    return later(seconds * SICP_SECOND, SHOW_MIN);
}

bool write_is_before_set(const struct write *write)
{
    return write->stage <= WRITE_SENDING;
}

static bool is_on_wire(const struct write *write)
{
    return write->on_link && write->stage == WRITE_SENDING && !write->turn.sends_item &&
           sicp_link_has_sent(write->display->link->view.connection);
}

bool write_is_sent(const struct write *write)
{
    return write->outcome.sent || is_on_wire(write);
}

bool write_has_failed(const struct write *write)
{
    const struct fleet_outcome *outcome = &write->outcome;
    return write->decided && outcome->state != FLEET_CONFIRMED && outcome->cause != CAUSE_ASLEEP;
}

/* The value that the write replaces. While an earlier write of the source is being read back, the
 * cache may lag. Then it is that write's value if it was acknowledged, and unknown if not. */
static int32_t value_before(const struct write *write, size_t id, unsigned instance)
{
    int32_t value = sicp_number(&write->display->view.values, id, instance);
    for (const struct write *older = TAILQ_FIRST(&write->display->writes); older != write;
         older = TAILQ_NEXT(older, entry)) {
        if (older->stage != WRITE_VERIFYING || write->kind != KIND_SOURCE ||
            !write_selects_input(older))
            continue;
        value = SICP_ABSENT;
        for (size_t i = 0; i < older->count && older->sending.acknowledged; i++)
            if (older->changes[i].id == id)
                value = older->changes[i].value;
    }
    return value;
}

void write_note_old(struct write *write)
{
    const struct sicp_command *command = write->command;
    for (size_t i = 0; command && i < write->count; i++)
        write->parts[i].old = value_before(write, write->changes[i].id, write->changes[i].instance);
    for (size_t i = 0; command && i < command->field_count; i++)
        write->old_fields[i] = value_before(write, command->fields[i], command->page);
}

struct fleet_outcome write_outcome(const struct write *write, size_t part)
{
    struct fleet_outcome outcome = write->outcome;
    outcome.target = write->parts[part].target;
    outcome.change = write->changes[part];
    outcome.detail = write->detail ? write->detail : "";
    outcome.report = write->kind == KIND_RAW && write->turn.has_report ? &write->turn.report : NULL;
    outcome.wake_error = write->wake_error;
    outcome.ended = write->stage == WRITE_DONE;
    return outcome;
}

static bool is_of_group(const struct write *write, uint32_t group_index)
{
    for (size_t i = 0; i < write->options.group_count; i++)
        if (write->options.groups[i] == group_index)
            return true;
    return false;
}

/* Updates the write state that fronts see: the display's own, or with `group` that of the display
 * as a member of that group. It shows only the latest batch. */
static void record(struct fleet_writes *writes, const struct write *write, const uint32_t *group)
{
    uint64_t batch = write->outcome.batch;
    if (batch < writes->batch)
        return;
    if (batch > writes->batch)
        *writes = (struct fleet_writes){FLEET_UNWRITTEN, FLEET_UNWRITTEN, batch};
    if (write->stage == WRITE_DONE && write->decided)
        writes->worst_ended = fleet_worse(writes->worst_ended, write->outcome.state);
    /* An undo belongs to a batch that has failed, however well the undo itself goes. */
    if (write->outcome.undoes)
        writes->worst_ended = FLEET_FAILED;
    writes->state = writes->worst_ended;
    const struct write *other;
    TAILQ_FOREACH (other, &write->display->writes, entry)
        if (other->outcome.batch == batch && other->stage != WRITE_DONE &&
            (!group || is_of_group(other, *group)))
            writes->state = fleet_worse(writes->state, other->outcome.state);
}

static void publish(const struct write *write)
{
    struct display *display = write->display;
    if (write->options.mode == FLEET_REHEARSAL)
        return;
    record(&display->view.writes, write, NULL);
    for (size_t i = 0; i < write->options.group_count; i++) {
        const uint32_t *group = &write->options.groups[i];
        struct fleet_member *member =
            fleet_find_member(&display->core->view, *group, display->view.index);
        if (member)
            record(&member->writes, write, group);
    }
}

/* A queue is in the order of its batches, and one batch's writes are in the order of their kinds.
 * Only an undo, which belongs to an earlier batch, joins out of that order. */
static bool may_queue_behind(const struct write *write, const struct write *last)
{
    if (!last || write->outcome.undoes)
        return true;
    if (last->outcome.batch == write->outcome.batch)
        return last->kind <= write->kind;
    return last->outcome.batch < write->outcome.batch;
}

void write_enqueue(struct write *write, uint64_t batch, struct write_waiter *waiter)
{
    struct display *display = write->display;
    write->outcome.batch = batch;
    assert(write->stage == WRITE_WAITING);
    assert(may_queue_behind(write, TAILQ_LAST(&display->writes, write_list)));
    write->waiter = waiter;
    waiter->awaited++;
    write->holders++;
    TAILQ_INSERT_TAIL(&display->writes, write, entry);
    display->write_count++;
    if (write->outcome.undoes && !display->view.last_error)
        display_set_error(display, "a write was undone, because another part of the SET failed");
    publish(write);
    link_reschedule(display->link);
}

void write_move(struct write *write, enum write_event event)
{
    write->stage = write_next(write->stage, event);
    write->turn.tries = 0;
}

static void answer(struct write *write)
{
    struct write_waiter *waiter = write->waiter;
    struct sicp_world *world = write->display->core->world;
    if (!waiter || (write->options.mode != FLEET_PROMPT && write->stage != WRITE_DONE))
        return;
    assert(waiter->awaited > 0);
    write->waiter = NULL;
    waiter->failing |= write_has_failed(write) && write->options.mode == FLEET_PROMPT &&
                       !write->options.group_count;
    if (--waiter->awaited == 0 || write_has_failed(write))
        world->set_timer(world, &waiter->timer, 0);
}

void write_accept(struct write *write, enum fleet_write_state state)
{
    assert(write->stage != WRITE_DONE);
    if (!write->decided && state != write->outcome.state) {
        write->outcome.state = state;
        publish(write);
    }
    answer(write);
}

void write_detail(struct write *write, const char *text)
{
    char *copy = sicp_copy(text);
    free(write->detail);
    write->detail = copy;
}

static void call_outcome_hook(const struct write *write)
{
    const struct engine_hooks *hooks = &write->display->core->hooks;
    for (size_t i = 0; i < write->count && hooks->outcome; i++) {
        struct fleet_outcome outcome = write_outcome(write, i);
        hooks->outcome(hooks->context, &outcome);
    }
}

static void describe(const struct write *write, size_t part, const char *separator, char *text,
                     size_t size)
{
    struct fleet_outcome outcome = write_outcome(write, part);
    if (write->kind == KIND_RAW)
        cause_describe_raw(text, size, &write->raw, separator, &outcome);
    else
        cause_describe(text, size, write->parts[part].object, write->parts[part].old, separator,
                       &outcome);
}

void write_log(const struct display *display, const char *what, const char *by)
{
    if (by)
        core_log(display->core, display->view.config, "write", "write %s (asked by %s)", what, by);
    else
        core_log(display->core, display->view.config, "write", "write %s", what);
}

/* Logs the write's verdict. A failure also becomes the display's last error and is announced,
 * unless the display was lost already: that has been announced, and its error says more. */
static void report(const struct write *write)
{
    struct display *display = write->display;
    const struct config_display *config = display->view.config;
    bool rehearsed = write->options.mode == FLEET_REHEARSAL;
    if (write->options.dry_run || (rehearsed && !write_has_failed(write)))
        return;
    for (size_t i = 0; i < write->count; i++) {
        char what[2 * FLEET_TEXT_SIZE] = "";
        describe(write, i, ": ", what, sizeof(what));
        write_log(display, what, write->options.by);
    }
    if (rehearsed)
        return;
    if (display->view.writes.state == FLEET_CONFIRMED && !display_is_absent(display))
        display_set_error(display, NULL);
    /* A loss has its own notification, and a client that tires of a start has seen no fault. */
    enum fleet_cause cause = write->outcome.cause;
    bool tired = display->state == DISPLAY_STARTING &&
                 (cause == CAUSE_STAYS_OFF || cause == CAUSE_STAYS_SILENT);
    if (!write_has_failed(write) || (cause == CAUSE_LOST && !write->outcome.sent) || tired)
        return;
    char text[FLEET_TEXT_SIZE] = "write ";
    describe(write, 0, " ", text, sizeof(text));
    display_set_error(display, text);
    core_notify(display->core, config,
                (struct fleet_event){.kind = FLEET_WRITE_FAILED,
                                     .numbers = {(int32_t)write->outcome.state},
                                     .texts[2] = text});
}

/* A raw message may have changed any setting, so all are read again. If the model knows it for a
 * Set, that command's value is dropped at once, even if it is a health value. */
static void invalidate_after_raw(struct display *display, const struct sicp_message *raw)
{
    bool is_set = false;
    const struct sicp_command *command = sicp_match_request(display->view.model, raw, &is_set);
    if (command && is_set && !(command->flags & SICP_ACTION))
        cache_forget(display, command);
    display->still_valid = NULL;
    display->news |= NEWS_SETTINGS | NEWS_POLL_NOW;
}

void write_invalidate_cache(struct write *write)
{
    struct display *display = write->display;
    const struct sicp_command *command = write->command;
    if (write->kind == KIND_RAW)
        invalidate_after_raw(display, &write->raw);
    if (!command || write->model != display->view.model)
        return;
    if (!(command->flags & SICP_ACTION))
        cache_forget(display, command);
    if (write->kind == KIND_SOURCE)
        display->news |= NEWS_SOURCE;
    if (command->poll == SICP_POLL_HEALTH)
        display->news |= NEWS_POLL_NOW;
    if (command->flags & SICP_UPSETS) {
        display->still_valid = NULL;
        display->news |= NEWS_SETTINGS | NEWS_POLL_NOW;
    }
}

void write_withdraw(struct write *write)
{
    write->options.withdrawn = true;
    if (write->on_link && write->stage == WRITE_SENDING)
        sicp_link_withdraw(write->display->link->view.connection);
    link_reschedule(write->display->link);
}

static void leave_display(struct write *write)
{
    struct display *display = write->display;
    struct sicp_world *world = display->core->world;
    if (is_on_wire(write))
        write_invalidate_cache(write);
    if (is_on_wire(write) && write_selects_input(write))
        transition_set_source(&display->transition, display->view.config,
                              core_now(display->core) + write_time_to_show(write),
                              core_now(display->core));
    if (write->on_link)
        sicp_link_withdraw(display->link->view.connection);
    if (write->stage == WRITE_VERIFYING && write->sending.acknowledged &&
        write->model == display->view.model && write->kind != KIND_RAW)
        commands_remove(&display->unverified, write->command->number);
    world->drop_wake(world, &write->wake);
    link_reschedule(display->link);
}

static void conclude(struct write *write, enum fleet_write_state state, enum fleet_cause cause,
                     bool ends)
{
    assert(write->stage != WRITE_DONE); /* an outcome never changes after its end */
    assert(state != FLEET_PENDING);
    bool is_news = !write->decided || state != write->outcome.state;
    write->outcome.sent = write_is_sent(write);
    write->outcome.state = state;
    write->outcome.cause = cause;
    write->decided = write->count > 0;
    if (ends) {
        leave_display(write);
        write_move(write, WRITE_ENDED);
    }
    publish(write);
    if (is_news && write->decided)
        report(write);
    call_outcome_hook(write);
    answer(write);
}

/* Whether `source` is the last write of a source that is queued ahead of `write`, and so selects
 * the input that `write` is meant for. An undo is meant for whichever input is showing. */
static bool is_next_input(const struct write *source, const struct write *write)
{
    while ((source = TAILQ_NEXT(source, entry)) != write)
        if (write_selects_input(source) && source->stage != WRITE_DONE)
            return false;
    return !write->outcome.undoes;
}

/* Why `write` cannot go now that `older` has failed, or NO_OBJECTION if it can. An undo goes
 * whatever else fails. A write to a group's member depends only on its power on and its source. */
static enum fleet_cause dependence(const struct write *write, const struct write *older)
{
    bool same_batch = write->outcome.batch == older->outcome.batch && !write->outcome.undoes;
    bool same_input = write_selects_input(older) && write_depends_on_input(write);
    if (same_input && (older->outcome.sent || (!same_batch && is_next_input(older, write))))
        return CAUSE_INPUT_UNSURE;
    bool alone = write->options.group_count || older->options.group_count;
    return same_batch && (same_input || older->kind == KIND_POWER_ON || !alone) ? CAUSE_OTHER_PART
                                                                                : NO_OBJECTION;
}

/* Fails the waiting writes that depend on this failed one, and in turn those that depend on
 * them. */
static void drop_dependants(const struct write *write)
{
    for (const struct write *older = write; older; older = TAILQ_NEXT(older, entry)) {
        if (older != write && (older->stage != WRITE_DONE || !write_has_failed(older)))
            continue;
        for (struct write *other = TAILQ_NEXT(older, entry); other;
             other = TAILQ_NEXT(other, entry))
            if (other->stage == WRITE_WAITING && !other->decided &&
                dependence(other, older) != NO_OBJECTION)
                conclude(other, FLEET_FAILED, dependence(other, older), true);
    }
}

void write_decide(struct write *write, enum fleet_write_state state, enum fleet_cause cause)
{
    conclude(write, state, cause, false);
    if (write_has_failed(write))
        drop_dependants(write);
}

void write_finish(struct write *write, enum fleet_write_state state, enum fleet_cause cause)
{
    if (write->stage == WRITE_DONE)
        return;
    conclude(write, state, cause, true);
    if (write_has_failed(write))
        drop_dependants(write);
}

/* A source was sent and will not be read back. Even an ACK does not say when it takes effect, so
 * the writes behind it that depend on the input could land on the wrong one, and are failed. */
static void drop_until_next_source(struct write *write)
{
    while ((write = TAILQ_NEXT(write, entry)) &&
           (!write_selects_input(write) || write->stage == WRITE_DONE))
        if (write->stage == WRITE_WAITING && !write->decided && write_depends_on_input(write))
            write_finish(write, FLEET_FAILED, CAUSE_INPUT_UNSURE);
}

void write_abandon(struct write *write, enum fleet_cause cause)
{
    if (write->stage != WRITE_DONE && write_selects_input(write) && write_is_sent(write))
        drop_until_next_source(write);
    if (write->sending.lost && !is_on_wire(write))
        write_finish(write, FLEET_FAILED, cause);
    else if (write->decided && !write->sending.lost)
        write_finish(write, write->outcome.state, write->outcome.cause);
    else
        write_finish(write,
                     write_is_sent(write) || write->outcome.woke ? FLEET_UNCONFIRMED : FLEET_FAILED,
                     cause);
}
