#include "config/loaded.h"

#include <stdlib.h>
#include <string.h>
#include <strings.h>

static int compare_name(const void *name, const void *entry)
{
    return strcmp(name, (*(const struct config_display *const *)entry)->name);
}

const struct config_group *config_find_group(const struct config *config, const char *name)
{
    for (size_t i = 0; i < config->group_count; i++)
        if (strcmp(config->groups[i].name, name) == 0)
            return &config->groups[i];
    return NULL;
}

const struct config_display *config_find_display(const struct config *config, const char *name)
{
    const struct config_display **found = bsearch(name, config->by_name, config->display_count,
                                                  sizeof *config->by_name, compare_name);
    return found ? *found : NULL;
}

bool config_is_wrong_unit(const char *serial_code, const char *given)
{
    return serial_code && *given && strcasecmp(serial_code, given) != 0;
}
