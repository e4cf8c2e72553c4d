#include "nagios/cell.h"

#include <string.h>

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

const char *cell_show(const struct cell *cell, char digits[NAMES_NUMBER_SIZE])
{
    if (mib_is_text(&mib_objects[cell->object]))
        return cell->text;
    return names_show_value(cell->object, cell->number, digits);
}

static const char *next_entry(const char *entry)
{
    const char *comma = strchr(entry, ',');
    return comma ? comma + 1 : NULL;
}

static bool entry_matches(const struct cell *cell, const char *entry, size_t length)
{
    if (mib_is_text(&mib_objects[cell->object]))
        return strlen(cell->text) == length && memcmp(cell->text, entry, length) == 0;
    int64_t value;
    return names_find_value(cell->object, entry, length, &value) && value == cell->number;
}

bool cell_matches(const struct cell *cell, const char *list)
{
    /* A string may itself hold commas. */
    bool matches = entry_matches(cell, list, strlen(list));
    for (const char *entry = list; entry && !matches; entry = next_entry(entry))
        matches = entry_matches(cell, entry, strcspn(entry, ","));
    return matches;
}
