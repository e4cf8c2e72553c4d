/* restore: writes the values of a dump that differ from the display's, and reports what became of
 * every entry. */
#include "protocol/effect.h"
#include "protocol/value.h"
#include "tools/ctl/dump/carry.h"
#include "tools/ctl/cli/output.h"
#include "tools/ctl/dump/snapshot.h"
#include "tools/ctl/dump/tile.h"
#include "tools/ctl/session/read.h"
#include "tools/ctl/session/submit.h"
#include "tools/ctl/verbs.h"

#include <stdlib.h>
#include <string.h>

#define LINE_WIDTH 80

enum fate { OPEN, UNCHANGED, RESTORED, WOULD_RESTORE, LEFT_ALONE, NOT_CARRIED, FAILED, FATES };

static const char *const fate_names[FATES] = {
    [UNCHANGED] = "unchanged",   [RESTORED] = "restored",       [WOULD_RESTORE] = "would-restore",
    [LEFT_ALONE] = "left-alone", [NOT_CARRIED] = "not-carried", [FAILED] = "failed",
};

struct step {
    const struct ctl_dump_entry *entry;
    struct ctl_carry carry;
    enum fate fate;
    int32_t was;
};

/* What differs among the fields of one command. */
struct difference {
    const struct sicp_command *command;
    struct sicp_change changes[SICP_PAYLOAD_MAX];
    size_t count;
};

struct restore {
    struct ctl_session *session;
    struct step *steps;
    size_t count;
    bool lost;           /* the display has stopped answering, or another has its place */
    bool other_source;   /* the display is not on the dump's input, and will not be */
    bool source_pending; /* a dry run would have switched inputs */
};

static void settle(struct step *step, enum fate fate, const char *reason)
{
    step->fate = fate;
    step->carry.reason[0] = '\0';
    sicp_append(step->carry.reason, sizeof(step->carry.reason), "%s", reason);
}

static void settle_all(struct restore *restore, const struct sicp_command *command, enum fate fate,
                       const char *reason)
{
    for (struct step *step = restore->steps; step < restore->steps + restore->count; step++)
        if (step->carry.command == command && step->fate == OPEN)
            settle(step, fate, reason);
}

static bool has_step(const struct restore *restore, const struct sicp_command *command)
{
    for (size_t i = 0; i < restore->count; i++)
        if (restore->steps[i].carry.command == command &&
            (restore->steps[i].fate == OPEN || restore->steps[i].fate == LEFT_ALONE))
            return true;
    return false;
}

/* Whether the step is left alone, and the display is known to have another value. */
static bool is_left_different(const struct step *step)
{
    return step->fate == LEFT_ALONE && step->was != SICP_ABSENT &&
           step->was != step->carry.change.value;
}

/* Notes what the display has for the command's entries that are left alone. */
static void compare_left_alone(struct restore *restore, const struct sicp_command *command)
{
    for (struct step *step = restore->steps; step < restore->steps + restore->count; step++)
        if (step->carry.command == command && step->fate == LEFT_ALONE)
            step->was = sicp_number(&restore->session->values, step->carry.change.id,
                                    step->carry.change.instance);
}

/* A Set overwrites some fields that it does not name, so those that are left alone have to go into
 * it as they are. Returns false if one cannot. */
static bool keep_left_alone(const struct restore *restore, struct difference *write)
{
    const struct sicp_model *model = restore->session->model;
    for (const struct step *step = restore->steps; step < restore->steps + restore->count; step++) {
        struct sicp_change kept = {step->carry.change.id, step->carry.change.instance, step->was};
        if (step->carry.command != write->command || step->fate != LEFT_ALONE)
            continue;
        if (write->command->flags & SICP_TWINNED)
            return false;
        if (model->rows[kept.id] && model->rows[kept.id]->flags & SICP_DEFAULTED &&
            sicp_value_allowed(model, kept.id, kept.value))
            write->changes[write->count++] = kept;
    }
    return true;
}

static bool has_unlike_twin(const struct restore *restore, const struct step *step)
{
    for (const struct step *other = restore->steps; other < restore->steps + restore->count;
         other++)
        if (other->carry.command == step->carry.command &&
            other->carry.change.value != step->carry.change.value)
            return true;
    return false;
}

