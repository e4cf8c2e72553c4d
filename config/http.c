/* The http group. */
#include "config/http.h"

#include "config/sections.h"

static const struct config_key http_keys[] = {
    {"listen", config_take_text, CONFIG_FIELD(struct config_http, listen), .min = 1, .max = 1000},
    {0},
};

void config_take_http(struct config_loader *loader, const config_setting_t *setting,
                      const struct config_key *key, void *field)
{
    if (config_want(loader, setting, key->name, CONFIG_TYPE_GROUP))
        config_take_keys(loader, setting, http_keys, field);
}
