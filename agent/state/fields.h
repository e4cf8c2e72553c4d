/* The members of a struct to and from a JSON object, by a table that gives each its range. Pure
 * logic. */
#ifndef AGENT_STATE_FIELDS_H
#define AGENT_STATE_FIELDS_H

#include "engine/common/memory.h"

#include <jansson.h>

enum field_type {
    FIELD_INT32,
    FIELD_UINT32,
    FIELD_DATE,
    FIELD_FLAG,  /* a bool */
    FIELD_LABEL, /* an enumeration; with a `max`, values that have no label stand as numbers */
    FIELD_SET,   /* 32 bits, as an array of the labels of those that are set */
    FIELD_TEXT,  /* UTF-8, of at most `max` bytes */
    FIELD_ASCII, /* likewise, and printable */
};

/* A table ends with a NULL name. */
struct field {
    const char *name;
    size_t offset;
    enum field_type type;
    bool required; /* if not, it is left out while it has the value `empty`, or is "" */
    int64_t min, max, empty;
    const char *(*label)(unsigned value); /* NULL for a value that is not allowed */
};

void fields_write(const struct field *fields, const void *record, json_t *object);

/* Returns NULL, or the name of the first field that is missing or out of its range. The texts are
 * kept in `memory`. */
const char *fields_read(const struct field *fields, const json_t *object, void *record,
                        struct memory *memory);

#endif
