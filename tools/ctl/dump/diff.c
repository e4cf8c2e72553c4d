/* diff: a dump against a display or another dump. Its exit status is that of diff(1). */
#include "tools/ctl/cli/output.h"
#include "tools/ctl/dump/snapshot.h"
#include "tools/ctl/session/open.h"
#include "tools/ctl/verbs.h"

#include <string.h>

#define DIFFERENT CTL_FAILED
#define TROUBLE CTL_USAGE

/* The names of the two columns of values. */
struct sides {
    const char *left, *right;
};

static void compare(json_t *rows, struct sides sides, const char *name,
                    const struct ctl_dump_entry *left, const struct ctl_dump_entry *right)
{
    bool both = left && right;
    if (both && left->number == right->number && strcmp(left->label, right->label) == 0 &&
        strcmp(left->scale, right->scale) == 0)
        return;
    char note[3 * CTL_DUMP_TEXT_SIZE] = "";
    if (!both)
        sicp_append(note, sizeof(note), "only in the %s", left ? sides.left : sides.right);
    else if (*left->scale && *right->scale && strcmp(left->scale, right->scale) != 0)
        sicp_append(note, sizeof(note), "scales differ: %s and %s", left->scale, right->scale);
    json_array_append_new(rows, json_pack("{ss so so ss?}", "setting", name, sides.left,
                                          ctl_entry_json(left), sides.right, ctl_entry_json(right),
                                          "note", *note ? note : NULL));
}

static enum ctl_exit print_differences(const struct ctl_options *options,
                                       const struct ctl_dump *left, const struct ctl_dump *right)
{
    struct sides sides = options->arg_count == 2 ? (struct sides){"first", "second"}
                                                 : (struct sides){"file", "display"};
    json_t *rows = json_array();
    for (size_t i = 0; i < left->count; i++) {
        const struct ctl_dump_entry *entry = &left->entries[i];
        compare(rows, sides, entry->name, entry, ctl_dump_find(right, entry->name));
    }
    for (size_t i = 0; i < right->count; i++)
        if (!ctl_dump_find(left, right->entries[i].name))
            compare(rows, sides, right->entries[i].name, NULL, &right->entries[i]);

    enum ctl_exit status = json_array_size(rows) ? DIFFERENT : CTL_OK;
    if (options->json)
        ctl_print_json(rows);
    else
        ctl_print_table(rows, (const char *[]){"setting", sides.left, sides.right, "note", NULL},
                        true);
    return status;
}

static enum ctl_exit take_snapshot(struct ctl_session *session, void *dump)
{
    return ctl_snapshot_take(session, dump) ? CTL_OK : CTL_FAILED;
}

static bool load_other(const struct ctl_options *options, struct ctl_dump *dump)
{
    if (options->arg_count == 2 && (options->host || options->device || options->display))
        return ctl_error("diff takes two files, or one file and a display");
    if (options->arg_count == 2)
        return ctl_snapshot_load(options->args[1], dump);
    return ctl_session_run(options, take_snapshot, dump) == CTL_OK;
}

enum ctl_exit ctl_diff(const struct ctl_options *options)
{
    struct ctl_dump left = {0}, right = {0};
    enum ctl_exit status = TROUBLE;
    if (ctl_snapshot_load(options->args[0], &left) && load_other(options, &right))
        status = print_differences(options, &left, &right);
    ctl_dump_clear(&left);
    ctl_dump_clear(&right);
    return status;
}