static size_t list_length(const struct ctl_session *session, size_t id)
{
    unsigned length = sicp_setting(id)->count;
    while (length > 0 && sicp_number(&session->values, id, length) == SICP_ABSENT)
        length--;
    return length;
}

/* Goes through the entries of one command: records the result of those that need no write or can
 * have none, and adds the rest to `write`. Returns false if the rest must not be written either: a
 * wall position without the wall's size, or a schedule without its source, would be worse than
 * none. */
static bool gather(struct restore *restore, struct difference *write)
{
    const struct ctl_session *session = restore->session;
    const struct sicp_command *command = write->command;
    bool foreseeable = !(restore->source_pending && command->flags & SICP_PER_SOURCE);
    bool whole = true;
    for (struct step *step = restore->steps; step < restore->steps + restore->count; step++) {
        const struct sicp_change *change = &step->carry.change;
        if (step->carry.command != command || step->fate != OPEN)
            continue;
        const struct sicp_row *row = session->model->rows[change->id];
        /* Check the entry again: the report just read may have corrected the model. */
        struct ctl_carry carry = ctl_carry_over(session->model, step->entry);
        if (carry.fit != CTL_FITS && carry.fit != CTL_NO_VALUE) {
            settle(step, NOT_CARRIED, carry.reason);
            continue;
        }
        uint32_t flags = row->flags;
        int32_t now = sicp_number(&session->values, change->id, change->instance);
        step->was = foreseeable ? now : SICP_ABSENT;
        bool same = step->was != SICP_ABSENT && step->was == change->value;
        /* An equal value is still written if the Set would otherwise overwrite it: with a default
         * (SICP_DEFAULTED), or with another field's value (SICP_TWINNED). */
        if (same && !(flags & SICP_DEFAULTED && write->count > 0) &&
            !(flags & SICP_TWINNED && has_unlike_twin(restore, step))) {
            settle(step, UNCHANGED, "");
        } else if (step->carry.fit != CTL_FITS) {
            step->fate = NOT_CARRIED;
            whole &= (flags & SICP_OPTIONAL) != 0;
        } else if (now == SICP_ABSENT && flags & (SICP_OPTIONAL | SICP_LIST) &&
                   !(flags & SICP_DEFAULTED)) {
            settle(step, NOT_CARRIED, "this display does not report it");
        } else if (flags & SICP_LIST &&
                   change->instance > sicp_set_length(row, list_length(session, change->id))) {
            settle(step, NOT_CARRIED, "a Set ends before this place in the list");
        } else {
            write->changes[write->count++] = *change;
        }
    }
    return whole;
}

static enum fate fate_of_failure(enum fleet_cause cause)
{
    bool unfit = cause == CAUSE_WRONG_VALUE || cause == CAUSE_INCOMPLETE || cause == CAUSE_MISFIT;
    return unfit ? NOT_CARRIED : FAILED;
}

static void write_out(struct restore *restore, const struct difference *write)
{
    struct ctl_session *session = restore->session;
    bool dry_run = session->options->dry_run;
    struct ctl_write_result results[SICP_COUNT(write->changes)];
    restore->lost = !ctl_session_hold_unit(session);
    if (restore->lost) {
        settle_all(restore, write->command, FAILED, session->error);
        return;
    }
    const struct ctl_write_result *failure = ctl_submit(
        session, dry_run ? FLEET_REHEARSAL : FLEET_THOROUGH, write->changes, write->count, results);
    if (failure)
        settle_all(restore, write->command, fate_of_failure(failure->cause), session->error);
    else
        settle_all(restore, write->command, dry_run ? WOULD_RESTORE : RESTORED, "");
    /* A source that was acknowledged but not read back may not have switched, and the settings that
     * are kept for each input would then go to the wrong one. */
    for (size_t i = 0; i < write->count && !failure; i++)
        restore->other_source |= write->changes[i].id == SICP_SOURCE &&
                                 results[i].verdict == CTL_ACKNOWLEDGED &&
                                 sicp_can_report(session->model, &write->changes[i]);
}

