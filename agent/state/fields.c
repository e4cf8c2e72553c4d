#include "agent/state/fields.h"

#include "config/text.h"

#include <stdlib.h>
#include <string.h>

#define LABELLED_MAX 255
#define SET_BITS 32

static bool is_text(const struct field *field)
{
    return field->type == FIELD_TEXT || field->type == FIELD_ASCII;
}

static int64_t get_number(const struct field *field, const void *member)
{
    if (field->type == FIELD_DATE)
        return *(const sicp_date *)member;
    if (field->type == FIELD_FLAG)
        return *(const bool *)member;
    if (field->type == FIELD_UINT32 || field->type == FIELD_SET)
        return *(const uint32_t *)member;
    return *(const int32_t *)member;
}

static void set_number(const struct field *field, void *member, int64_t number)
{
    if (field->type == FIELD_DATE)
        *(sicp_date *)member = number;
    else if (field->type == FIELD_FLAG)
        *(bool *)member = number;
    else
        *(uint32_t *)member = (uint32_t)number;
}

/* The length of the character that the text starts with; zero if the field cannot have it. */
static size_t character_length(const struct field *field, const char *text)
{
    uint32_t code;
    if (*text >= ' ' && *text <= '~')
        return 1;
    return field->type == FIELD_ASCII ? 0 : config_character(text, &code);
}

/* A cause may quote a path or a library's message in any encoding, and JSON has only UTF-8. */
static json_t *text_json(const struct field *field, const char *text)
{
    char *copy = sicp_copy(text);
    size_t length = 0;
    while (copy[length]) {
        size_t more = character_length(field, copy + length);
        if (!more) {
            copy[length] = '?';
            more = 1;
        }
        if (length + more > (size_t)field->max)
            break;
        length += more;
    }
    json_t *json = json_stringn_nocheck(copy, length);
    free(copy);
    return json;
}

static json_t *set_json(const struct field *field, int64_t bits)
{
    json_t *array = sicp_must(json_array());
    for (unsigned bit = 0; bit < SET_BITS; bit++)
        if (bits >> bit & 1 && field->label(bit))
            json_array_append_new(array, sicp_must(json_string(field->label(bit))));
    return array;
}

/* A number is brought into its range, or a wall clock that is far off would spoil the record. */
static json_t *number_json(const struct field *field, int64_t number)
{
    if (field->type == FIELD_FLAG)
        return json_boolean(number);
    if (field->type == FIELD_SET)
        return set_json(field, number);
    if (field->type == FIELD_LABEL && field->label((unsigned)number))
        return json_string(field->label((unsigned)number));
    if (number < field->min)
        return json_integer(field->min);
    return json_integer(number > field->max ? field->max : number);
}

void fields_write(const struct field *fields, const void *record, json_t *object)
{
    for (const struct field *field = fields; field->name; field++) {
        const void *member = (const char *)record + field->offset;
        const char *text = is_text(field) ? *(const char *const *)member : NULL;
        bool empty = text ? !*text : get_number(field, member) == field->empty;
        if (empty && !field->required)
            continue;
        json_t *json =
            text ? text_json(field, text) : number_json(field, get_number(field, member));
        json_object_set_new_nocheck(object, field->name, sicp_must(json));
    }
}

static bool read_text(const struct field *field, const json_t *json, const char **member,
                      struct memory *memory)
{
    const char *text = json ? json_string_value(json) : "";
    if (!text || strlen(text) > (size_t)field->max)
        return false;
    for (const char *next = text; *next; next += character_length(field, next))
        if (!character_length(field, next))
            return false;
    *member = memory_keep_text(memory, text);
    return true;
}

static bool read_label(const struct field *field, const json_t *json, int64_t *number)
{
    for (unsigned value = 0; json_is_string(json) && value <= LABELLED_MAX; value++) {
        const char *label = field->label(value);
        if (label && strcmp(label, json_string_value(json)) == 0) {
            *number = value;
            return true;
        }
    }
    return false;
}

static bool read_set(const struct field *field, const json_t *json, int64_t *bits)
{
    *bits = 0;
    for (size_t i = 0; i < json_array_size(json); i++) {
        int64_t bit;
        if (!read_label(field, json_array_get(json, i), &bit) || bit >= SET_BITS)
            return false;
        *bits |= (int64_t)1 << bit;
    }
    return json_is_array(json);
}

static bool read_number(const struct field *field, const json_t *json, int64_t *number)
{
    if (field->type == FIELD_FLAG) {
        *number = json_is_true(json);
        return json_is_boolean(json);
    }
    if (field->type == FIELD_SET)
        return read_set(field, json, number);
    if (field->type == FIELD_LABEL && (json_is_string(json) || !field->max))
        return read_label(field, json, number);
    *number = json_integer_value(json);
    return json_is_integer(json) && *number >= field->min && *number <= field->max;
}

static bool read_field(const struct field *field, const json_t *json, void *member,
                       struct memory *memory)
{
    int64_t number = field->empty;
    if (!json && field->required)
        return false;
    if (is_text(field))
        return read_text(field, json, member, memory);
    if (json && !read_number(field, json, &number))
        return false;
    set_number(field, member, number);
    return true;
}

const char *fields_read(const struct field *fields, const json_t *object, void *record,
                        struct memory *memory)
{
    for (const struct field *field = fields; field->name; field++)
        if (!read_field(field, json_object_get(object, field->name), (char *)record + field->offset,
                        memory))
            return field->name;
    return NULL;
}
