#include "agent/state/pace.h"

#define HOUR (3600 * SICP_SECOND)
#define FIRST_RETRY (5 * SICP_SECOND)

/* Notifications wait 5 s at most for their change to be stored. A change that comes as a write
 * begins waits for that write, the pause and its own, so the longest pause leaves 1.5 s for each.
 */
#define PAUSE_MIN (100 * SICP_MS)
#define PAUSE_MAX (2 * SICP_SECOND)
#define PAUSE_PER_RECORD (SICP_MS / 10)

static sicp_time shorter(sicp_time a, sicp_time b)
{
    return a < b ? a : b;
}

sicp_time pace_due(const struct pace *pace, bool changed)
{
    return changed ? pace->after_change : pace->at_rest;
}

void pace_note_write(struct pace *pace, sicp_time now, size_t records, bool written)
{
    if (written)
        pace->retry = 0;
    else
        pace->retry = pace->retry ? shorter(2 * pace->retry, HOUR) : FIRST_RETRY;
    pace->at_rest = now + (written ? HOUR : pace->retry);
    pace->after_change =
        now + shorter(PAUSE_MIN + (sicp_time)records * PAUSE_PER_RECORD, PAUSE_MAX);
}
