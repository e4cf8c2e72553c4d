#include "engine/common/events.h"

#include <stdlib.h>
#include <string.h>

#define MINUTE (60 * SICP_SECOND)
#define LULL (5 * SICP_SECOND)

bool event_tells_fault(enum fleet_event_kind kind)
{
    switch (kind) {
    case FLEET_LOST:
    case FLEET_BACK:
    case FLEET_HEALTH_CHANGED:
    case FLEET_SIGNAL_CHANGED:
    case FLEET_HEAT_CHANGED:
    case FLEET_ALARM_RAISED:
    case FLEET_ALARM_CLEARED:
        return true;
    default:
        return false;
    }
}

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
    char *next = (char *)(copy + 1);
    for (size_t i = 0; i < SICP_COUNT(event->texts); i++) {
        if (!event->texts[i])
            continue;
        copy->texts[i] = next;
        next = mempcpy(next, event->texts[i], strlen(event->texts[i]) + 1);
    }
    return copy;
}

static void enqueue(struct events *events, const struct fleet_event *event, uint64_t revision,
                    sicp_time now)
{
    struct fleet_event *copy = copy_of(event);
    copy->queue.revision = revision;
    copy->queue.at = now;
    events->endings += event->ending;
    STAILQ_INSERT_TAIL(&events->queue, copy, queue.entry);
    events->length++;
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
    case FLEET_ALARM_RAISED:
        if (event->subject != FLEET_OF_DISPLAY)
            return URGENT;
        return event->numbers[1] == FLEET_CRITICAL ? CRITICAL : WARNING;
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

/* What `paid_until` would be after one more event. */
static sicp_time paid_after_one(const struct events *events, sicp_time now)
{
    return (events->paid_until > now ? events->paid_until : now) + MINUTE / events->per_minute;
}

bool events_have_room(const struct events *events, const struct fleet_event *event, sicp_time now)
{
    if (events->per_minute == 0)
        return false;
    return event->ending ||
           (paid_after_one(events, now) <= now + MINUTE && is_in_share(events, event, now));
}

bool events_add(struct events *events, const struct fleet_event *event, uint64_t revision,
                sicp_time now)
{
    if (events->per_minute == 0)
        return false;
    if (!events_have_room(events, event, now)) {
        if (events->dropped++ == 0)
            events->first_dropped_at = now;
        events->last_dropped_at = now;
        return false;
    }
    if (!event->ending)
        events->paid_until = paid_after_one(events, now);
    enqueue(events, event, revision, now);
    return true;
}

void events_add_again(struct events *events, const struct fleet_event *event)
{
    if (events->per_minute > 0)
        enqueue(events, event, 0, 0);
}

bool events_have_kind(const struct events *events, enum fleet_event_kind kind)
{
    const struct fleet_event *event;
    STAILQ_FOREACH(event, &events->queue, queue.entry)
    if (event->kind == kind)
        return true;
    return false;
}

static struct fleet_event *dequeue(struct events *events)
{
    struct fleet_event *event = STAILQ_FIRST(&events->queue);
    STAILQ_REMOVE_HEAD(&events->queue, queue.entry);
    events->length--;
    events->endings -= event->ending;
    return event;
}

/* One summary stands for a whole flood, so it waits for a lull, though for a minute at most. */
static struct fleet_event *take_summary(struct events *events, sicp_time now)
{
    if (!events->dropped ||
        (now < events->last_dropped_at + LULL && now < events->first_dropped_at + MINUTE))
        return NULL;
    struct fleet_event summary = {.kind = FLEET_HELD_BACK, .numbers = {(int32_t)events->dropped}};
    events->dropped = 0;
    return copy_of(&summary);
}

struct fleet_event *events_take(struct events *events, uint64_t saved, sicp_time now)
{
    const struct fleet_event *first = STAILQ_FIRST(&events->queue);
    free(events->taken);
    events->taken = NULL;
    if (!first)
        return take_summary(events, now);
    if (first->queue.revision > saved && now < first->queue.at + EVENTS_SAVING_LIMIT)
        return NULL;
    if (event_tells_fault(first->kind))
        events->taken = copy_of(first);
    return dequeue(events);
}

void events_clear(struct events *events)
{
    events->dropped = 0;
    while (events->length > 0)
        free(dequeue(events));
    free(events->taken);
    events->taken = NULL;
}
