#include "control/field.h"

#include <limits.h>
#include <stdlib.h>
#include <string.h>

void field_reject(struct field_reader reader, const char *key)
{
    if (!*reader.bad)
        *reader.bad = key;
}

/* NULL unless the field is present and has this type. For a boolean pass JSON_TRUE; false then
 * reads as NULL, and is no fault. */
static const json_t *get(struct field_reader reader, const char *key, json_type type)
{
    const json_t *value = json_object_get(reader.object, key);
    if (!value || json_is_null(value) || (type == JSON_TRUE && json_is_false(value)))
        return NULL;
    if (json_typeof(value) == type)
        return value;
    field_reject(reader, key);
    return NULL;
}

struct field_reader field_object(struct field_reader reader, const char *key)
{
    return (struct field_reader){get(reader, key, JSON_OBJECT), reader.bad};
}

struct field_reader field_element(struct field_reader reader, const char *key, size_t place)
{
    const json_t *element = json_array_get(get(reader, key, JSON_ARRAY), place);
    if (!json_is_object(element))
        field_reject(reader, key);
    return (struct field_reader){element, reader.bad};
}

size_t field_length(struct field_reader reader, const char *key)
{
    return json_array_size(get(reader, key, JSON_ARRAY));
}

static json_int_t ranged(struct field_reader reader, const char *key, json_int_t min,
                         json_int_t max)
{
    json_int_t number = json_integer_value(get(reader, key, JSON_INTEGER));
    if (number >= min && number <= max)
        return number;
    field_reject(reader, key);
    return 0;
}

unsigned field_number(struct field_reader reader, const char *key, unsigned max)
{
    return (unsigned)ranged(reader, key, 0, max);
}

bool field_flag(struct field_reader reader, const char *key)
{
    return get(reader, key, JSON_TRUE) != NULL;
}

const char *field_text(struct field_reader reader, const char *key)
{
    return json_string_value(get(reader, key, JSON_STRING));
}

size_t field_bytes(struct field_reader reader, const char *key, uint8_t *bytes, size_t size)
{
    const char *text = field_text(reader, key);
    size_t length = 0;
    if (text && sicp_hex_parse(text, bytes, size, &length) != SICP_HEX_GOOD) {
        field_reject(reader, key);
        return 0;
    }
    return length;
}

bool field_message(struct field_reader reader, const char *key, struct sicp_message *message)
{
    uint8_t bytes[SICP_PAYLOAD_MAX + 1];
    size_t length = field_bytes(reader, key, bytes, sizeof(bytes));
    *message = (struct sicp_message){0};
    if (!length)
        return false;
    message->opcode = bytes[0];
    message->length = (uint8_t)(length - 1);
    memcpy(message->payload, bytes + 1, length - 1);
    return true;
}

struct sicp_change field_change(struct field_reader reader)
{
    const char *name = field_text(reader, "setting");
    const struct sicp_setting *setting = name ? sicp_setting_find(name) : NULL;
    unsigned instance = setting ? field_number(reader, "instance", setting->count) : 0;
    if (!instance) {
        field_reject(reader, setting ? "instance" : "setting");
        return (struct sicp_change){0};
    }
    return (struct sicp_change){setting->id, (uint8_t)instance,
                                (int32_t)ranged(reader, "value", INT32_MIN, INT32_MAX)};
}

struct sicp_profile field_profile(struct field_reader reader)
{
    unsigned dialect = field_number(reader, "dialect", SICP_DIALECTS_END - 1);
    return (struct sicp_profile){
        dialect ? dialect : SICP_UNKNOWN, field_number(reader, "version", 999),
        field_number(reader, "traits", UINT_MAX), field_number(reader, "forms", UINT_MAX)};
}

struct sicp_hints field_hints(struct field_reader reader)
{
    struct sicp_hints hints = {.dialect = field_number(reader, "dialect", SICP_DIALECTS_END - 1),
                               .version = field_number(reader, "version", 999),
                               .platform = field_number(reader, "platform", UINT_MAX),
                               .group_byte = field_number(reader, "group-byte", SICP_YES),
                               .zero_bezel = field_number(reader, "zero-bezel", SICP_YES)};
    if (hints.dialect == SICP_UNKNOWN)
        field_reject(reader, "dialect");
    if (hints.platform &&
        (hints.platform & (hints.platform - 1) || !sicp_platform_name(hints.platform)))
        field_reject(reader, "platform");
    return hints;
}

struct sicp_endpoint field_endpoint(struct field_reader reader)
{
    return (struct sicp_endpoint){.device = (char *)field_text(reader, "device"),
                                  .baud = field_number(reader, "baud", UINT_MAX),
                                  .host = (char *)field_text(reader, "host"),
                                  .port = (uint16_t)field_number(reader, "port", UINT16_MAX),
                                  .gateway = field_number(reader, "gateway", SICP_GATEWAY_TELNET)};
}

/* The text is not checked for UTF-8: a device's path may be any bytes, and sicpctl passes it to its
 * own dispatch without serializing it. Text from a configuration is always valid UTF-8. */
json_t *field_text_json(const char *text)
{
    return text ? json_string_nocheck(text) : json_null();
}

json_t *field_bytes_json(const uint8_t *bytes, size_t length)
{
    size_t size = 3 * length + 1;
    char *text = sicp_alloc(size, 1);
    sicp_hex_append(text, size, bytes, length, ' ');
    json_t *json = json_string(text);
    free(text);
    return json;
}

json_t *field_message_json(const struct sicp_message *message)
{
    if (!message)
        return json_null();
    uint8_t bytes[SICP_PAYLOAD_MAX + 1] = {message->opcode};
    memcpy(bytes + 1, message->payload, message->length);
    return field_bytes_json(bytes, message->length + 1U);
}

json_t *field_change_json(const struct sicp_change *change)
{
    return json_pack("{ss si si}", "setting", sicp_setting(change->id)->name, "instance",
                     change->instance, "value", change->value);
}

json_t *field_profile_json(const struct sicp_profile *profile)
{
    return json_pack("{si si sI sI}", "dialect", profile->dialect, "version", profile->version,
                     "traits", (json_int_t)profile->traits, "forms", (json_int_t)profile->forms);
}

json_t *field_hints_json(const struct sicp_hints *hints)
{
    return json_pack("{si si sI si si}", "dialect", hints->dialect, "version", hints->version,
                     "platform", (json_int_t)hints->platform, "group-byte", hints->group_byte,
                     "zero-bezel", hints->zero_bezel);
}

json_t *field_endpoint_json(const struct sicp_endpoint *endpoint)
{
    return json_pack("{so si so si si}", "device", field_text_json(endpoint->device), "baud",
                     endpoint->baud, "host", field_text_json(endpoint->host), "port",
                     endpoint->port, "gateway", endpoint->gateway);
}

void field_lines_open(struct field_lines *lines)
{
    lines->stream = sicp_must(open_memstream(&lines->text, &lines->length));
}

json_t *field_lines_json(struct field_lines *lines)
{
    fclose(lines->stream);
    json_t *json = json_stringn_nocheck(sicp_must(lines->text), lines->length);
    free(lines->text);
    return json;
}

bool field_take_number(char **line, uint32_t most, uint32_t *number)
{
    char *at = *line;
    uint64_t value = 0;
    for (; at && *at >= '0' && *at <= '9' && value <= most; at++)
        value = 10 * value + (uint64_t)(*at - '0');
    if (!at || at == *line || value > most || (*at && *at != '\t'))
        return false;
    *line = *at ? at + 1 : NULL;
    *number = (uint32_t)value;
    return true;
}
