/* SICP-MIB as constant data, so that no program needs the MIB file to run.
 *
 * mib2c.py makes mib/names.h and the tables from SICP-MIB.txt. Each object and notification is
 * known by its name after MIB_: mib_objects[MIB_sicpPowerState]. Each label of an enumeration
 * is a constant too: MIB_sicpHealth_warning. MIB_ROOT lists the root's numbers.
 */
#ifndef MIB_MIB_H
#define MIB_MIB_H

#include "mib/names.h"

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

enum mib_type {
    MIB_INTEGER,
    MIB_GAUGE,
    MIB_COUNTER,
    MIB_TIMETICKS,
    MIB_STRING,
    MIB_ADDRESS,
    MIB_BITS, /* an octet string; its labels number the bits, from the first octet's highest */
    MIB_DATE, /* DateAndTime: 11 octets in UTC, or 8 of zero for none */
};

/* What follows an object's OID to name an instance. */
enum mib_index {
    MIB_SCALAR,          /* 0 */
    MIB_BY_DISPLAY,      /* display */
    MIB_BY_DISPLAY_ITEM, /* display, then page, window or place in a list, from 1 */
    MIB_BY_NAME,         /* the name's length, then its bytes */
    MIB_BY_LINK,         /* link */
    MIB_BY_GROUP,        /* group */
    MIB_BY_MEMBER,       /* group, display */
    MIB_BY_ALARM,        /* the kind of subject, then its index */
};

struct mib_label {
    const char *name;
    int32_t value;
};

#define MIB_PATH_MAX 4

struct mib_object {
    const char *name;
    uint8_t path[MIB_PATH_MAX]; /* below the root */
    uint8_t path_length;
    enum mib_type type;
    enum mib_index index;
    uint8_t
        last_item; /* with MIB_BY_DISPLAY_ITEM. A display may have more than its index can name */
    bool writable;
    int32_t min, max; /* of an integer that is no enumeration */
    const struct mib_label *labels;
    size_t label_count;
    const char *units; /* or NULL */
};

/* The accessible objects, in OID order. */
extern const struct mib_object mib_objects[MIB_OBJECT_COUNT];

/* All that has a name, with tables, entries and the root. A NULL name ends the list. */
struct mib_node {
    const char *name;
    const char *path; /* below the root: ".1.2" */
};
extern const struct mib_node mib_nodes[];

/* A notification's OID is the root, 0, and its number. */
struct mib_notification {
    size_t object_count;
    enum mib_name objects[9];
};
extern const struct mib_notification mib_notifications[MIB_NOTIFICATIONS_END];

/* Whether people read its values as text rather than as numbers. */
static inline bool mib_is_text(const struct mib_object *object)
{
    return object->type == MIB_STRING || object->type == MIB_ADDRESS;
}

/* The label of a value, or NULL. */
const char *mib_label(const struct mib_object *object, long value);

#endif
