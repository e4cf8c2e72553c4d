#include "engine/display/state.h"

#include "engine/common/assertion.h"

enum display_state display_next(enum display_state now, enum display_event event)
{
    switch (event) {
    case DISPLAY_ANSWERED:
        return now == DISPLAY_UP ? now : DISPLAY_DETECTING;
    case DISPLAY_ROUND_DONE:
        assert(now == DISPLAY_DETECTING || now == DISPLAY_UP);
        return DISPLAY_UP;
    case DISPLAY_CHANGED:
        return now == DISPLAY_UP ? DISPLAY_DETECTING : now;
    case DISPLAY_TOLD_TO_START:
        return DISPLAY_STARTING;
    case DISPLAY_FELL_SILENT:
        return DISPLAY_ASLEEP;
    case DISPLAY_FAILED:
        break;
    }
    return DISPLAY_LOST;
}
