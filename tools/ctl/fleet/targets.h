/* The displays that --all, --group or --display choose, and what has come of each. */
#ifndef CTL_TARGETS_H
#define CTL_TARGETS_H

#include "tools/ctl/session/session.h"

struct ctl_target {
    uint32_t index;
    char *name;
    size_t link; /* the same for the displays of one link */
    bool has_standard;
    const struct config_display *config; /* in the scope's file; NULL if the agent named it */

    struct reply_choice choice; /* what the engine has said of it, less the name; see choose.h */
    struct ctl_unit unit;       /* that its sessions have held on to */

    bool skip; /* the caller sets this to leave the display out of what it does next */
    enum ctl_exit status;
    struct ctl_results results;
};

/* The targets of one --group, or of all the other options. */
struct ctl_list {
    const char *group; /* or NULL */
    unsigned stagger_ms;
    size_t *places; /* in `items` */
    size_t count;
};

struct ctl_targets {
    struct ctl_scope scope;
    struct ctl_target *items; /* each once, in the order of the lists */
    size_t count;
    struct ctl_list *lists;
    size_t list_count;
    json_t *places; /* maps a name to its place in `items`; NULL if none can come twice */

    /* The engine that has chosen the targets: `local` if that is not NULL, or else the agent's. */
    struct ctl_agent agent;
    struct ctl_local *local;
};

/* Finds the displays that the options choose, or all displays if they choose none. With
 * CTL_NEEDS_NAMES, one that is out of service is left out unless --display names it. Prints the
 * reason unless it returns CTL_OK. Call ctl_targets_close either way. */
enum ctl_exit ctl_targets_open(struct ctl_targets *targets, const struct ctl_options *options,
                               enum ctl_needs needs);
void ctl_targets_close(struct ctl_targets *targets);

/* As ctl_agent_send and ctl_agent_receive, with the targets' engine. */
void ctl_targets_send(struct ctl_targets *targets, const struct control_request *request);
json_t *ctl_targets_receive(struct ctl_targets *targets);
/* Sends a choose request, and returns the reply; or NULL, with the reason printed, if it fails.
 * `rows` gets the lines for reply_choice either way. The caller frees both. */
json_t *ctl_targets_choose(struct ctl_targets *targets, const struct control_request *request,
                           char **rows);

/* Frees the target's results, and leaves them empty. */
void ctl_target_clear_results(struct ctl_target *target);
/* A row that starts with the target's index and name. */
json_t *ctl_target_row(const struct ctl_target *target);
/* The target's messages on one line. Returns `text`. */
const char *ctl_target_join_messages(const struct ctl_target *target, char text[CTL_CELL_SIZE]);
/* The same as a JSON string; JSON null if it has none. */
json_t *ctl_target_messages(const struct ctl_target *target);

/* Says on standard error that `what` is about to be done, and on which displays. */
void ctl_targets_announce(const struct ctl_targets *targets, const char *what);

/* Asks the user whether to go ahead, and returns the answer. With --yes, or if standard input is no
 * terminal, returns true without asking. */
bool ctl_confirm(const struct ctl_options *options);

/* Prints the rows as JSON, CSV or a table, whichever the options say. Takes over the reference. */
void ctl_print_rows(const struct ctl_options *options, json_t *rows, const char *const *columns);

#endif
