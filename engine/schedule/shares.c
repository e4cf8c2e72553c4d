#include "engine/schedule/shares.h"

/* Only a flood earns this much, so a lone write is never held up. */
#define CREDIT_BEFORE_WRITES (3 * SICP_SECOND)

static const struct {
    unsigned percent; /* of the time taken by the duties ahead */
    sicp_time least;  /* credit that takes it ahead of a poll */
} shares[DUTY_NONE] = {
    [DUTY_WRITE] = {25, 0},
    [DUTY_READ_BACK] = {50, 0},
    [DUTY_HEALTH] = {100, 0},
    [DUTY_DETECT] = {50, 0},
    [DUTY_MINOR] = {12, 250 * SICP_MS},
    [DUTY_PROBE] = {20, 0},
    [DUTY_SETTINGS] = {7, 500 * SICP_MS},
};

static bool has(unsigned set, enum duty duty)
{
    return set >> duty & 1;
}

static enum duty first_of(unsigned set)
{
    return set ? (enum duty)__builtin_ctz(set) : DUTY_NONE;
}

enum duty duties_choose(const struct duties *duties)
{
    enum duty first = first_of(duties->waiting);
    for (enum duty duty = first + 1; duty < DUTY_NONE; duty++) {
        sicp_time least = first < DUTY_HEALTH ? CREDIT_BEFORE_WRITES : shares[duty].least;
        if (has(duties->waiting, duty) && duties->credit[duty] > least)
            return duty;
    }
    return first;
}

void duties_book(struct duties *duties, enum duty duty, sicp_time took, bool served)
{
    if (served)
        duties->credit[duty] = duty == first_of(duties->waiting) ? 0 : duties->credit[duty] - took;
    for (enum duty other = 0; other < DUTY_NONE; other++) {
        if (!has(duties->waiting, other) && duties->credit[other] > 0)
            duties->credit[other] = 0;
        else if (other > duty && has(duties->earning, other))
            duties->credit[other] += took * shares[other].percent / 100;
    }
}
