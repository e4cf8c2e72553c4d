/* The network parameters of SICP 2.10: addresses in ASCII, and the Sets that change them together.
 *
 * A payload is the mode, whether to apply, the item, and twelve characters. Each item has a Set of
 * its own, which the display queues until one says to apply them all. No I/O, no state.
 */
#ifndef SICP_NETWORK_H
#define SICP_NETWORK_H

#include "protocol/model.h"

#define SICP_NETWORK_ITEMS 5 /* that can be set */

enum { SICP_DHCP = 1, SICP_STATIC = 2 };
enum { SICP_NETWORK_ITEM = 2, SICP_NETWORK_VALUE = 3, SICP_NETWORK_DIGITS = 12 }; /* in a payload */

/* 128.0.0.0 has the number of SICP_ABSENT, and so cannot be read or written. */
int32_t sicp_address_read(const uint8_t digits[SICP_NETWORK_DIGITS]);
void sicp_address_write(uint8_t digits[SICP_NETWORK_DIGITS], int32_t address);
void sicp_address_append(char *text, size_t size, int32_t address);
bool sicp_address_parse(const char *text, int32_t *address);
/* Whether an item can be set to it, and in words what that item can be. */
bool sicp_address_allowed(uint8_t item, int32_t address);
const char *sicp_address_kind(uint8_t item);

/* The text is "08:5B:D6:08:61:B9", or empty if the digits are not hex. */
void sicp_mac_read(const uint8_t digits[SICP_NETWORK_DIGITS], struct sicp_values *values,
                   size_t id);
void sicp_mac_write(uint8_t digits[SICP_NETWORK_DIGITS], const char *text);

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

bool sicp_network_applies(const struct sicp_message *set);
/* The item that a Set is about; the address for one that chooses DHCP. */
uint8_t sicp_network_item_of(const struct sicp_message *set);

#endif
