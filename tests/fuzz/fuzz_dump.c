/* Input: a dump file. It is also tried with a correct checksum, which mutation would never find. */
#include "tests/fuzz/fuzz.h"
#include "tools/ctl/dump/dumpfile.h"

#include <jansson.h>

static void assert_printable(const char *text)
{
    for (; *text; text++)
        assert(*text >= ' ' && *text <= '~');
}

static void assert_same(const struct ctl_dump *a, const struct ctl_dump *b)
{
    assert(a->count == b->count && !strcmp(a->dialect, b->dialect) && !strcmp(a->model, b->model) &&
           !strcmp(a->serial_code, b->serial_code));
    for (const struct ctl_dump_entry *entry = a->entries; entry != a->entries + a->count; entry++) {
        const struct ctl_dump_entry *twin = ctl_dump_find(b, entry->name);
        assert_printable(entry->name);
        assert_printable(entry->label);
        assert_printable(entry->scale);
        assert(twin && twin->number == entry->number && !strcmp(twin->label, entry->label) &&
               !strcmp(twin->scale, entry->scale));
    }
}

/* A file is refused whole, or means the same when it is written and read again. */
static void check(const char *bytes, size_t length, bool sealed)
{
    struct ctl_dump dump, again;
    char *error = ctl_dump_parse(bytes, length, &dump);
    if (error) {
        assert(*error && !dump.count && !dump.entries && !*dump.dialect);
        assert(!sealed || strstr(error, "damaged or edited") != error);
        assert_printable(error);
        free(error);
        return;
    }
    char *text = ctl_dump_format(&dump);
    assert(!ctl_dump_parse(text, strlen(text), &again));
    if (dump.count || again.count)
        assert_same(&dump, &again);
    ctl_dump_clear(&dump);
    ctl_dump_clear(&again);
    free(text);
}

static uint32_t crc32_of(const char *text)
{
    uint32_t crc = UINT32_MAX;
    for (size_t bit = 0; text[bit / 8]; bit++)
        crc = crc >> 1 ^ ((crc ^ (uint8_t)text[bit / 8] >> bit % 8) & 1U) * 0xEDB88320;
    return ~crc;
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    check((const char *)data, size, false);
    json_t *root = json_loadb((const char *)data, size, 0, NULL);
    if (json_is_object(root)) {
        json_object_del(root, "checksum");
        char *content = json_dumps(root, JSON_COMPACT | JSON_SORT_KEYS);
        json_object_set_new(root, "checksum", json_sprintf("crc32:%08x", crc32_of(content)));
        char *sealed = json_dumps(root, 0);
        check(sealed, strlen(sealed), true);
        free(sealed);
        free(content);
    }
    json_decref(root);
    return 0;
}
