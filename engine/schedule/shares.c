#include "engine/schedule/shares.h"

/* The credit that other work needs to go ahead of a write. Only a flood of writes earns it this
 * much, so a lone write is never held up. */
#define CREDIT_BEFORE_WRITES (3 * SICP_SECOND)

static const struct {
    unsigned percent; /* its credit grows by this part of the time that more urgent work takes */
    sicp_time least;  /* the credit that it needs to go ahead of more urgent reads */
} share_rules[PRIORITY_NONE] = {
    [PRIORITY_WRITE] = {25, 0},
    [PRIORITY_READ_BACK] = {50, 0},
    [PRIORITY_HEALTH] = {100, 0},
    [PRIORITY_DETECT] = {50, 0},
    [PRIORITY_SECONDARY] = {17, 250 * SICP_MS},
    [PRIORITY_PROBE] = {20, 0},
    [PRIORITY_SETTINGS] = {5, 500 * SICP_MS},
};

static bool has(unsigned set, enum priority priority)
{
    return set >> priority & 1;
}

static enum priority first_of(unsigned set)
{
    return set ? (enum priority)__builtin_ctz(set) : PRIORITY_NONE;
}

enum priority shares_choose(const struct shares *shares)
{
    enum priority first = first_of(shares->waiting);
    for (enum priority priority = first + 1; priority < PRIORITY_NONE; priority++) {
        sicp_time least =
            first < PRIORITY_HEALTH ? CREDIT_BEFORE_WRITES : share_rules[priority].least;
        if (has(shares->waiting, priority) && shares->credit[priority] > least)
            return priority;
    }
    return first;
}

void shares_charge(struct shares *shares, enum priority priority, sicp_time took, bool served)
{
    if (served)
        shares->credit[priority] =
            priority == first_of(shares->waiting) ? 0 : shares->credit[priority] - took;
    for (enum priority other = 0; other < PRIORITY_NONE; other++) {
        if (!has(shares->waiting, other) && shares->credit[other] > 0)
            shares->credit[other] = 0;
        else if (other > priority && has(shares->earning, other))
            shares->credit[other] += took * share_rules[other].percent / 100;
    }
}
