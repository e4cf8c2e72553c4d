#include "tests/simulation/oracle/notices.h"

#define GRACE (5 * SICP_SECOND)

static enum fleet_health alarm_of(int32_t health)
{
    return health == FLEET_OK ? 0 : (enum fleet_health)health;
}

void notices_take(struct belief *belief, const struct witness *witness,
                  const struct fleet_event *event)
{
    bool unlimited = !witness->site->notices_per_minute;
    if (event->kind == FLEET_LOST || event->kind == FLEET_BACK) {
        if (belief->lost == (event->kind == FLEET_LOST) && unlimited)
            witness_breach(witness, "notice twice", "it is announced as %s again",
                           belief->lost ? "lost" : "back");
        belief->lost = event->kind == FLEET_LOST;
    } else if (event->kind == FLEET_HEALTH_CHANGED) {
        belief->health = alarm_of(event->numbers[0]);
    } else if (event->kind == FLEET_HEAT_CHANGED) {
        belief->heat = alarm_of(event->numbers[1]);
    }
}

static bool is_alarm(enum fleet_health health)
{
    return health == FLEET_WARNING || health == FLEET_CRITICAL;
}

static const char *unended(const struct belief *belief, const struct display_view *view)
{
    if (!view)
        return belief->lost               ? "the loss"
               : is_alarm(belief->health) ? "the health"
               : is_alarm(belief->heat)   ? "the temperature"
                                          : NULL;
    if (belief->lost && view->reachability != FLEET_UNREACHABLE)
        return "the loss";
    if (belief->health && view->health == FLEET_OK)
        return "the health";
    return is_alarm(belief->heat) && !is_alarm(view->heat) ? "the temperature" : NULL;
}

static const char *unannounced(const struct belief *belief, const struct witness *witness,
                               const struct display_view *view)
{
    /* A unit that is new to the engine has its time to be read. So has one that has come on, while
     * managers still believe in its last fault. */
    sicp_time new_at = later(witness->replaced_at, witness->addressed_at);
    if (belief->health)
        new_at = later(new_at, witness->power_changed_at);
    bool unread = view->health == FLEET_UNKNOWN &&
                  witness_now(witness) < new_at + witness_search_bound(witness);
    if (view->reachability == FLEET_UNREACHABLE && !belief->lost)
        return "the loss";
    if (alarm_of((int32_t)view->health) != belief->health && !unread)
        return "the health";
    return is_alarm(view->heat) && view->heat != belief->heat ? "the temperature" : NULL;
}

void notices_judge(struct belief *belief, const struct witness *witness,
                   const struct display_view *view)
{
    sicp_time now = witness_now(witness);
    if (!view && belief->health == FLEET_UNKNOWN)
        belief->health = 0;
    bool between =
        view && (view->reachability == FLEET_UNHEARD || view->reachability == FLEET_STARTING);
    const char *open = between ? NULL : unended(belief, view);
    const char *hidden = between || !view || witness->site->notices_per_minute
                             ? NULL
                             : unannounced(belief, witness, view);
    if (!open && !hidden)
        belief->right_at = now;
    else if (now > belief->right_at + GRACE && open)
        witness_breach(witness, "alarm not ended", "%s was announced, and its end was not", open);
    else if (now > belief->right_at + GRACE)
        witness_breach(witness, "alarm not announced", "%s was not announced", hidden);
}
