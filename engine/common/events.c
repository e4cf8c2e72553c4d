#include "engine/common/events.h"

#include "engine/common/view.h"

#include <stdlib.h>
#include <string.h>

#define MINUTE (60 * SICP_SECOND)
#define LULL (5 * SICP_SECOND)

void events_init(struct events *events)
{
    *events = (struct events){0};
    STAILQ_INIT(&events->queue);
}

void events_limit(struct events *events, unsigned per_minute, size_t capacity)
{
    if (per_minute != events->per_minute)
        events->paid_until = 0;
    events->per_minute = per_minute;
    events->capacity = capacity;
}

static struct fleet_event *copy_of(const struct fleet_event *event)
{
    size_t size = sizeof(*event);
    for (size_t i = 0; i < SICP_COUNT(event->texts); i++)
        size += event->texts[i] ? strlen(event->texts[i]) + 1 : 0;
    struct fleet_event *copy = sicp_alloc(1, size);
    *copy = *event;
    char *next = copy->storage;
    for (size_t i = 0; i < SICP_COUNT(event->texts); i++) {
        if (!event->texts[i])
            continue;
        copy->texts[i] = next;
        next = mempcpy(next, event->texts[i], strlen(event->texts[i]) + 1);
    }
    return copy;
}

static bool enqueue(struct events *events, const struct fleet_event *event, bool ending)
{
    struct fleet_event *copy = copy_of(event);
    copy->ending = ending;
    events->endings += ending;
    STAILQ_INSERT_TAIL(&events->queue, copy, queue);
    events->length++;
    return true;
}

/* An event is let in only while less than this many sixths of the rate limit, and of the queue, are
 * in use. Worse events may use more, so a flood of one kind never shuts out a worse kind. */
static unsigned sixths_for(const struct fleet_event *event)
{
    enum { ROUTINE = 3, WARNING, CRITICAL, URGENT };
    switch (event->kind) {
    case FLEET_LOST:
        return URGENT;
    case FLEET_HEAT_CHANGED:
        return event->numbers[1] == FLEET_OK ? ROUTINE : URGENT;
    case FLEET_HEALTH_CHANGED:
        if (event->numbers[0] == FLEET_CRITICAL)
            return CRITICAL;
        return event->numbers[0] == FLEET_OK ? ROUTINE : WARNING;
    case FLEET_SIGNAL_CHANGED:
        return event->numbers[0] == SICP_SIGNAL_ABSENT ? WARNING : ROUTINE;
    case FLEET_REPLACED:
    case FLEET_WRITE_FAILED:
        return WARNING;
    default:
        return ROUTINE;
    }
}

static bool is_in_share(const struct events *events, const struct fleet_event *event, sicp_time now)
{
    unsigned sixths = sixths_for(event);
    return events->paid_until < now + MINUTE / 6 * sixths &&
           (events->length - events->endings) * 6 < events->capacity * sixths;
}

bool events_add(struct events *events, const struct fleet_event *event, sicp_time now)
{
    if (events->per_minute == 0)
        return false;
    sicp_time paid_until =
        (events->paid_until > now ? events->paid_until : now) + MINUTE / events->per_minute;
    if (paid_until > now + MINUTE || !is_in_share(events, event, now)) {
        if (events->dropped++ == 0)
            events->first_dropped_at = now;
        events->last_dropped_at = now;
        return false;
    }
    events->paid_until = paid_until;
    return enqueue(events, event, false);
}

bool events_add_ending(struct events *events, const struct fleet_event *event)
{
    return events->per_minute > 0 && enqueue(events, event, true);
}

struct fleet_event *events_take(struct events *events, sicp_time now)
{
    struct fleet_event *event = STAILQ_FIRST(&events->queue);
    if (event) {
        STAILQ_REMOVE_HEAD(&events->queue, queue);
        events->length--;
        events->endings -= event->ending;
        return event;
    }
    if (!events->dropped ||
        (now < events->last_dropped_at + LULL && now < events->first_dropped_at + MINUTE))
        return NULL;
    event = copy_of(
        &(struct fleet_event){.kind = FLEET_HELD_BACK, .numbers = {(int32_t)events->dropped}});
    events->dropped = 0;
    return event;
}

void events_clear(struct events *events)
{
    events->dropped = 0;
    while (events->length > 0)
        free(events_take(events, 0));
}
