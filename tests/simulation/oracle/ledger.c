#include "tests/simulation/oracle/ledger.h"

/* Long enough for a new source to show, and for any late reply to come. */
#define AFTERMATH (20 * SICP_SECOND)

void ledger_add(struct ledger *ledger, struct expected_write *expected)
{
    ledger->expected_writes =
        sicp_grow(ledger->expected_writes, ledger->count, sizeof(*ledger->expected_writes));
    ledger->expected_writes[ledger->count++] = expected;
}

void ledger_cut(struct ledger *ledger, sicp_time now)
{
    ledger->cut_at = now;
    for (size_t i = ledger->settled; i < ledger->count; i++)
        ledger->expected_writes[i]->cancelled |= !ledger->expected_writes[i]->ended;
}

bool expected_is_live(const struct expected_write *expected)
{
    return !expected->ended && !expected->cancelled && expected->state != FLEET_FAILED &&
           expected->ask->mode != FLEET_REHEARSAL;
}

bool expected_may_be_undone(const struct expected_write *expected, sicp_time now)
{
    return expected->ask->mode == FLEET_PROMPT && !expected->is_member &&
           (expected->sends || expected->woke || expected->shared) &&
           (!expected->ask->answered || now < expected->undo_until);
}

bool expected_has_rival(const struct expected_write *expected, const struct ledger *ledger)
{
    sicp_time from = expected->ask->asked_at - AFTERMATH;
    for (size_t i = ledger->count; i-- > 0;) {
        const struct expected_write *other = ledger->expected_writes[i];
        if (other->ask != expected->ask &&
            (!other->ended || later(other->ended_at, other->undo_until) >= from))
            return true;
    }
    return false;
}

bool expected_is_contested(const struct expected_write *expected, const struct ledger *ledger,
                           const struct witness *witness)
{
    sicp_time from = expected->ask->asked_at - AFTERMATH - witness_bound(witness);
    return witness->screen->unit.touched_at >= from || expected_has_rival(expected, ledger);
}

bool expected_is_undisturbed(const struct expected_write *expected, const struct witness *witness)
{
    return witness_calm_since(witness) < expected->ask->asked_at - AFTERMATH;
}

const struct expected_write *expected_sibling(const struct expected_write *expected, size_t id)
{
    const struct ask *ask = expected->ask;
    for (const struct expected_write *other = ask->expected_writes;
         other < ask->expected_writes + ask->expected_count; other++)
        if (other->index == expected->index && other->change.id == id)
            return other;
    return NULL;
}
