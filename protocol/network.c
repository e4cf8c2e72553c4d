#include "protocol/network.h"

#include <string.h>

enum { MODE, APPLIES, PAYLOAD = SICP_NETWORK_VALUE + SICP_NETWORK_DIGITS };
enum { BY_DHCP = 0x00, BY_HAND = 0x01, SAME_MODE = 0xFF };
enum { ADDRESS = SICP_ITEM_ADDRESS, ITEMS = SICP_NETWORK_ITEMS };

struct sicp_message sicp_network_report(const struct sicp_message *report)
{
    struct sicp_message documented = *report;
    if (report->length != PAYLOAD - 1)
        return documented;
    memcpy(documented.payload + 1, report->payload, report->length);
    documented.payload[MODE] = SAME_MODE;
    documented.payload[SICP_NETWORK_ITEM] = report->payload[0];
    documented.length = PAYLOAD;
    return documented;
}

/* What the changes ask for, by item. */
struct wishes {
    int32_t mode;
    size_t count;
    uint8_t items[ITEMS]; /* in the order of sending, which has the address last */
    int32_t addresses[ITEMS];
};

static struct wishes wishes_of(const struct sicp_model *model, const struct sicp_change *changes,
                               size_t count)
{
    struct wishes wishes = {0};
    for (unsigned item = ITEMS; item >= ADDRESS; item--) {
        for (const struct sicp_change *change = changes; change < changes + count; change++) {
            const struct sicp_row *row = model->rows[change->id];
            if (row->codec != SICP_ADDRESS) {
                wishes.mode = change->value;
            } else if (row->selector == item && wishes.count < ITEMS) {
                wishes.items[wishes.count] = row->selector;
                wishes.addresses[wishes.count++] = change->value;
            }
        }
    }
    return wishes;
}

static void fill(struct sicp_message *set, const struct wishes *wishes, size_t place)
{
    set->length = PAYLOAD;
    set->payload[MODE] = wishes->mode == SICP_DHCP     ? BY_DHCP
                         : wishes->mode == SICP_STATIC ? BY_HAND
                                                       : SAME_MODE;
    set->payload[APPLIES] = place + 1 >= wishes->count;
    set->payload[SICP_NETWORK_ITEM] = wishes->items[place];
    sicp_address_write(set->payload + SICP_NETWORK_VALUE,
                       wishes->count ? wishes->addresses[place] : SICP_ABSENT);
}

const char *sicp_network_set(const struct sicp_model *model, const struct sicp_message *report,
                             const struct sicp_change *changes, size_t count,
                             struct sicp_message *set)
{
    struct wishes wishes = wishes_of(model, changes, count);
    struct sicp_message now = sicp_network_report(report);
    if (now.length != PAYLOAD)
        return "the display's report of its network has the wrong length";
    if (wishes.mode == SICP_DHCP && wishes.count > 0)
        return "with DHCP, no address can be given";
    if (wishes.mode == SICP_STATIC && wishes.count < ITEMS)
        return "the static mode needs address, netmask, gateway and both DNS servers with it";
    if (!wishes.mode && now.payload[MODE] == BY_DHCP)
        return "the display uses DHCP: set the mode to static, with address, netmask, gateway and "
               "both DNS servers";
    fill(set, &wishes, wishes.count ? wishes.count - 1 : 0);
    return NULL;
}

const struct sicp_command *sicp_network_command(const struct sicp_model *model, unsigned place)
{
    for (const struct sicp_command *command = model->commands;
         command < model->commands + model->command_count; command++)
        if (command->flags & SICP_ITEMIZED && command->set && place-- == 0)
            return command;
    return NULL;
}

/* Puts ahead of the others those items that are to stay as they are. */
static void add_unchanged(struct wishes *wishes, const struct sicp_model *model,
                          const struct sicp_values *current)
{
    const struct sicp_command *command;
    for (unsigned i = 0; wishes->count < ITEMS && (command = sicp_network_command(model, i)); i++) {
        int32_t address = sicp_number(current, command->fields[0], 1);
        if (address == SICP_ABSENT || memchr(wishes->items, command->selector, wishes->count))
            continue;
        memmove(wishes->items + 1, wishes->items, wishes->count);
        memmove(wishes->addresses + 1, wishes->addresses, wishes->count++ * sizeof(address));
        wishes->items[0] = command->selector;
        wishes->addresses[0] = address;
    }
}

bool sicp_network_queue(const struct sicp_model *model, const struct sicp_values *current,
                        const struct sicp_change *changes, size_t count, unsigned place,
                        struct sicp_message *set)
{
    struct wishes wishes = wishes_of(model, changes, count);
    if (wishes.count > 0)
        add_unchanged(&wishes, model, current);
    if (place + 1 >= wishes.count)
        return false;
    fill(set, &wishes, place);
    return true;
}

void sicp_network_add_mode(const struct sicp_model *model, const struct sicp_values *values,
                           struct sicp_message *report)
{
    int32_t mode = sicp_number(values, sicp_network_command(model, 0)->fields[1], 1);
    report->payload[MODE] = mode == SICP_DHCP ? BY_DHCP : BY_HAND;
}

bool sicp_network_applies(const struct sicp_message *set)
{
    return set->payload[APPLIES] != 0;
}

uint8_t sicp_network_item_of(const struct sicp_message *set)
{
    if (set->length <= SICP_NETWORK_ITEM)
        return 0;
    return set->payload[MODE] == BY_DHCP ? ADDRESS : set->payload[SICP_NETWORK_ITEM];
}
