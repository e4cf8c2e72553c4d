#include "engine/write/write.h"

#include "engine/common/assertion.h"
#include "engine/display/cache.h"
#include "protocol/effect.h"

#include <stdlib.h>
#include <string.h>

/* Even a setting that should change at once gets this long to show. */
#define SHOW_MIN SICP_SECOND
#define ASYNC_LIMIT (30 * SICP_SECOND)

static void on_wake_failed(struct sicp_wake *wake, const char *error)
{
    struct write *write = (struct write *)wake;
    const struct config_display *config = write->display->view.config;
    if (write->wake_error || !write->start.probes)
        write->woke = false;
    if (write->wake_error)
        return;
    write->wake_error = sicp_printf("cannot send Wake-on-LAN to %s: %s", config->wake_host, error);
    core_log(write->display->core, config, "write", "%s", write->wake_error);
}

struct write *write_new(struct display *display, enum write_kind kind)
{
    struct write *write = sicp_alloc(1, sizeof(*write));
    *write = (struct write){.wake.failed = on_wake_failed,
                            .display = display,
                            .index = display->view.index,
                            .unit = display->view.unit,
                            .holders = 1,
                            .kind = kind,
                            .model = display->view.model,
                            .sending.reply = SICP_SILENCE};
    return write;
}

void write_add(struct write *write, const struct sicp_change *change, struct write_part part)
{
    write->changes = sicp_resize(write->changes, write->count + 1, sizeof(*write->changes));
    write->parts = sicp_resize(write->parts, write->count + 1, sizeof(*write->parts));
    write->changes[write->count] = *change;
    write->parts[write->count++] = part;
}

void write_absorb(struct write *write, struct write *other)
{
    for (size_t i = 0; i < other->count; i++)
        write_add(write, &other->changes[i], other->parts[i]);
    other->count = 0;
}

void write_bind(struct write *write, const struct sicp_model *model)
{
    write->model = model;
    write->command = sicp_command_of(model, write->changes->id, write->changes->instance);
    write->kind = write_kind_of(write->command, write->changes);
}

void write_adopt_unit(struct write *write)
{
    write->unit = write->display->view.unit;
}

/* While a source may be on its way that was not acknowledged, the cache says nothing of what this
 * one will replace. If the display last reported a source without a name, that is kept: it is never
 * put back, and to see it again shows that the write did nothing. */
void write_note_old(struct write *write)
{
    const struct display *display = write->display;
    const struct sicp_command *command = write->command;
    if (!command || write->sending.count)
        return;
    int32_t reported = display->evidence.last_source;
    bool nameless = reported == SICP_OTHER || reported == SICP_SOURCE_UNKNOWN;
    bool unsure = write->kind == KIND_SOURCE &&
                  core_now(display->core) < display->transition.source_shows_by &&
                  !commands_have(&display->unverified, command->number);
    const struct sicp_values *values = &display->view.values;
    for (size_t i = 0; i < write->count; i++) {
        const struct sicp_change *change = &write->changes[i];
        int32_t known = nameless && change->id == SICP_SOURCE ? reported : SICP_ABSENT;
        write->parts[i].old = unsure ? known : sicp_number(values, change->id, change->instance);
    }
    for (size_t i = 0; i < command->field_count; i++)
        write->old_fields[i] =
            unsure ? SICP_ABSENT : sicp_number(values, command->fields[i], command->page);
}

struct write *write_hold(struct write *write)
{
    write->holders++;
    return write;
}

void write_release(struct write *write)
{
    assert(write->holders > 0);
    if (--write->holders > 0)
        return;
    free(write->changes);
    free(write->parts);
    free(write->order.groups);
    free((char *)write->terms.by);
    free(write->verdict.detail);
    free(write->wake_error);
    free(write);
}

const struct sicp_change *write_find_cell(const struct write *write,
                                          const struct sicp_change *change)
{
    for (size_t i = 0; i < write->count && write->kind != KIND_RAW; i++)
        if (write->changes[i].id == change->id && write->changes[i].instance == change->instance)
            return &write->changes[i];
    return NULL;
}

enum write_kind write_kind_of(const struct sicp_command *command, const struct sicp_change *change)
{
    if (change->id == SICP_POWER)
        return sicp_powers_on(change) ? KIND_POWER_ON : KIND_POWER_OFF;
    if (sicp_setting(change->id)->rows->flags & SICP_REBOOTS)
        return KIND_RESTART;
    return (command ? command->fields[0] : change->id) == SICP_SOURCE ? KIND_SOURCE : KIND_SETTING;
}

