/* The displays that --all, --group or --display choose, and what has come of each. */
#ifndef CTL_TARGETS_H
#define CTL_TARGETS_H

#include "tools/ctl/session/session.h"

struct ctl_target {
    uint32_t index;
    char *name;
    size_t link; /* the same for the displays of one link */
    bool has_standard;

    bool skip; /* the caller sets this to leave the display out of ctl_targets_run */
    enum ctl_exit status;
    struct ctl_results results;
};

struct ctl_targets {
    struct ctl_scope scope;
    struct ctl_target *items; /* in the order of their indexes, or in the group's order */
    size_t count;
    unsigned stagger_ms; /* of the group */
};

/* Finds the displays that the options choose, or all displays if they choose none. Prints the
 * reason unless it returns CTL_OK. Call ctl_targets_close either way. */
enum ctl_exit ctl_targets_open(struct ctl_targets *targets, const struct ctl_options *options,
                               enum ctl_needs needs);
void ctl_targets_close(struct ctl_targets *targets);

/* Frees the target's results, and leaves them empty. */
void ctl_target_clear_results(struct ctl_target *target);
/* A row that starts with the target's index and name. */
json_t *ctl_target_row(const struct ctl_target *target);
/* The target's messages joined into one JSON string; JSON null if it has none. */
json_t *ctl_target_messages(const struct ctl_target *target);

/* Asks the user whether to go ahead, and returns the answer. With --yes, or if standard input is no
 * terminal, returns true without asking. */
bool ctl_confirm(const struct ctl_options *options);

/* Prints the rows as JSON, CSV or a table, whichever the options say. Takes over the reference. */
void ctl_print_rows(const struct ctl_options *options, json_t *rows, const char *const *columns);

#endif
