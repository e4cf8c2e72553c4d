#include "engine/alarm/alarm_list.h"

#include "engine/common/assertion.h"

#include <string.h>

/* The place that this subject's alarm has, or would have. */
static size_t place_of(const struct alarm_list *list, enum fleet_subject subject, uint32_t index)
{
    size_t low = 0, high = list->count;
    while (low < high) {
        size_t middle = low + (high - low) / 2;
        const struct alarm_view *item = list->items[middle];
        if (item->subject == subject ? item->index < index : item->subject < subject)
            low = middle + 1;
        else
            high = middle;
    }
    return low;
}

struct alarm_view *alarm_list_find(const struct alarm_list *list, enum fleet_subject subject,
                                   uint32_t index)
{
    size_t place = place_of(list, subject, index);
    struct alarm_view *item = place < list->count ? list->items[place] : NULL;
    return item && item->subject == subject && item->index == index ? item : NULL;
}

void alarm_list_add(struct alarm_list *list, struct alarm_view *alarm)
{
    assert(!alarm_list_find(list, alarm->subject, alarm->index));
    size_t place = place_of(list, alarm->subject, alarm->index);
    if (list->count == list->room) {
        list->room = 2 * list->room + 8;
        list->items = sicp_resize(list->items, list->room, sizeof(*list->items));
    }
    memmove(list->items + place + 1, list->items + place,
            (list->count++ - place) * sizeof(*list->items));
    list->items[place] = alarm;
}

void alarm_list_remove(struct alarm_list *list, const struct alarm_view *alarm)
{
    size_t place = place_of(list, alarm->subject, alarm->index);
    assert(place < list->count && list->items[place] == alarm);
    memmove(list->items + place, list->items + place + 1,
            (--list->count - place) * sizeof(*list->items));
}
