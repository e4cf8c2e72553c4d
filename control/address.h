/* Finds a view's displays by link and monitor id, without going through them all. Serial ports are
 * the same if their paths lead to one device, and hosts only if they are spelt alike. */
#ifndef CONTROL_ADDRESS_H
#define CONTROL_ADDRESS_H

#include "engine/common/view.h"

/* The displays on one kind of link, sorted by address. */
struct address_table {
    struct address *items;
    size_t count;
    const struct config *config; /* with `loaded_at`, what it was made from */
    sicp_time loaded_at;
};

/* A zeroed book is empty. It follows the view's reloads by itself. */
struct address_book {
    struct address_table hosts, devices;
};

/* The display with this id on the link, one in service before any other; or else another on the
 * link; or else NULL. A device is given by its real path, or as the configuration spells it. */
const struct display_view *address_find(struct address_book *book, const struct fleet_view *view,
                                        const struct sicp_endpoint *link, uint8_t id);
void address_book_clear(struct address_book *book);

#endif
