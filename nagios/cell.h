/* One instance of an object of the MIB, and its value once it has been read. */
#ifndef NAGIOS_CELL_H
#define NAGIOS_CELL_H

#include "mib/mib.h"
#include "nagios/names.h"

#define CELL_NAME_MAX 64 /* the size of sicpNameKey */

struct cell {
    enum mib_name object;
    uint32_t index[1 + CELL_NAME_MAX]; /* what follows the object's OID */
    size_t index_length;
    bool present;
    int64_t number;
    char text[256];
};

/* In a table's row, or with `row` 0 a scalar. */
struct cell cell_at(enum mib_name object, uint32_t row);
struct cell cell_at_pair(enum mib_name object, uint32_t row, uint32_t item);
struct cell cell_at_name(enum mib_name object, const char *name);

/* The last part of the index. */
uint32_t cell_row(const struct cell *cell);

bool cell_is(const struct cell *cell, int64_t number);

/* The value as text, label or digits; `digits` may hold the result. */
const char *cell_show(const struct cell *cell, char digits[NAMES_NUMBER_SIZE]);

/* Whether a list such as "hdmi1,hdmi2" has the cell's value. */
bool cell_matches(const struct cell *cell, const char *list);

#endif
