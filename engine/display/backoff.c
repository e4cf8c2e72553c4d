#include "engine/display/backoff.h"

/* The most polls to skip: of a command that seems unsupported, and of one that may come back. */
#define SKIPS_UNSUPPORTED 60
#define SKIPS_TEMPORARY 5

static void set_skips(struct backoff *backoff, unsigned skips)
{
    backoff->skips = skips & 0x7F;
}

bool backoff_is_due(struct backoff *backoff)
{
    if (backoff->skips == 0)
        return true;
    set_skips(backoff, backoff->skips - 1U);
    return false;
}

void backoff_note(struct backoff *backoff, enum sicp_outcome outcome, bool in_standby)
{
    if (outcome == SICP_REPORT) {
        *backoff = (struct backoff){.ever_answered = true};
        return;
    }
    if (backoff->misses < UINT8_MAX)
        backoff->misses++;
    /* One NACK may be noise on the line, and one silence a lost frame. */
    if (backoff->misses < 2)
        return;
    if (in_standby || (!backoff->ever_answered && outcome != SICP_NAV)) {
        backoff->skips = SKIPS_UNSUPPORTED;
        return;
    }
    /* NAV is also how some models say "unsupported", so one that never ends is taken for that. */
    unsigned limit =
        backoff->ever_answered || backoff->misses < 12 ? SKIPS_TEMPORARY : SKIPS_UNSUPPORTED;
    unsigned skips = backoff->misses < 12 ? (backoff->misses - 2U) : limit;
    set_skips(backoff, skips < limit ? skips : limit);
}

void backoff_shorten(struct backoff *backoff)
{
    unsigned doublings = backoff->misses < 8 ? backoff->misses : 8;
    unsigned most = backoff->ever_answered ? 0 : (1U << doublings) / 4;
    if (backoff->skips > most)
        set_skips(backoff, most);
}

void backoff_retry(struct backoff *backoff)
{
    backoff->skips = 0;
    backoff->misses = backoff->misses > 0;
}
