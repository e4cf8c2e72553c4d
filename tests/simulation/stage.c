#include "tests/simulation/stage.h"

#include "protocol/value.h"

#include <assert.h>
#include <stdarg.h>

void stage_print(const struct stage *stage, const char *format, ...)
{
    FILE *file = stage->trace.file;
    va_list args;
    va_start(args, format);
    fprintf(file, "%9.3f  ", seconds(stage_now(stage)));
    vfprintf(file, format, args);
    fputc('\n', file);
    va_end(args);
}

struct words words_of_change(struct sicp_change change)
{
    const struct sicp_setting *setting = sicp_setting(change.id);
    struct words words = {""};
    sicp_append(words.text, sizeof(words.text),
                setting->count > 1 ? "%s.%u=" : "%s=", setting->name, change.instance);
    if (change.value == SICP_ABSENT)
        sicp_append(words.text, sizeof(words.text), "absent");
    else
        sicp_value_append(words.text, sizeof(words.text), change.id, change.value);
    return words;
}

struct words words_of_bytes(const uint8_t *bytes, size_t length)
{
    struct words words = {""};
    sicp_hex_append(words.text, sizeof(words.text), bytes, length, ' ');
    return words;
}

uint16_t setting_named(const char *name)
{
    const struct sicp_setting *setting = sicp_setting_find(name);
    assert(setting);
    return setting->id;
}
