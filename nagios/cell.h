/* One instance of an object of the MIB, and its value once it has been read. */
#ifndef NAGIOS_CELL_H
#define NAGIOS_CELL_H

#include "mib/mib.h"
#include "nagios/names.h"

#define CELL_NAME_MAX 64 /* the size of sicpNameKey */

/* sicpAlarmSubject is an index, so mib/names.h has no labels for it. */
enum { CELL_OF_LINK = 2, CELL_OF_SITE };

struct cell {
    enum mib_name object;
    uint32_t index[1 + CELL_NAME_MAX]; /* what follows the object's OID */
    size_t index_length;
    bool present;
    int64_t number; /* of BITS, 1 << N for each bit N */
    char text[256];
};

/* In a table's row, or with `row` 0 a scalar. */
struct cell cell_at(enum mib_name object, uint32_t row);
struct cell cell_at_pair(enum mib_name object, uint32_t row, uint32_t item);
struct cell cell_at_name(enum mib_name object, const char *name);

/* The last part of the index. */
uint32_t cell_row(const struct cell *cell);

bool cell_is(const struct cell *cell, int64_t number);

/* Whether a cell of sicpAlarm says that the display's link or site is down. */
bool cell_is_outage(const struct cell *alarm);

/* Whether a cell of sicpOverride or sicpGroupOverride has one. An older agent's is absent. */
bool cell_is_override(const struct cell *override);

/* Whether the object's cells are shown and compared as text. BITS are labels with commas, a date is
 * as in "2026-03-01 08:05 UTC", and either can be "none". */
bool cell_is_text(enum mib_name object);

/* Takes the value of an octet string. False if its size does not fit the object's type. */
bool cell_take_octets(struct cell *cell, const unsigned char *octets, size_t length);

/* Whether the cell is present, and has a date other than "none". */
bool cell_has_date(const struct cell *cell);

/* The value as text, label or digits; `digits` may hold the result. */
const char *cell_show(const struct cell *cell, char digits[NAMES_NUMBER_SIZE]);

/* Whether a list such as "hdmi1,hdmi2" has the cell's value. */
bool cell_matches(const struct cell *cell, const char *list);

#endif
