#include "control/choice.h"

#include "control/control.h"
#include "control/reply.h"
#include "protocol/effect.h"

#include <stdlib.h>
#include <string.h>

#define ROWS_IN_A_NOTICE 1024

/* The list has neither a group's addressing nor its counts: those are for a SET to the group. */
static void begin_list(struct choice *choice, unsigned stagger_ms)
{
    choice->lists = sicp_grow(choice->lists, choice->list_count, sizeof(*choice->lists));
    choice->lists[choice->list_count++] = (struct choice_list){.list.stagger_ms = stagger_ms};
}

static void append(struct choice *choice, const struct display_view *display)
{
    struct choice_list *last = &choice->lists[choice->list_count - 1];
    struct fleet_list *list = &last->list;
    list->indexes = sicp_grow(list->indexes, list->count, sizeof(*list->indexes));
    last->units = sicp_grow(last->units, list->count, sizeof(*last->units));
    list->indexes[list->count] = display->index;
    last->units[list->count++] = display->unit;
    choice->size++;
}

static const struct display_view *find(const struct control_member *member,
                                       const struct fleet_view *view,
                                       struct address_book *addresses)
{
    if (!member->name)
        return address_find(addresses, view, &member->link, member->id);
    const struct config_display *config = config_find_display(view->config, member->name);
    return config ? fleet_find_display(view, config->index) : NULL;
}

/* `member` is NULL for a display of a group, or of the whole fleet. */
static struct reply_choice describe(const struct fleet_view *view,
                                    const struct display_view *display,
                                    const struct control_member *member)
{
    bool by_address = member && !member->name;
    if (!display)
        return (struct reply_choice){.holding = REPLY_NOT_HELD};
    const struct config_display *config = display->config;
    if (by_address && config->id != member->id)
        return (struct reply_choice){.holding = REPLY_LINK_HELD};
    bool other_serial =
        by_address && member->serial_code &&
        (!config->serial_code || strcmp(config->serial_code, member->serial_code) != 0);
    return (struct reply_choice){
        .holding = other_serial ? REPLY_OTHER_SERIAL : REPLY_CHOSEN,
        .index = display->index,
        .unit = display->unit,
        .link = (uint32_t)config->link,
        .has_standard = config->standard != NULL,
        .cuts_network = view->config->links[config->link].host && !config->has_mac &&
                        sicp_standby_cuts_network(&display->values),
        .name = by_address ? NULL : config->name,
    };
}

void choice_add(struct choice *choice, const struct control_request *request,
                const struct fleet_view *view, struct address_book *addresses,
                void (*send)(void *context, json_t *line), void *context)
{
    const struct config_group *named =
        request->group ? config_find_group(view->config, request->group) : NULL;
    const struct fleet_group *group = named ? fleet_find_group(view, named->index) : NULL;
    struct fleet_list whole = {.count = request->member_count, .stagger_ms = request->stagger_ms};
    if (!request->member_count && (group || request->all))
        whole = fleet_list_of(view, group);
    if (choice->size + choice->list_count + whole.count > CONTROL_CELLS_MAX) {
        free(whole.indexes);
        send(context, reply_error("sicpd takes at most %d displays at once", CONTROL_CELLS_MAX));
        return;
    }
    if (!choice->list_count)
        choice->loaded_at = view->loaded_at;
    if (!choice->list_count || !request->continues)
        begin_list(choice, whole.stagger_ms);

    struct field_lines rows;
    for (size_t i = 0; i < whole.count; i++) {
        const struct control_member *member = whole.indexes ? NULL : &request->members[i];
        const struct display_view *display = whole.indexes
                                                 ? fleet_find_display(view, whole.indexes[i])
                                                 : find(member, view, addresses);
        struct reply_choice row = describe(view, display, member);
        if (row.holding == REPLY_CHOSEN)
            append(choice, display);
        if (i % ROWS_IN_A_NOTICE == 0)
            field_lines_open(&rows);
        reply_choice_print(rows.stream, &row);
        if ((i + 1) % ROWS_IN_A_NOTICE == 0 || i + 1 == whole.count)
            send(context,
                 json_pack("{ss so}", "notice", "chosen", "displays", field_lines_json(&rows)));
    }
    free(whole.indexes);
    send(context,
         json_pack("{sb si}", "found", group || !request->group, "stagger", whole.stagger_ms));
}

void choice_clear(struct choice *choice)
{
    for (size_t i = 0; i < choice->list_count; i++) {
        free(choice->lists[i].list.indexes);
        free(choice->lists[i].units);
    }
    free(choice->lists);
    *choice = (struct choice){0};
}

static int compare_displays(const void *left, const void *right)
{
    const struct choice_display *a = left, *b = right;
    return (a->index > b->index) - (a->index < b->index);
}

struct choice_display *choice_displays(const struct choice *choice, size_t *count)
{
    struct choice_display *displays = sicp_alloc(choice->size, sizeof(*displays));
    size_t all = 0;
    for (const struct choice_list *list = choice->lists; all < choice->size; list++)
        for (size_t i = 0; i < list->list.count; i++)
            displays[all++] = (struct choice_display){list->list.indexes[i], list->units[i]};
    qsort(displays, all, sizeof(*displays), compare_displays);
    *count = 0;
    for (size_t i = 0; i < all; i++) {
        struct choice_display *last = *count ? &displays[*count - 1] : NULL;
        if (!last || last->index != displays[i].index)
            displays[(*count)++] = displays[i];
        else if (last->unit != displays[i].unit)
            last->unit = 0;
    }
    return displays;
}

enum fleet_cause choice_cause_of_change(const struct choice *choice, const struct fleet_view *view)
{
    return view->loaded_at == choice->loaded_at ? CAUSE_REPLACED : CAUSE_RELOADED;
}
