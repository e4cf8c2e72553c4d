/* The displays that --all, --group or --display choose, and what has come of each. */
#ifndef CTL_TARGETS_H
#define CTL_TARGETS_H

#include "tools/ctl/session/session.h"

struct ctl_member {
    uint32_t index;
    char *name;
    size_t link; /* the same for the displays of one link */
    bool has_standard;

    bool skip; /* the caller may set this before a run */
    enum ctl_exit status;
    struct ctl_results results;
};

struct ctl_targets {
    struct ctl_scope scope;
    struct ctl_member *members; /* by index; of a group, in its order */
    size_t count;
    unsigned stagger_ms; /* of the group */
};

/* All displays, if the options choose none. Says why unless it returns CTL_OK. Close it either
 * way. */
enum ctl_exit ctl_targets_open(struct ctl_targets *targets, const struct ctl_options *options,
                               enum ctl_needs needs);
void ctl_targets_close(struct ctl_targets *targets);

/* Clears its minutes. */
void ctl_member_forget(struct ctl_member *member);
/* A row that starts with the member's index and name. */
json_t *ctl_member_row(const struct ctl_member *member);
/* Its messages as one text; null if it has none. */
json_t *ctl_member_messages(const struct ctl_member *member);

/* On a terminal, and without --yes: asks. False if the answer is not yes. */
bool ctl_confirm(const struct ctl_options *options);

/* As JSON, CSV or a table, whichever the options say. Takes over the rows. */
void ctl_print_rows(const struct ctl_options *options, json_t *rows, const char *const *columns);

#endif
