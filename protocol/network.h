/* The network parameters of SICP 2.10: their reports, and the Sets that change them together.
 *
 * A payload is the mode, whether to apply, the item, and twelve characters. Each item has a Set of
 * its own, which the display queues until one says to apply them all. No I/O, no state.
 */
#ifndef SICP_NETWORK_H
#define SICP_NETWORK_H

#include "protocol/address.h"
#include "protocol/model.h"

#define SICP_NETWORK_ITEMS 5 /* that can be set */

/* The report in the documented layout. One driver knows a shorter one, without the mode. */
struct sicp_message sicp_network_report(const struct sicp_message *report);

/* Fills in the Set that applies the changes, given a report of any item. Returns NULL, or in words
 * why it cannot be made. */
const char *sicp_network_set(const struct sicp_model *model, const struct sicp_message *report,
                             const struct sicp_change *changes, size_t count,
                             struct sicp_message *set);

/* Turns that Set into one of those that must be acknowledged before it, counted from zero. False,
 * with the Set as it was, if there are not so many. The items that do not change are queued too,
 * with their `current` values, in place of whatever a write that failed has left in the queue. */
bool sicp_network_queue(const struct sicp_model *model, const struct sicp_values *current,
                        const struct sicp_change *changes, size_t count, unsigned place,
                        struct sicp_message *set);

/* The commands of the items that can be set, counted from zero; NULL after the last. */
const struct sicp_command *sicp_network_command(const struct sicp_model *model, unsigned place);

/* The display's end. The first gives a report of any item the mode that `values` has. */
void sicp_network_add_mode(const struct sicp_model *model, const struct sicp_values *values,
                           struct sicp_message *report);
bool sicp_network_applies(const struct sicp_message *set);
/* The item that a Set is about; the address for one that chooses DHCP. */
uint8_t sicp_network_item_of(const struct sicp_message *set);

#endif
