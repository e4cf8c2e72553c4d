/* Parses the names of settings on the command line, and formats their values as text and JSON. An
 * item is a setting together with an instance number. */
#ifndef CTL_ITEM_H
#define CTL_ITEM_H

#include "protocol/codec.h"
#include "protocol/item.h"

#include <jansson.h>

/* Returned by value, so that it can stand in a printf call. */
struct ctl_text {
    char text[64];
};

/* As sicp_item_find, but prints why there is no such item. */
bool ctl_item_parse(const char *name, struct sicp_item *item);

/* The value's label, or its number if it has none. */
struct ctl_text ctl_value_text(size_t id, int32_t value);

/* Adds " name=value" to the string in `text`, for each of the command's fields that has a value. */
void ctl_fields_append(char *text, size_t size, const struct sicp_model *model,
                       const struct sicp_command *command, const struct sicp_values *values);

/* A string for a label or a text, an integer for a number, null for what is absent. */
json_t *ctl_value_json(size_t id, int32_t value);
json_t *ctl_item_json(const struct sicp_model *model, const struct sicp_values *values, size_t id,
                      unsigned instance);

/* Prints the name of every setting and every alias, one a line. */
void ctl_item_print_names(void);

#endif
