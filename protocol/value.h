/* A setting's values as people read and type them, and which of them a display takes. */
#ifndef SICP_VALUE_H
#define SICP_VALUE_H

#include "protocol/model.h"

/* The label that any dialect has for this value; NULL for a plain number. */
const char *sicp_value_label(size_t id, int32_t value);

/* The same for a setting that the model has, where one platform means another thing by it. */
const char *sicp_model_label(const struct sicp_model *model, size_t id, int32_t value);

/* Whether its values are IPv4 addresses, which are read and written with dots. */
bool sicp_is_address(size_t id);

/* Adds the label or the number to the string in `text`. */
void sicp_value_append(char *text, size_t size, size_t id, int32_t value);

/* Reads a label of any dialect (by sicp_same_name) or a decimal number. Checks no range. */
bool sicp_value_parse(size_t id, const char *text, int32_t *value);

/* Whether a display of this model can be set to the value. */
bool sicp_value_allowed(const struct sicp_model *model, size_t id, int32_t value);

/* Adds what it can be to the string in `text`: "0 to 100", "off, auto, low". For a setting that
 * can be written, these are the values that sicp_value_allowed accepts. */
void sicp_allowed_append(char *text, size_t size, const struct sicp_model *model, size_t id);

/* The same two for a display of any model. They know no addresses. */
bool sicp_value_possible(size_t id, int32_t value);
void sicp_possible_append(char *text, size_t size, size_t id);

#endif
