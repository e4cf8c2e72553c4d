/* The displays that a client has chosen for a write to many, as lists, each with its own stagger.
 *
 * They are resolved once. Each is held by its index and by its unit, which a reload or another
 * display at its address changes, so a choice never comes to mean a display that was not chosen.
 */
#ifndef CONTROL_CHOICE_H
#define CONTROL_CHOICE_H

#include "control/address.h"
#include "control/request.h"

struct choice_list {
    struct fleet_list list;
    uint32_t *units; /* one for each of its indexes */
};

/* A zeroed choice is empty. */
struct choice {
    struct choice_list *lists;
    size_t list_count;
    size_t size;         /* of all lists together; a display may be in several */
    sicp_time loaded_at; /* the view's, when the first was chosen */
};

/* Takes a choose request. Sends a struct reply_choice for each display or member, in their order,
 * as the "displays" of "chosen" notices. The reply has the "stagger", and says whether the group
 * was "found". */
void choice_add(struct choice *choice, const struct control_request *request,
                const struct fleet_view *view, struct address_book *addresses,
                void (*send)(void *context, json_t *line), void *context);
void choice_clear(struct choice *choice);

struct choice_display {
    uint32_t index, unit;
};
/* Each once, by rising index. One that was chosen twice, with a change of unit in between, gets a
 * unit that none has. The caller frees the array. */
struct choice_display *choice_displays(const struct choice *choice, size_t *count);
/* Why a display that no longer has its chosen unit is refused. */
enum fleet_cause choice_cause_of_change(const struct choice *choice, const struct fleet_view *view);

#endif
