#include "nagios/cell.h"

#include <string.h>

#define BITS_MAX 63
#define DATE_SIZE 8
#define DATE_WITH_ZONE_SIZE 11

struct cell cell_at(enum mib_name object, uint32_t row)
{
    return (struct cell){.object = object, .index = {row}, .index_length = 1};
}

struct cell cell_at_pair(enum mib_name object, uint32_t row, uint32_t item)
{
    return (struct cell){.object = object, .index = {row, item}, .index_length = 2};
}

struct cell cell_at_name(enum mib_name object, const char *name)
{
    size_t length = strnlen(name, CELL_NAME_MAX);
    struct cell cell = cell_at(object, (uint32_t)length);
    for (size_t i = 0; i < length; i++)
        cell.index[cell.index_length++] = (unsigned char)name[i];
    return cell;
}

uint32_t cell_row(const struct cell *cell)
{
    return cell->index[cell->index_length - 1];
}

bool cell_is(const struct cell *cell, int64_t number)
{
    return cell->present && cell->number == number;
}

bool cell_is_outage(const struct cell *alarm)
{
    return cell_is(alarm, MIB_sicpAlarm_linkDown) || cell_is(alarm, MIB_sicpAlarm_behindDownLink);
}

bool cell_is_override(const struct cell *override)
{
    return override->present && override->number != MIB_sicpOverride_none;
}

bool cell_is_text(enum mib_name object)
{
    enum mib_type type = mib_objects[object].type;
    return mib_is_text(&mib_objects[object]) || type == MIB_BITS || type == MIB_DATE;
}

static void take_text(struct cell *cell, const unsigned char *octets, size_t length)
{
    size_t i = 0;
    for (; i < length && i < sizeof cell->text - 1; i++)
        cell->text[i] = (char)(octets[i] ? octets[i] : ' ');
    cell->text[i] = '\0';
}

/* A bit that a later agent adds is shown as its number. */
static void take_bits(struct cell *cell, const unsigned char *octets, size_t length)
{
    cell->number = 0;
    strcpy(cell->text, "none");
    for (unsigned bit = 0; bit < BITS_MAX && bit / 8 < length; bit++) {
        if (!(octets[bit / 8] & 0x80U >> bit % 8))
            continue;
        char digits[NAMES_NUMBER_SIZE];
        size_t used = cell->number ? strlen(cell->text) : 0;
        snprintf(cell->text + used, sizeof cell->text - used, "%s%s", used ? "," : "",
                 names_show_value(cell->object, bit, digits));
        cell->number |= INT64_C(1) << bit;
    }
}

/* The number is the year, which is zero for no date. SICP-MIB's dates are in UTC. */
static bool take_date(struct cell *cell, const unsigned char *octets, size_t length)
{
    if (length != DATE_SIZE && length != DATE_WITH_ZONE_SIZE)
        return false;
    cell->number = octets[0] << 8 | octets[1];
    if (cell->number)
        snprintf(cell->text, sizeof cell->text, "%04d-%02d-%02d %02d:%02d UTC", (int)cell->number,
                 octets[2], octets[3], octets[4], octets[5]);
    else
        strcpy(cell->text, "none");
    return true;
}

bool cell_take_octets(struct cell *cell, const unsigned char *octets, size_t length)
{
    enum mib_type type = mib_objects[cell->object].type;
    if (type == MIB_DATE)
        return take_date(cell, octets, length);
    if (type == MIB_BITS)
        take_bits(cell, octets, length);
    else
        take_text(cell, octets, length);
    return true;
}

bool cell_has_date(const struct cell *cell)
{
    return cell->present && cell->number != 0;
}

const char *cell_show(const struct cell *cell, char digits[NAMES_NUMBER_SIZE])
{
    if (cell_is_text(cell->object))
        return cell->text;
    return names_show_value(cell->object, cell->number, digits);
}

static const char *next_entry(const char *entry)
{
    const char *comma = strchr(entry, ',');
    return comma ? comma + 1 : NULL;
}

/* A string may itself hold commas, and then takes up several entries. */
static bool entry_matches(const struct cell *cell, const char *entry)
{
    size_t length = strlen(cell->text);
    if (cell_is_text(cell->object))
        return strncmp(cell->text, entry, length) == 0 && (!entry[length] || entry[length] == ',');
    int64_t value;
    return names_find_value(cell->object, entry, strcspn(entry, ","), &value) &&
           value == cell->number;
}

bool cell_matches(const struct cell *cell, const char *list)
{
    bool matches = false;
    for (const char *entry = list; entry && !matches; entry = next_entry(entry))
        matches = entry_matches(cell, entry);
    return matches;
}
