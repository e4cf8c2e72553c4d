#include "tools/ctl/dump/dumpfile.h"

#include <jansson.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#define FORMAT "sicpctl-dump"
#define BYTE_ORDER_MARK "\xEF\xBB\xBF"
#define CHECKSUM_SIZE sizeof("crc32:00000000")

struct ctl_dump_entry *ctl_dump_add(struct ctl_dump *dump)
{
    dump->entries = sicp_resize(dump->entries, dump->count + 1, sizeof(*dump->entries));
    struct ctl_dump_entry *entry = &dump->entries[dump->count++];
    *entry = (struct ctl_dump_entry){0};
    return entry;
}

const struct ctl_dump_entry *ctl_dump_find(const struct ctl_dump *dump, const char *name)
{
    for (size_t i = 0; i < dump->count; i++)
        if (strcmp(dump->entries[i].name, name) == 0)
            return &dump->entries[i];
    return NULL;
}

void ctl_dump_clear(struct ctl_dump *dump)
{
    free(dump->entries);
    *dump = (struct ctl_dump){0};
}

/* The CRC-32 covers the JSON in a canonical form, since mail and editors may change its layout. */
static void checksum(const json_t *content, char text[CHECKSUM_SIZE])
{
    char *canonical = sicp_must(json_dumps(content, JSON_COMPACT | JSON_SORT_KEYS));
    uint32_t crc = UINT32_MAX;
    for (const char *at = canonical; *at; at++) {
        crc ^= (uint8_t)*at;
        for (int bit = 0; bit < 8; bit++)
            crc = (crc >> 1) ^ (crc & 1 ? 0xEDB88320 : 0);
    }
    free(canonical);
    snprintf(text, CHECKSUM_SIZE, "crc32:%08x", ~crc);
}

char *ctl_dump_format(const struct ctl_dump *dump)
{
    json_t *settings = json_object();
    json_t *scales = json_object();
    for (size_t i = 0; i < dump->count; i++) {
        const struct ctl_dump_entry *entry = &dump->entries[i];
        json_object_set_new(settings, entry->name,
                            *entry->label ? json_string(entry->label)
                                          : json_integer(entry->number));
        if (!*entry->label)
            json_object_set_new(scales, entry->name, json_string(entry->scale));
    }
    json_t *root = sicp_must(json_pack("{ss si s{ss ss ss} so so}", "format", FORMAT, "version",
                                       CTL_DUMP_VERSION, "display", "dialect", dump->dialect,
                                       "model", dump->model, "serial-code", dump->serial_code,
                                       "settings", settings, "scales", scales));
    char sum[CHECKSUM_SIZE];
    checksum(root, sum);
    json_object_set_new(root, "checksum", json_string(sum));
    char *json = sicp_must(json_dumps(root, JSON_INDENT(2)));
    char *text = sicp_printf("%s\n", json);
    free(json);
    json_decref(root);
    return text;
}

/* Text from a file ends up on a terminal, so control characters are not let in. */
static bool take_text(char to[CTL_DUMP_TEXT_SIZE], const char *text)
{
    if (!text || strlen(text) >= CTL_DUMP_TEXT_SIZE)
        return false;
    for (const char *at = text; *at; at++)
        if (*at < ' ' || *at > '~')
            return false;
    memcpy(to, text, strlen(text) + 1);
    return true;
}

static const char *member_text(const json_t *object, const char *key)
{
    return json_string_value(json_object_get(object, key));
}

static bool take_value(struct ctl_dump_entry *entry, const json_t *value, const json_t *scales)
{
    if (json_is_string(value))
        return take_text(entry->label, json_string_value(value)) && *entry->label;
    json_int_t number = json_integer_value(value);
    if (!json_is_integer(value) || number <= INT32_MIN || number > INT32_MAX)
        return false;
    entry->number = (int32_t)number;
    return take_text(entry->scale, member_text(scales, entry->name));
}

static char *take_content(const json_t *root, struct ctl_dump *dump)
{
    const json_t *display = json_object_get(root, "display");
    json_t *settings = json_object_get(root, "settings");
    if (!take_text(dump->dialect, member_text(display, "dialect")) ||
        !take_text(dump->model, member_text(display, "model")) ||
        !take_text(dump->serial_code, member_text(display, "serial-code")))
        return sicp_copy("damaged: it does not say which display it is from");
    if (!json_is_object(settings))
        return sicp_copy("damaged: it has no settings");

    const char *name;
    json_t *value;
    json_object_foreach (settings, name, value) {
        struct ctl_dump_entry *entry = ctl_dump_add(dump);
        if (!take_text(entry->name, name))
            return sicp_printf("damaged: setting number %zu has no valid name", dump->count);
        if (!take_value(entry, value, json_object_get(root, "scales")))
            return sicp_printf("damaged: \"%s\" is neither a label nor a number with a scale",
                               name);
    }
    return NULL;
}

/* The version is checked before the checksum, which a later format may work out in another way. */
static char *check_envelope(json_t *root)
{
    const char *format = member_text(root, "format");
    if (!format || strcmp(format, FORMAT) != 0)
        return sicp_copy("not a file written by sicpctl dump");
    json_int_t version = json_integer_value(json_object_get(root, "version"));
    if (version > CTL_DUMP_VERSION)
        return sicp_printf("format version %" JSON_INTEGER_FORMAT " is newer than this sicpctl, "
                           "which reads version %d; use a newer sicpctl",
                           version, CTL_DUMP_VERSION);
    if (version < 1)
        return sicp_copy("damaged: it has no valid format version");

    char stated[CTL_DUMP_TEXT_SIZE];
    char actual[CHECKSUM_SIZE];
    if (!take_text(stated, member_text(root, "checksum")))
        return sicp_copy("damaged: it has no checksum");
    json_object_del(root, "checksum");
    checksum(root, actual);
    if (strcmp(stated, actual) != 0)
        return sicp_copy("damaged or edited: its checksum does not match its content");
    return NULL;
}

static char *syntax_error(const json_error_t *error)
{
    if (json_error_code(error) == json_error_premature_end_of_input)
        return sicp_printf("truncated: it ends early, in line %d", error->line);
    if (json_error_code(error) == json_error_duplicate_key)
        return sicp_printf("damaged: line %d repeats a name", error->line);
    return sicp_printf("damaged, or not a dump: line %d is not valid JSON", error->line);
}

char *ctl_dump_parse(const char *bytes, size_t length, struct ctl_dump *dump)
{
    *dump = (struct ctl_dump){0};
    if (length == 0)
        return sicp_copy("the file is empty");
    if (length > CTL_DUMP_BYTES_MAX)
        return sicp_printf("not a dump: larger than %zu bytes", CTL_DUMP_BYTES_MAX);
    size_t mark = strlen(BYTE_ORDER_MARK);
    size_t skip = length >= mark && memcmp(bytes, BYTE_ORDER_MARK, mark) == 0 ? mark : 0;

    json_error_t syntax;
    json_t *root = json_loadb(bytes + skip, length - skip, JSON_REJECT_DUPLICATES, &syntax);
    if (!root)
        return syntax_error(&syntax);
    char *error = check_envelope(root);
    if (!error)
        error = take_content(root, dump);
    json_decref(root);
    if (error)
        ctl_dump_clear(dump);
    return error;
}
