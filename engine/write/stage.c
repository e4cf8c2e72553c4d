#include "engine/write/stage.h"

enum write_stage write_next(enum write_stage now, enum write_event event)
{
    static const enum write_stage following[] = {
        [WRITE_WAITING] = WRITE_CHECKING,    [WRITE_CHECKING] = WRITE_IDENTIFYING,
        [WRITE_IDENTIFYING] = WRITE_READING, [WRITE_READING] = WRITE_SENDING,
        [WRITE_SENDING] = WRITE_VERIFYING,   [WRITE_STARTING] = WRITE_VERIFYING,
        [WRITE_VERIFYING] = WRITE_DONE,
    };
    if (now == WRITE_DONE)
        return now;
    switch (event) {
    case WRITE_PASSED:
        return following[now];
    case WRITE_RECONNECTED:
        return now == WRITE_READING || now == WRITE_SENDING ? WRITE_IDENTIFYING : now;
    case WRITE_MAY_START:
        return now == WRITE_VERIFYING ? now : WRITE_STARTING;
    case WRITE_PUT_BACK:
        return WRITE_WAITING;
    case WRITE_ENDED:
        break;
    }
    return WRITE_DONE;
}