bool write_is_power(const struct write *write)
{
    return write->kind == KIND_POWER_ON || write->kind == KIND_POWER_OFF;
}

bool write_is_itemized(const struct write *write)
{
    return write->command && write->command->flags & SICP_ITEMIZED;
}

/* A write that is not bound yet goes by the display's present model, and by the worse case if that
 * has no such command. */
bool write_depends_on_input(const struct write *write)
{
    bool names_source = false, per_source = false;
    for (size_t i = 0; i < write->count && write->kind != KIND_RAW; i++) {
        const struct sicp_change *change = &write->changes[i];
        const struct sicp_command *command =
            write->command
                ? write->command
                : sicp_command_of(write->display->view.model, change->id, change->instance);
        names_source |= change->id == SICP_SOURCE;
        per_source |=
            command ? (command->flags & SICP_PER_SOURCE) != 0 : write->kind == KIND_SETTING;
    }
    return write->kind == KIND_SOURCE ? !names_source : per_source;
}

bool write_selects_input(const struct write *write)
{
    return write->kind == KIND_SOURCE && !write_depends_on_input(write);
}

sicp_time write_time_to_show(const struct write *write)
{
    unsigned seconds = write->terms.wait ? write->terms.wait : write->command->settle;
    return later(seconds * SICP_SECOND, SHOW_MIN);
}

bool write_is_before_set(const struct write *write)
{
    return write->stage <= WRITE_SENDING;
}

bool write_has_turn(const struct write *write)
{
    return write->stage != WRITE_WAITING && write_is_before_set(write);
}

static bool is_on_wire(const struct write *write)
{
    return write->on_link && write->stage == WRITE_SENDING && !write->turn.sends_item &&
           sicp_link_has_sent(write->display->link->view.connection);
}

bool write_is_sent(const struct write *write)
{
    return write->sending.effect != EFFECT_NONE || is_on_wire(write);
}

bool write_untried_framing(const struct write *write, enum sicp_framing *framing)
{
    *framing = write->display->view.framing;
    for (unsigned i = 0; i < SICP_FRAMINGS; i++) {
        if (!(write->sending.framings >> *framing & 1))
            return true;
        *framing = display_framing_after(write->display, *framing);
    }
    return false;
}

bool write_has_acted(const struct write *write)
{
    return write_is_sent(write) || write->woke || write->start.told_at;
}

static void insert(struct write *write)
{
    struct display *display = write->display;
    struct write *before = TAILQ_LAST(&display->writes, write_list);
    while (before && before->number > write->number)
        before = TAILQ_PREV(before, write_list, entry);
    assert(before != write);
    if (before)
        TAILQ_INSERT_AFTER(&display->writes, before, write, entry);
    else
        TAILQ_INSERT_HEAD(&display->writes, write, entry);
    write_hold(write);
    display->write_count++;
    link_reschedule(display->link);
}

/* A queue is in the order of its batches; only an undo joins out of that order. A thorough batch
 * with several writes for the display rehearses them all before it sends any. */
void write_enqueue(struct write *write, const struct write_terms *terms, sicp_time deadline)
{
    struct write *last = TAILQ_LAST(&write->display->writes, write_list);
    assert(!last || last->terms.batch <= terms->batch || write->order.role == ROLE_UNDO);
    write->terms = *terms;
    write->terms.by = sicp_copy(terms->by);
    write->number = ++write->display->core->last_write;
    write->deadline = deadline;
    write->async = !deadline;
    write->pass = terms->mode >= FLEET_REHEARSAL ? PASS_REHEARSAL : PASS_REAL;
    if (terms->mode != FLEET_PROMPT && last && last->terms.batch == terms->batch) {
        last->pass = last->pass == PASS_REAL ? PASS_REHEARSAL : last->pass;
        write->pass = last->kind == KIND_POWER_ON ? PASS_REHEARSAL_BEFORE_START : last->pass;
    }
    insert(write);
}

