#include "tests/simulation/oracle/ledger.h"

/* Long enough for a new source to show, and for any late reply to come. */
#define AFTERMATH (20 * SICP_SECOND)

void ledger_add(struct ledger *ledger, struct wish *wish)
{
    ledger->wishes = sicp_grow(ledger->wishes, ledger->count, sizeof(*ledger->wishes));
    ledger->wishes[ledger->count++] = wish;
}

bool wish_is_live(const struct wish *wish)
{
    return !wish->ended && !wish->cancelled && wish->state != FLEET_FAILED &&
           wish->ask->mode != FLEET_REHEARSAL;
}

bool wish_may_be_undone(const struct wish *wish, sicp_time now)
{
    return wish->ask->mode == FLEET_PROMPT && !wish->is_member &&
           (wish->sends || wish->woke || wish->shared) &&
           (!wish->ask->answered || now < wish->undo_until);
}

bool wish_is_contested(const struct wish *wish, const struct ledger *ledger,
                       const struct witness *witness)
{
    sicp_time from = wish->ask->asked_at - AFTERMATH;
    if (witness->screen->unit.touched_at >= from - witness_bound(witness))
        return true;
    for (size_t i = ledger->count; i-- > 0;) {
        const struct wish *other = ledger->wishes[i];
        if (other->ask != wish->ask &&
            (!other->ended || later(other->ended_at, other->undo_until) >= from))
            return true;
    }
    return false;
}

bool wish_is_undisturbed(const struct wish *wish, const struct witness *witness)
{
    return witness_calm_since(witness) < wish->ask->asked_at - AFTERMATH;
}

const struct wish *wish_sibling(const struct wish *wish, size_t id)
{
    const struct ask *ask = wish->ask;
    for (const struct wish *other = ask->wishes; other < ask->wishes + ask->wish_count; other++)
        if (other->index == wish->index && other->change.id == id)
            return other;
    return NULL;
}
