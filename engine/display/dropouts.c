#include "engine/display/dropouts.h"

/* Dropouts are in a row if less than this lies between them. */
#define GAP (120 * SICP_SECOND)
/* For this long after the last of a row, the link counts as faulty. */
#define HOLD (60 * SICP_SECOND)

void dropouts_answered(struct dropouts *dropouts)
{
    dropouts->failing = 0;
    dropouts->ongoing = false;
}

void dropouts_failed(struct dropouts *dropouts)
{
    dropouts->failing++;
}

void dropouts_lost(struct dropouts *dropouts, sicp_time now)
{
    if (dropouts->failing < 2)
        return;
    if (!dropouts->ongoing)
        dropouts->in_a_row = now < dropouts->last_at + GAP ? dropouts->in_a_row + 1 : 1;
    dropouts->ongoing = true;
    dropouts->last_at = now;
}

bool dropouts_recur(const struct dropouts *dropouts, sicp_time now)
{
    return dropouts->in_a_row > 1 && now < dropouts->last_at + HOLD;
}
