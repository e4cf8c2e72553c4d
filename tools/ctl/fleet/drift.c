/* drift and apply: compare the chosen displays with their configured standards, and write what
 * differs. */
#include "tools/ctl/fleet/choose.h"
#include "tools/ctl/fleet/conform.h"
#include "tools/ctl/fleet/run.h"
#include "tools/ctl/verbs.h"

#include <string.h>

enum { DIFFERENT = CTL_FAILED, TROUBLE = CTL_USAGE };

static const char *const columns[] = {"name",  "standard", "setting", "wanted",
                                      "found", "state",    "reason",  NULL};

/* A display that could not be read has one row, with the cause, in place of one for each setting.
 */
static void add_rows(json_t *rows, const struct ctl_target *target)
{
    json_t *settings = target->results.result, *cause = ctl_target_messages(target);
    bool failed = target->status != CTL_OK && json_is_string(cause);
    for (size_t i = 0; i < json_array_size(settings); i++) {
        json_t *setting = json_array_get(settings, i);
        if (failed && strcmp(json_string_value(json_object_get(setting, "state")), "unread") == 0)
            continue;
        json_t *row = ctl_target_row(target);
        json_object_update(row, setting);
        json_array_append_new(rows, row);
    }
    if (failed) {
        json_t *row = ctl_target_row(target);
        json_object_update_new(
            row, json_pack("{sO? sn sn sn ss sO sb}", "standard",
                           json_object_get(json_array_get(settings, 0), "standard"), "setting",
                           "wanted", "found", "state", "unread", "reason", cause, "write", false));
        json_array_append_new(rows, row);
    }
    json_decref(cause);
}

static json_t *rows_of(const struct ctl_targets *targets)
{
    json_t *rows = json_array();
    for (size_t i = 0; i < targets->count; i++)
        add_rows(rows, &targets->items[i]);
    return rows;
}

static bool has_state(const struct ctl_target *target, const char *state)
{
    const json_t *settings = target->results.result;
    for (size_t i = 0; i < json_array_size(settings); i++)
        if (strcmp(json_string_value(json_object_get(json_array_get(settings, i), "state")),
                   state) == 0)
            return true;
    return false;
}

struct tally {
    size_t checked, matching, differing, troubled;
};

static struct tally tally_of(const struct ctl_targets *targets)
{
    struct tally tally = {0};
    for (const struct ctl_target *target = targets->items; target < targets->items + targets->count;
         target++) {
        if (!target->has_standard)
            continue;
        tally.checked++;
        if (target->status != CTL_OK)
            tally.troubled++;
        else if (has_state(target, "differs") || has_state(target, "lacking"))
            tally.differing++;
        else
            tally.matching++;
    }
    return tally;
}

static struct tally report(const struct ctl_targets *targets)
{
    const struct ctl_options *options = targets->scope.options;
    struct tally tally = tally_of(targets);
    ctl_print_rows(options, rows_of(targets), columns);
    if (options->json || options->csv)
        return tally;
    printf("%zu of %zu display%s at %s standard", tally.matching, tally.checked,
           tally.checked == 1 ? "" : "s", tally.checked == 1 ? "its" : "their");
    if (tally.checked < targets->count)
        printf("; %zu more %s none", targets->count - tally.checked,
               targets->count - tally.checked == 1 ? "has" : "have");
    putchar('\n');
    return tally;
}

static bool is_for_one(const struct ctl_options *options)
{
    return options->display && options->name_count == 1;
}

/* Reads the chosen displays that have a standard. If none has one, that is an error: an empty list
 * of differences would pass for a match. A group with no display in service is no error. */
static enum ctl_exit check(struct ctl_targets *targets, const struct ctl_options *options)
{
    enum ctl_exit status = ctl_targets_open(targets, options, CTL_NEEDS_NAMES);
    if (status != CTL_OK)
        return status;
    for (size_t i = 0; i < targets->count; i++)
        targets->items[i].skip = !targets->items[i].has_standard;
    if (tally_of(targets).checked == 0 && (targets->count || !options->group)) {
        ctl_error("%s standard in %s",
                  is_for_one(options) ? "the display has no" : "no display has a",
                  ctl_scope_path(&targets->scope));
        return CTL_USAGE;
    }
    if (!ctl_choose_by_address(targets))
        return CTL_FAILED;
    ctl_agent_close(&targets->agent);
    ctl_targets_run(targets, ctl_conform_check);
    return CTL_OK;
}

enum ctl_exit ctl_drift(const struct ctl_options *options)
{
    struct ctl_targets targets;
    int status = TROUBLE;
    if (check(&targets, options) == CTL_OK) {
        struct tally tally = report(&targets);
        status = tally.troubled ? TROUBLE : tally.differing ? DIFFERENT : CTL_OK;
    }
    ctl_targets_close(&targets);
    return (enum ctl_exit)status;
}

/* Prints what is to be written, and marks the displays with nothing to write as skipped. Returns
 * the number of the others. */
static size_t announce(struct ctl_targets *targets)
{
    size_t count = 0;
    for (struct ctl_target *target = targets->items; target < targets->items + targets->count;
         target++) {
        char names[CTL_ERROR_SIZE] = "";
        for (size_t i = 0; i < json_array_size(target->results.result); i++) {
            const json_t *row = json_array_get(target->results.result, i);
            if (json_is_true(json_object_get(row, "write")))
                sicp_append(names, sizeof(names), " %s",
                            json_string_value(json_object_get(row, "setting")));
        }
        target->skip = !*names;
        if (target->skip)
            continue;
        if (count++ == 0)
            fputs(targets->scope.options->dry_run ? "Would write:\n" : "To write:\n", stderr);
        ctl_print(stderr, "  %s:%s\n", target->name, names);
    }
    return count;
}

static enum ctl_exit apply(struct ctl_targets *targets)
{
    const struct ctl_options *options = targets->scope.options;
    if (announce(targets) > 0 && !options->dry_run) {
        if (!is_for_one(options) && !ctl_confirm(options))
            return CTL_FAILED;
        ctl_targets_run(targets, ctl_conform_apply);
    }
    struct tally tally = report(targets);
    if (!options->dry_run)
        return tally.matching == tally.checked ? CTL_OK : CTL_FAILED;
    return tally.troubled ? CTL_FAILED : CTL_OK;
}

enum ctl_exit ctl_apply(const struct ctl_options *options)
{
    struct ctl_targets targets;
    enum ctl_exit status = check(&targets, options);
    if (status == CTL_OK)
        status = apply(&targets);
    ctl_targets_close(&targets);
    return status;
}
