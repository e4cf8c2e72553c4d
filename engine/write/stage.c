#include "engine/write/stage.h"

#include "engine/common/assertion.h"

enum write_stage write_next(enum write_stage now, enum write_event event)
{
    static const enum write_stage following[] = {
        [WRITE_WAITING] = WRITE_CHECKING,    [WRITE_CHECKING] = WRITE_IDENTIFYING,
        [WRITE_IDENTIFYING] = WRITE_READING, [WRITE_READING] = WRITE_SENDING,
        [WRITE_SENDING] = WRITE_VERIFYING,   [WRITE_STARTING] = WRITE_VERIFYING,
        [WRITE_VERIFYING] = WRITE_DONE,
    };
    assert(now != WRITE_DONE);
    switch (event) {
    case WRITE_PASSED:
        return following[now];
    case WRITE_IDENTIFY:
        assert(now == WRITE_READING || now == WRITE_SENDING);
        return WRITE_IDENTIFYING;
    case WRITE_FOLLOW_START:
        assert(now <= WRITE_SENDING);
        return WRITE_STARTING;
    case WRITE_PUT_BACK:
        assert(now != WRITE_WAITING);
        return WRITE_WAITING;
    case WRITE_ENDED:
        break;
    }
    return WRITE_DONE;
}
