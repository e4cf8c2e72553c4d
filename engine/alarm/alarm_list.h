/* A list of alarms that is kept in the order of the MIB's table: by subject, then by index. It does
 * not own them. Pure logic. */
#ifndef ENGINE_ALARM_ALARM_LIST_H
#define ENGINE_ALARM_ALARM_LIST_H

#include "engine/common/view.h"

struct alarm_list {
    struct alarm_view **items;
    size_t count, room;
};

/* NULL if the list has no alarm of that subject. */
struct alarm_view *alarm_list_find(const struct alarm_list *list, enum fleet_subject subject,
                                   uint32_t index);
/* The list must not have one of the same subject. */
void alarm_list_add(struct alarm_list *list, struct alarm_view *alarm);
void alarm_list_remove(struct alarm_list *list, const struct alarm_view *alarm);

#endif
