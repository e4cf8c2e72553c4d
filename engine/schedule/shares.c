#include "engine/schedule/shares.h"

#include "engine/common/core.h"

/* The credit that other work needs to go ahead of a write. Only a flood of writes earns it this
 * much, so a lone write is never held up. */
#define CREDIT_BEFORE_WRITES (3 * SICP_SECOND)
#define CREDIT_MAX (1800 * SICP_SECOND)

#define CLIENTS_ONE_IN 4
/* Clients may be this far ahead of their share, so that a short command waits for no poll. */
#define CLIENTS_AHEAD (2 * SICP_SECOND * CLIENTS_ONE_IN)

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
    [PRIORITY_SPARE] = {5, 0},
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

static void add_credit(struct shares *shares, enum priority priority, sicp_time more,
                       sicp_time least)
{
    sicp_time credit = shares->credit[priority] + more;
    shares->credit[priority] = (int32_t)(credit < least        ? least
                                         : credit > CREDIT_MAX ? CREDIT_MAX
                                                               : credit);
}

/* Work that is the most urgent runs into no debt. It keeps the credit that it has not used, since
 * the pause between a client's requests lets just one exchange through. Clients' time
 * earns nobody credit: it is bounded already, and the health rounds would pay for it twice. */
void shares_charge(struct shares *shares, enum priority priority, sicp_time took, bool served)
{
    if (served)
        add_credit(shares, priority, -took,
                   priority == first_of(shares->waiting) ? 0 : -CREDIT_MAX);
    for (enum priority other = 0; other < PRIORITY_NONE; other++) {
        if (!has(shares->waiting, other) && shares->credit[other] > 0)
            shares->credit[other] = 0;
        else if (other > priority && has(shares->earning, other) && priority != PRIORITY_CLIENT)
            add_credit(shares, other, took * share_rules[other].percent / 100, -CREDIT_MAX);
    }
}

enum priority shares_priority_of_clients(const struct shares *shares, sicp_time now)
{
    return shares->clients_paid_at <= now + CLIENTS_AHEAD ? PRIORITY_CLIENT : PRIORITY_SPARE;
}

/* Spare time was wanted by no poll, so its exchanges do not add up. But a short one must not
 * cancel what is owed for a long one before it. */
void shares_charge_clients(struct shares *shares, sicp_time started_at, sicp_time took)
{
    sicp_time owed = shares->clients_paid_at - started_at;
    owed = owed < 0 ? 0 : owed > CLIENTS_AHEAD ? CLIENTS_AHEAD : owed;
    shares->clients_paid_at =
        later(shares->clients_paid_at, started_at + owed + CLIENTS_ONE_IN * took);
}
