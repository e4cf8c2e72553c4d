/* The referee of an estate. It keeps what is due on each screen by the manual's rules, and holds
 * the agent's Sets, the screens' true state and the manager's pages against that. */
#ifndef SITES_REFEREE_H
#define SITES_REFEREE_H

#include "tests/simulation/life/receiver.h"
#include "tests/simulation/sites/estate.h"

struct sites_tally {
    uint64_t edges, overrides, releases, cuts, steps, restarts;
    uint64_t switched, site_pages, own_pages, looks;
};

struct referee {
    struct estate *estate;
    struct receiver receiver;
    struct sites_tally *tally;
    sicp_time started_at; /* by the estate's `uptime` */
    sicp_time looked_at;
    struct task task;
};

/* Begins to look, every few seconds. */
void referee_start(struct referee *referee, struct estate *estate, struct sites_tally *tally);
void referee_free(struct referee *referee);

/* Catches up with the time and the hours. Call it before anything is changed. */
void referee_look(struct referee *referee);
/* Call it just before the agent starts. */
void referee_starting(struct referee *referee);
void referee_heard(struct referee *referee, const struct fleet_event *event);

/* Whether the screen has had its time to show what is due, and all is known of it. */
bool referee_is_calm(const struct referee *referee, const struct spot *spot);

/* What has been done. */
void referee_override(struct referee *referee, struct spot *spot, int32_t source, unsigned seconds);
void referee_release(struct referee *referee, struct spot *spot);
void referee_touched(struct referee *referee, struct spot *spot, size_t id, int32_t value);
void referee_edited(struct referee *referee, struct spot *spot, bool moved);
void referee_service_changed(struct referee *referee, struct spot *spot);
void referee_cut_changed(struct referee *referee, struct branch *branch);

#endif
