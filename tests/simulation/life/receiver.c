#include "tests/simulation/life/receiver.h"

#include <stdlib.h>
#include <string.h>

void receiver_init(struct receiver *receiver, size_t highest_index)
{
    *receiver = (struct receiver){0};
    for (size_t subject = FLEET_OF_DISPLAY; subject <= FLEET_OF_SITE; subject++)
        receiver->pages[subject] = sicp_alloc(highest_index + 1, sizeof(struct page));
}

void receiver_free(struct receiver *receiver)
{
    for (size_t subject = FLEET_OF_DISPLAY; subject <= FLEET_OF_SITE; subject++)
        free(receiver->pages[subject]);
    free(receiver->history);
}

static const char *check_repeat(const struct receiver *receiver, const struct fleet_event *event)
{
    if (!receiver->expects_repeats || event->alarm_number == 0)
        return "repeated";
    const struct fleet_event *first = &receiver->history[event->alarm_number - 1];
    bool same = first->kind == event->kind && first->subject == event->subject &&
                first->index == event->index && first->since == event->since &&
                first->numbers[0] == event->numbers[0] && first->numbers[1] == event->numbers[1];
    return same ? NULL : "number reused";
}

static const char *check_news(const struct receiver *receiver, const struct fleet_event *event,
                              const struct page *page)
{
    enum fleet_health severity = (enum fleet_health)event->numbers[1];
    if (event->alarm_number != receiver->number + 1)
        return "number skipped";
    if (!page->severity)
        return event->kind == FLEET_ALARM_CLEARED ? "cleared twice" : NULL;
    if (event->kind == FLEET_ALARM_RAISED && !health_is_worse(severity, page->severity))
        return "raised twice";
    bool as_raised = severity == page->severity && event->numbers[0] == page->ground;
    return event->since == page->since && (event->kind == FLEET_ALARM_RAISED || as_raised)
               ? NULL
               : "unpaired";
}

/* A repeat acts like any other, as in a receiver that ignores the running number. */
const char *receiver_take_alarm(struct receiver *receiver, const struct fleet_event *event)
{
    struct page *page = &receiver->pages[event->subject][event->index];
    bool repeat = receiver_has_heard(receiver, event);
    const char *rule = repeat ? check_repeat(receiver, event) : check_news(receiver, event, page);
    if (!repeat) {
        receiver->history =
            sicp_grow(receiver->history, receiver->number, sizeof(*receiver->history));
        receiver->history[receiver->number] = *event;
        memset(receiver->history[receiver->number++].texts, 0, sizeof(event->texts));
    }
    *page = (struct page){0};
    if (event->kind == FLEET_ALARM_RAISED)
        *page =
            (struct page){(enum fleet_health)event->numbers[1], event->numbers[0], event->since};
    return rule;
}
