/* The oracle: it holds the engine to its promises, from the displays' true state and from what any
 * front can see. It calls nothing of the engine's, and knows only its public types.
 */
#ifndef ORACLE_ORACLE_H
#define ORACLE_ORACLE_H

#include "engine/common/events.h"
#include "tests/simulation/oracle/ledger.h"

/* What was judged, to show that a run was not idle. */
struct tally {
    uint64_t asks, sets_obeyed, notices;
    uint64_t writes[FLEET_UNCONFIRMED + 1]; /* by how they ended */
    uint64_t looks[FLEET_UNKNOWN + 1];      /* by the health that was served */
};

struct oracle {
    struct site *site;
    struct breach breach;
    struct tally tally;
    struct file *files;        /* one for each screen */
    struct line_record *lines; /* for each wire */
    struct ask **asks;
    size_t ask_count;
    struct file *stirred; /* those to which something has just happened */
    unsigned rounds;
};

/* Taps the site, which must have all its screens. */
void oracle_init(struct oracle *oracle, struct site *site);
void oracle_free(struct oracle *oracle);

/* After site_configure, and before the engine has the result. */
void oracle_configured(struct oracle *oracle);

/* Before the engine has the request. Requests are numbered from 1, as the engine's batches are. */
struct ask *oracle_asked(struct oracle *oracle, const struct fleet_view *view,
                         const struct fleet_request *request);
void oracle_undo_asked(struct oracle *oracle, struct ask *ask);
void oracle_answered(struct oracle *oracle, struct ask *ask, enum fleet_verdict verdict);
void oracle_outcome(struct oracle *oracle, const struct fleet_outcome *outcome);
/* The outcome is handed to the front that asked, for its answer. */
void oracle_concluded(struct oracle *oracle, const struct fleet_outcome *outcome);
void oracle_notice(struct oracle *oracle, const struct fleet_event *event);

/* Before the engine is stopped, and after. */
void oracle_stopping(struct oracle *oracle);
void oracle_stopped(struct oracle *oracle);

/* After each time that the engine has run: judges the displays that are stirred. */
void oracle_glance(struct oracle *oracle, const struct fleet_view *view);
/* Every few seconds: judges all. */
void oracle_round(struct oracle *oracle, const struct fleet_view *view);

#endif
