#include "protocol/network.h"

#include <arpa/inet.h>
#include <ctype.h>
#include <string.h>

enum { MODE, APPLIES, PAYLOAD = SICP_NETWORK_VALUE + SICP_NETWORK_DIGITS };
enum { BY_DHCP = 0x00, BY_HAND = 0x01, SAME_MODE = 0xFF };
enum { ADDRESS = 1, NETMASK = 2, ITEMS = SICP_NETWORK_ITEMS };

int32_t sicp_address_read(const uint8_t digits[SICP_NETWORK_DIGITS])
{
    uint32_t address = 0;
    for (const uint8_t *at = digits; at < digits + SICP_NETWORK_DIGITS; at += 3) {
        int byte = (at[0] - '0') * 100 + (at[1] - '0') * 10 + at[2] - '0';
        if (!isdigit(at[0]) || !isdigit(at[1]) || !isdigit(at[2]) || byte > UINT8_MAX)
            return SICP_ABSENT;
        address = address << 8 | (uint32_t)byte;
    }
    return (int32_t)address;
}

static unsigned byte_of(int32_t address, unsigned place)
{
    return (uint32_t)address >> (24 - 8 * place) & UINT8_MAX;
}

void sicp_address_write(uint8_t digits[SICP_NETWORK_DIGITS], int32_t address)
{
    char text[SICP_NETWORK_DIGITS + 1] = "";
    for (unsigned i = 0; i < 4 && address != SICP_ABSENT; i++)
        sicp_append(text, sizeof(text), "%03u", byte_of(address, i));
    memcpy(digits, text, SICP_NETWORK_DIGITS);
}

void sicp_address_append(char *text, size_t size, int32_t address)
{
    for (unsigned i = 0; i < 4; i++)
        sicp_append(text, size, "%s%u", i ? "." : "", byte_of(address, i));
}

bool sicp_address_parse(const char *text, int32_t *address)
{
    struct in_addr parsed;
    if (inet_pton(AF_INET, text, &parsed) != 1)
        return false;
    *address = (int32_t)ntohl(parsed.s_addr);
    return true;
}

bool sicp_address_allowed(uint8_t item, int32_t address)
{
    uint32_t host_bits = ~(uint32_t)address;
    unsigned first = byte_of(address, 0);
    if (address == SICP_ABSENT)
        return false;
    if (item == NETMASK)
        return address != 0 && (host_bits & (host_bits + 1)) == 0;
    return (first > 0 && first != 127 && first < 224) || (address == 0 && item != ADDRESS);
}

const char *sicp_address_kind(uint8_t item)
{
    return item == NETMASK   ? "a netmask, such as 255.255.255.0"
           : item == ADDRESS ? "a host's IPv4 address"
                             : "a host's IPv4 address, or 0.0.0.0";
}

void sicp_mac_read(const uint8_t digits[SICP_NETWORK_DIGITS], struct sicp_values *values, size_t id)
{
    char text[SICP_TEXT_SIZE] = "";
    bool valid = true;
    for (size_t i = 0; i < SICP_NETWORK_DIGITS; i++) {
        valid &= isxdigit(digits[i]) != 0;
        sicp_append(text, sizeof(text), "%s%c", i && i % 2 == 0 ? ":" : "", toupper(digits[i]));
    }
    sicp_text_put(values, id, (const uint8_t *)text, valid ? strlen(text) : 0);
}

void sicp_mac_write(uint8_t digits[SICP_NETWORK_DIGITS], const char *text)
{
    for (size_t used = 0; *text && used < SICP_NETWORK_DIGITS; text++)
        if (*text != ':')
            digits[used++] = (uint8_t)*text;
}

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
