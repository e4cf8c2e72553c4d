#include "engine/write/stagger.h"

#include <stdlib.h>

/* The longest that a member which cannot be switched on yet keeps the rest waiting. */
#define HOLD_MAX (15 * SICP_SECOND)

struct stagger {
    TAILQ_HEAD(, write) writes;
    sicp_time pause;
    sicp_time due_at; /* of the first */
    size_t holders;   /* its writes, and whoever else keeps it */
};

struct stagger *stagger_hold(struct stagger *stagger, unsigned pause_ms)
{
    if (!stagger) {
        stagger = sicp_alloc(1, sizeof(*stagger));
        TAILQ_INIT(&stagger->writes);
    }
    stagger->pause = pause_ms * SICP_MS;
    stagger->holders++;
    return stagger;
}

void stagger_release(struct stagger *stagger)
{
    if (stagger && --stagger->holders == 0)
        free(stagger);
}

void stagger_join(struct write *write, struct stagger *stagger)
{
    if (TAILQ_EMPTY(&stagger->writes))
        stagger->due_at = later(stagger->due_at, core_now(write->display->core));
    stagger->holders++;
    write->slot.stagger = stagger;
    TAILQ_INSERT_TAIL(&stagger->writes, write, slot.entry);
}

/* A request that is only checked is never queued, and may be on a thread that must set no timer. */
void stagger_leave(struct write *write)
{
    struct stagger *stagger = write->slot.stagger;
    if (!stagger)
        return;
    bool starts = write_has_acted(write) && write->turn.power != SICP_POWER_ON;
    stagger->due_at =
        later(stagger->due_at, core_now(write->display->core) + (starts ? stagger->pause : 0));
    write->slot.stagger = NULL;
    TAILQ_REMOVE(&stagger->writes, write, slot.entry);
    const struct write *next = TAILQ_FIRST(&stagger->writes);
    if (next && next->number)
        link_reschedule(next->display->link);
    stagger_release(stagger);
}

sicp_time stagger_due_at(const struct write *write)
{
    const struct stagger *stagger = write->slot.stagger;
    return !stagger ? 0 : write == TAILQ_FIRST(&stagger->writes) ? stagger->due_at : SICP_NEVER;
}

/* A display that has never answered gets the Set in one framing after another, and only one of
 * them starts it. */
static bool has_told(const struct write *write)
{
    enum sicp_framing untried;
    return write_has_acted(write) &&
           (write->display->framing_known || !write_untried_framing(write, &untried));
}

sicp_time stagger_update(struct write *write, sicp_time now)
{
    sicp_time due_at = stagger_due_at(write);
    if (!write->slot.stagger || due_at == SICP_NEVER)
        return SICP_NEVER;
    /* One that has its turn is about to be sent, or to fail by its own deadline. */
    if (!write_has_acted(write) && write_has_turn(write))
        return SICP_NEVER;
    if (!has_told(write) && now < due_at + HOLD_MAX)
        return now < due_at ? due_at : due_at + HOLD_MAX;
    stagger_leave(write);
    return SICP_NEVER;
}