static void restore_command(struct restore *restore, const struct sicp_command *command)
{
    struct ctl_session *session = restore->session;
    if (restore->other_source && command->flags & SICP_PER_SOURCE) {
        settle_all(restore, command, NOT_CARRIED, "it belongs to an input that was not restored");
        return;
    }
    enum ctl_read read = restore->lost  ? CTL_LOST
                         : command->get ? ctl_session_read(session, command)
                                        : CTL_READ;
    restore->lost = read == CTL_LOST;
    if (read != CTL_READ) {
        settle_all(restore, command, read == CTL_UNSUPPORTED ? NOT_CARRIED : FAILED,
                   session->error);
        return;
    }
    struct difference write = {.command = command};
    compare_left_alone(restore, command);
    if (!gather(restore, &write))
        settle_all(restore, command, NOT_CARRIED, "it goes with a value that cannot carry over");
    else if (write.count > 0 && !keep_left_alone(restore, &write))
        settle_all(restore, command, NOT_CARRIED, "it would change a value that is left out");
    else if (write.count > 0)
        write_out(restore, &write);
}

static void note_source(struct restore *restore)
{
    for (const struct step *step = restore->steps; step < restore->steps + restore->count; step++) {
        if (!step->carry.command || step->carry.change.id != SICP_SOURCE)
            continue;
        restore->other_source |=
            step->fate == NOT_CARRIED || step->fate == FAILED ||
            (step->fate == LEFT_ALONE && (step->was == SICP_ABSENT || is_left_different(step)));
        restore->source_pending = step->fate == WOULD_RESTORE;
    }
}

static struct step step_for(const struct ctl_session *session, const struct ctl_dump_entry *entry)
{
    struct step step = {entry, ctl_carry_over(session->model, entry), OPEN, SICP_ABSENT};
    const struct ctl_carry *carry = &step.carry;
    if (carry->fit == CTL_PROTECTED)
        step.fate = LEFT_ALONE;
    else if (carry->command &&
             ctl_options_except(session->options, carry->change.id, carry->change.instance))
        settle(&step, LEFT_ALONE, "left out by --except");
    else if (carry->fit != CTL_FITS && carry->fit != CTL_NO_VALUE)
        step.fate = NOT_CARRIED;
    return step;
}

static void restore_all(struct restore *restore, const struct ctl_dump *dump)
{
    const struct sicp_model *model = restore->session->model;
    for (size_t i = 0; i < dump->count; i++)
        restore->steps[restore->count++] = step_for(restore->session, &dump->entries[i]);
    for (int rank = 0; rank < CTL_RANKS; rank++) {
        for (size_t i = 0; i < model->command_count; i++)
            if (ctl_rank_of(&model->commands[i]) == rank && has_step(restore, &model->commands[i]))
                restore_command(restore, &model->commands[i]);
        note_source(restore);
    }
}

/* The name of the step's setting if the display has no instance of it at all, else NULL. */
static const char *lacking_setting(const struct restore *restore, const struct step *step)
{
    struct sicp_item item;
    bool lacks =
        sicp_item_find(step->entry->name, &item) && !restore->session->model->rows[item.id];
    return lacks ? sicp_setting(item.id)->name : NULL;
}

static json_t *row_of(const struct step *step)
{
    char reason[CTL_CELL_SIZE] = "";
    if (step->fate == LEFT_ALONE && step->was != SICP_ABSENT)
        sicp_append(reason, sizeof(reason), is_left_different(step) ? "differs; " : "matches; ");
    sicp_append(reason, sizeof(reason), "%s", step->carry.reason);
    return json_pack("{ss so so ss so}", "setting", step->entry->name, "was",
                     ctl_value_json(step->carry.change.id, step->was), "file",
                     ctl_entry_json(step->entry), "result", fate_names[step->fate], "reason",
                     *reason ? json_string_nocheck(reason) : json_null());
}

/* Lists the settings that the display lacks. Across dialects they can be most of a dump, so they
 * are printed as one paragraph and not as rows of the table. */