/* A write that is ended while its Set is on the wire never hears what came of that. */
static void leave_link(struct write *write)
{
    struct display *display = write->display;
    sicp_time now = core_now(display->core);
    if (is_on_wire(write)) {
        write->sending.effect = EFFECT_UNKNOWN;
        write_invalidate_cache(write);
        if (write_selects_input(write))
            transition_set_source(&display->transition, display->view.config,
                                  now + write_time_to_show(write), now);
    }
    if (write->on_link)
        sicp_link_withdraw(display->link->view.connection);
    display->core->world->drop_wake(display->core->world, &write->wake);
    link_reschedule(display->link);
}

/* Once its Set has gone, a write goes back only by write_retry. */
void write_move(struct write *write, enum write_stage stage)
{
    assert(write->stage != WRITE_DONE);
    assert(stage > write->stage || write_is_before_set(write));
    if (stage == WRITE_DONE)
        leave_link(write);
    write->stage = stage;
}

void write_make_async(struct write *write)
{
    if (!write->async)
        write->deadline = 0;
    write->async = true;
}

void write_retry(struct write *write, enum write_pass pass, sicp_time not_before)
{
    assert(write->verdict.standing != VERDICT_FINAL);
    if (write->stage == WRITE_DONE)
        insert(write);
    write_make_async(write);
    write->stage = WRITE_WAITING;
    write->pass = pass;
    write->not_before = not_before;
    write->deadline = 0;
    link_reschedule(write->display->link);
}

void write_withdraw(struct write *write)
{
    write->withdrawn = true;
    if (write->on_link && write->stage == WRITE_SENDING)
        sicp_link_withdraw(write->display->link->view.connection);
    link_reschedule(write->display->link);
}

void write_dequeue(struct write *write)
{
    assert(write->stage == WRITE_DONE && !write->on_link);
    TAILQ_REMOVE(&write->display->writes, write, entry);
    write->display->write_count--;
    write_release(write);
}

sicp_time write_deadline(struct write *write)
{
    const struct config_display *config = write->display->view.config;
    if (!write->deadline)
        write->deadline = core_now(write->display->core) + ASYNC_LIMIT +
                          8 * SICP_MS * (config->timeout_ms + config->gap_ms);
    return write->deadline;
}

void write_set_on_link(struct write *write, bool on_link)
{
    write->on_link = on_link;
}

/* A display that has acknowledged power on may well be silent to a repeat, as it starts. */
void write_note_sent(struct write *write, enum sicp_outcome reply)
{
    struct write_sending *sending = &write->sending;
    bool stands = write->start.told_at && sending->effect == EFFECT_ACKNOWLEDGED;
    sending->reply = reply;
    sending->count++;
    sending->at = core_now(write->display->core);
    sending->framings |= 1U << write->display->peer.framing;
    if (!sicp_refused(reply))
        sending->effect = reply == SICP_ACK || stands ? EFFECT_ACKNOWLEDGED : EFFECT_UNKNOWN;
}

void write_share_sending(struct write *write, const struct write *other)
{
    write->sending = other->sending;
}

void write_note_lost(struct write *write)
{
    write->sending.effect = EFFECT_LOST;
}

void write_wake(struct write *write)
{
    const struct config_display *config = write->display->view.config;
    struct sicp_world *world = write->display->core->world;
    if (!config->has_mac || config->read_only)
        return;
    memcpy(write->wake.mac, config->mac, sizeof(config->mac));
    write->woke = true;
    world->wake(world, &write->wake, config->wake_host, config->wake_port);
}

/* A raw message may have changed any setting. If the model knows it for a Set, that command's value
 * is dropped at once, even if it is a health value. */
void write_invalidate_cache(const struct write *write)
{
    struct display *display = write->display;
    const struct sicp_command *command = write->command;
    bool raw = write->kind == KIND_RAW, is_set = write->model == display->view.model;
    if (raw)
        command = sicp_match_request(display->view.model, &write->order.raw, &is_set);
    is_set &= command != NULL;
    if (is_set && !(command->flags & SICP_ACTION))
        cache_forget(display, command);
    if (is_set && write->kind == KIND_SOURCE)
        display->news |= NEWS_SOURCE;
    if (is_set && command->poll == SICP_POLL_HEALTH)
        display->news |= NEWS_POLL_NOW;
    if (raw || (is_set && command->flags & SICP_UPSETS)) {
        display->still_valid = NULL;
        display->news |= NEWS_SETTINGS | NEWS_POLL_NOW;
    }
}
