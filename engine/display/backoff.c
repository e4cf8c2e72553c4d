#include "engine/display/backoff.h"

/* The most turns left out: of a command that seems unsupported, and of one that may come back. */
#define REST_UNSUPPORTED 60
#define REST_TEMPORARY 5

bool backoff_is_due(struct backoff *backoff)
{
    if (backoff->rest == 0)
        return true;
    backoff->rest--;
    return false;
}

void backoff_note(struct backoff *backoff, enum sicp_outcome outcome, bool in_standby)
{
    if (outcome == SICP_REPORT) {
        *backoff = (struct backoff){.proven = true};
        return;
    }
    if (backoff->strikes < UINT8_MAX)
        backoff->strikes++;
    /* One NACK may be noise on the line, and one silence a lost frame. */
    if (backoff->strikes < 2)
        return;
    if (in_standby || (!backoff->proven && outcome != SICP_NAV)) {
        backoff->rest = REST_UNSUPPORTED;
        return;
    }
    /* NAV is also how some models say "unsupported", so one that never ends is taken for that. */
    unsigned limit = backoff->proven || backoff->strikes < 12 ? REST_TEMPORARY : REST_UNSUPPORTED;
    unsigned rest = backoff->strikes < 12 ? (backoff->strikes - 2U) : limit;
    backoff->rest = (uint8_t)(rest < limit ? rest : limit);
}

void backoff_shorten(struct backoff *backoff)
{
    unsigned doublings = backoff->strikes < 8 ? backoff->strikes : 8;
    unsigned most = backoff->proven ? 0 : (1U << doublings) / 4;
    if (backoff->rest > most)
        backoff->rest = (uint8_t)most;
}

void backoff_retry(struct backoff *backoff)
{
    backoff->rest = 0;
    backoff->strikes = backoff->strikes > 0;
}