static void print_lacking(const struct restore *restore)
{
    json_t *seen = json_object();
    int column = 0;
    for (const struct step *step = restore->steps; step < restore->steps + restore->count; step++) {
        const char *name = lacking_setting(restore, step);
        if (!name || json_object_get(seen, name))
            continue;
        json_object_set_new(seen, name, json_null());
        if (column == 0)
            fputs("Not carried, since this display has no such settings:", stdout);
        if (column == 0 || column + (int)strlen(name) >= LINE_WIDTH)
            column = printf("\n ");
        column += printf(" %s", name);
    }
    if (column)
        putchar('\n');
    json_decref(seen);
}

static void print_left_different(const struct restore *restore)
{
    size_t count = 0;
    for (const struct step *step = restore->steps; step < restore->steps + restore->count; step++)
        if (is_left_different(step))
            printf("%s %s",
                   count++ ? "," : "Left alone, and different from the file:", step->entry->name);
    if (count)
        putchar('\n');
}

static bool report(const struct restore *restore)
{
    static const char *const columns[] = {"setting", "was", "file", "result", "reason", NULL};
    bool as_json = restore->session->options->json;
    json_t *rows = json_array();
    char summary[256] = "";
    bool good = true;
    for (enum fate fate = UNCHANGED; fate < FATES; fate++) {
        size_t count = 0;
        for (size_t i = 0; i < restore->count; i++) {
            if (restore->steps[i].fate != fate)
                continue;
            count++;
            if (as_json || (fate != UNCHANGED && !lacking_setting(restore, &restore->steps[i])))
                json_array_append_new(rows, row_of(&restore->steps[i]));
        }
        if (count)
            sicp_append(summary, sizeof(summary), "%s%zu %s", *summary ? ", " : "", count,
                        fate_names[fate]);
        good &= fate != FAILED || !count;
    }
    if (as_json) {
        ctl_print_json(rows);
    } else {
        ctl_print_table(rows, columns, true);
        print_lacking(restore);
        print_left_different(restore);
        ctl_print(stdout, "%s: %s\n", restore->session->name,
                  *summary ? summary : "nothing to restore");
    }
    return good || ctl_error("%s: some settings were not restored", restore->session->name);
}

/* Rehearses a harmless frame, so that a display which takes no writes is refused once and as a
 * whole, even if nothing differs. */
static bool takes_writes(struct ctl_session *session)
{
    struct sicp_request request = sicp_power_request();
    struct ctl_write_result result;
    return ctl_submit_raw(session, FLEET_REHEARSAL, &request.message, &result);
}

/* Reads each command whose report shows its form, so that the entries are checked against the
 * display's real model and not a guess. False if the display is lost. */
static bool read_forms(struct ctl_session *session)
{
    for (size_t id = 0; id < sicp_setting_count(); id++) {
        const struct sicp_command *command = sicp_command_of(session->model, id, 1);
        if (command && command->fields[0] == id && command->flags & SICP_VARIES &&
            ctl_session_read(session, command) == CTL_LOST)
            return false;
    }
    return true;
}

static bool is_ready(struct ctl_session *session)
{
    bool dry_run = session->options->dry_run;
    if (!ctl_session_detect(session) || !ctl_session_knows_dialect(session) ||
        (!dry_run && !takes_writes(session)) ||
        ctl_session_read_setting(session, SICP_POWER, 1) != CTL_READ)
        return false;
    if (sicp_number(&session->values, SICP_POWER, 1) != SICP_POWER_ON)
        return ctl_session_fail(session, "nothing written: the display is off; switch it on first");
    return ctl_session_hold_unit(session) && read_forms(session);
}

enum ctl_exit ctl_restore(struct ctl_session *session)
{
    struct ctl_dump dump;
    bool good = ctl_snapshot_load(session->options->args[0], &dump) &&
                (is_ready(session) || ctl_session_complain(session));
    if (good) {
        struct restore restore = {.session = session,
                                  .steps = sicp_alloc(dump.count, sizeof(*restore.steps))};
        ctl_tile_warn(session, &dump);
        restore_all(&restore, &dump);
        /* Values that were found unchanged may have been another unit's. */
        bool is_same_unit = !restore.lost && ctl_session_hold_unit(session);
        good = report(&restore);
        if (!is_same_unit)
            good = ctl_session_complain(session);
        free(restore.steps);
    }
    ctl_dump_clear(&dump);
    return good ? CTL_OK : CTL_FAILED;
}
