#include "config/keys.h"

#include <stdio.h>
#include <string.h>

static const char *type_name(int type)
{
    static const char *const names[] = {
        [CONFIG_TYPE_GROUP] = "a group in { }", [CONFIG_TYPE_INT64] = "a whole number",
        [CONFIG_TYPE_FLOAT] = "a fraction",     [CONFIG_TYPE_STRING] = "a string in quotes",
        [CONFIG_TYPE_BOOL] = "true or false",   [CONFIG_TYPE_LIST] = "a list in ( ) or [ ]",
    };
    return (size_t)type < SICP_COUNT(names) && names[type] ? names[type] : "something else";
}

bool config_want(struct config_loader *loader, const config_setting_t *setting, const char *key,
                 int type)
{
    if (config_setting_type(setting) == type)
        return true;
    config_fault(loader->source, setting, "%s%s must be %s, not %s",
                 setting->name ? "" : "each entry of ", key, type_name(type),
                 type_name(config_setting_type(setting)));
    return false;
}

const char *config_want_string(struct config_loader *loader, const config_setting_t *setting,
                               const char *key)
{
    if (!config_want(loader, setting, key, CONFIG_TYPE_STRING))
        return NULL;
    const char *text = config_setting_get_string(setting);
    if (!text || config_is_printable(text))
        return text ? text : "";
    config_fault(loader->source, setting,
                 "%s holds a line break, a tab or another control character, or is not UTF-8 "
                 "(write a backslash as \\\\)",
                 key);
    return NULL;
}

int config_want_label(struct config_loader *loader, const config_setting_t *setting,
                      const char *key, const char *const *labels)
{
    const char *text = config_want_string(loader, setting, key);
    if (!text)
        return -1;
    for (int i = 0; labels[i]; i++)
        if (sicp_same_name(text, labels[i]))
            return i;
    char allowed[1024] = "";
    for (size_t i = 0; labels[i] && loader->source->fault_count < CONFIG_FAULTS_MAX; i++)
        sicp_append(allowed, sizeof allowed, "%s%s", i ? ", " : "", labels[i]);
    config_fault(loader->source, setting, "unknown %s %s; use one of: %s", key,
                 config_excerpt(text).text, allowed);
    return -1;
}

bool config_is_any(const config_setting_t *setting)
{
    const char *text = config_setting_get_string(setting);
    return text && sicp_same_name(text, "any");
}

void config_refuse_text(struct config_loader *loader, const config_setting_t *setting,
                        const struct config_key *key, const char *problem)
{
    config_fault(loader->source, setting, "%s %s %s", key->name,
                 config_excerpt(config_setting_get_string(setting)).text, problem);
}

void config_take_number(struct config_loader *loader, const config_setting_t *setting,
                        const struct config_key *key, void *field)
{
    if (!config_want(loader, setting, key->name, CONFIG_TYPE_INT64))
        return;
    long long number = config_setting_get_int64(setting);
    if (number < key->min || number > key->max)
        config_fault(loader->source, setting, "%s %lld is out of range: use %lld to %lld",
                     key->name, number, key->min, key->max);
    else if (key->size == sizeof(uint8_t))
        *(uint8_t *)field = (uint8_t)number;
    else if (key->size == sizeof(uint16_t))
        *(uint16_t *)field = (uint16_t)number;
    else
        *(uint32_t *)field = (uint32_t)number;
}

void config_take_flag(struct config_loader *loader, const config_setting_t *setting,
                      const struct config_key *key, void *field)
{
    if (config_want(loader, setting, key->name, CONFIG_TYPE_BOOL))
        *(bool *)field = config_setting_get_bool(setting);
}

void config_take_text(struct config_loader *loader, const config_setting_t *setting,
                      const struct config_key *key, void *field)
{
    const char *text = config_want_string(loader, setting, key->name);
    if (!text)
        return;
    if (key->min && !text[strspn(text, " ")])
        config_fault(loader->source, setting, "%s is empty", key->name);
    else if ((long long)strlen(text) > key->max)
        config_fault(loader->source, setting, "%s is too long: %zu bytes, and the limit is %lld",
                     key->name, strlen(text), key->max);
    else
        *(char **)field = config_keep_text(loader->config, text);
}

const struct config_key *config_key_find(const struct config_key *keys, const char *name)
{
    for (; keys->name; keys++)
        if (keys->name[0] == name[0] && strcmp(keys->name, name) == 0)
            return keys;
    return NULL;
}

const config_setting_t *config_member_or_group(const config_setting_t *group, const char *name)
{
    const config_setting_t *member = config_setting_get_member(group, name);
    return member ? member : group;
}

const config_setting_t *config_either(const config_setting_t *group, const char *a, const char *b)
{
    const config_setting_t *setting = config_setting_get_member(group, a);
    return setting ? setting : config_setting_get_member(group, b);
}

static void refuse_key(struct config_loader *loader, const config_setting_t *setting,
                       const struct config_key *keys)
{
    const char *name = config_setting_name(setting);
    int length = (int)strcspn(name, CONFIG_REPEAT_MARK);
    if (name[length]) {
        config_fault(loader->source, setting, "duplicate key \"%.*s\"; give it once", length, name);
        return;
    }
    struct config_guess guess = {.word = name};
    for (; keys->name && loader->source->fault_count < CONFIG_FAULTS_MAX; keys++)
        config_guess_offer(&guess, keys->name);
    config_fault(loader->source, setting, "unknown key \"%s\"%s", name, guess.hint);
}

bool config_take_keys(struct config_loader *loader, const config_setting_t *group,
                      const struct config_key *keys, void *target)
{
    size_t faults = loader->source->fault_count;
    const config_setting_t *setting;
    for (unsigned i = 0; (setting = config_setting_get_elem(group, i)); i++) {
        const struct config_key *key = config_key_find(keys, config_setting_name(setting));
        if (!key)
            refuse_key(loader, setting, keys);
        else if (key->take)
            key->take(loader, setting, key, (char *)target + key->offset);
    }
    /* Only the entries of a list have to be complete; `defaults` shares their table. */
    for (; keys->name && !group->name; keys++)
        if (keys->required && !config_setting_get_member(group, keys->name))
            config_fault(loader->source, group, "%s is missing", keys->name);
    return loader->source->fault_count == faults;
}
