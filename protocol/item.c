#include "protocol/item.h"

#include <stdlib.h>
#include <string.h>

#define SUGGESTIONS_MAX 6

static const struct {
    const char *name;
    enum sicp_known id;
} aliases[] = {
    {"power", SICP_POWER}, {"source", SICP_SOURCE}, {"fan", SICP_FAN},
    {"hours", SICP_HOURS}, {"serial", SICP_SERIAL}, {"version", SICP_VERSION},
};

const char *sicp_alias(size_t place)
{
    return place < SICP_COUNT(aliases) ? aliases[place].name : NULL;
}

const struct sicp_setting *sicp_setting_named(const char *name)
{
    for (size_t i = 0; i < SICP_COUNT(aliases); i++)
        if (sicp_same_name(name, aliases[i].name))
            return sicp_setting(aliases[i].id);
    return sicp_setting_find(name);
}

/* Disregards an instance. */
static const struct sicp_setting *setting_of(const char *name)
{
    char *stem = sicp_must(strndup(name, strcspn(name, ".")));
    const struct sicp_setting *setting = sicp_setting_named(stem);
    free(stem);
    return setting;
}

bool sicp_item_find(const char *name, struct sicp_item *item)
{
    const struct sicp_setting *setting = setting_of(name);
    if (!setting)
        return false;
    *item = (struct sicp_item){setting->id, setting->count > 1 ? 0 : 1};
    const char *dot = strchr(name, '.');
    if (!dot)
        return true;
    unsigned long instance = strtoul(dot + 1, NULL, 10);
    item->instance = (uint8_t)instance;
    return !dot[1 + strspn(dot + 1, "0123456789")] && instance >= 1 && instance <= setting->count;
}

/* Names that contain what was typed, or else ever less of its start. */
static void suggest(char *text, size_t size, const char *name)
{
    struct sicp_item_name part = {""};
    sicp_append(part.text, sizeof(part.text), "%s", name);
    for (size_t length = strlen(part.text); length >= 3 && !*text; part.text[--length] = '\0') {
        unsigned found = 0;
        for (size_t id = 0; id < sicp_setting_count() && found < SUGGESTIONS_MAX; id++)
            if (strcasestr(sicp_setting(id)->name, part.text))
                sicp_append(text, size, "%s%s", found++ ? ", " : "", sicp_setting(id)->name);
    }
}

void sicp_item_explain(char *text, size_t size, const char *name)
{
    const struct sicp_setting *setting = setting_of(name);
    char similar[512] = "";
    suggest(similar, sizeof(similar), name);
    if (setting && setting->count > 1)
        sicp_append(text, size, "there is no %s; %s is numbered from 1 to %u", name, setting->name,
                    setting->count);
    else if (setting)
        sicp_append(text, size, "there is no %s; %s is not numbered", name, setting->name);
    else if (*similar)
        sicp_append(text, size, "unknown setting \"%s\" (did you mean %s?)", name, similar);
    else
        sicp_append(text, size, "unknown setting \"%s\"; sicpctl list shows them all", name);
}

struct sicp_item_name sicp_item_name(size_t id, unsigned instance)
{
    struct sicp_item_name name = {""};
    sicp_append(name.text, sizeof(name.text), "%s", sicp_setting(id)->name);
    if (instance && sicp_setting(id)->count > 1)
        sicp_append(name.text, sizeof(name.text), ".%u", instance);
    return name;
}
