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

static int compare_index(const void *index, const void *display)
{
    uint32_t a = *(const uint32_t *)index, b = ((const struct config_display *)display)->index;
    return (a > b) - (a < b);
}

static const struct config_display *find_index(const struct config *config, uint32_t index)
{
    return config->display_count ? bsearch(&index, config->displays, config->display_count,
                                           sizeof(*config->displays), compare_index)
                                 : NULL;
}

static bool is_same_port(const struct sicp_endpoint *a, const struct sicp_endpoint *b)
{
    return a->port == b->port &&
           strcmp(a->device ? a->device : a->host, b->device ? b->device : b->host) == 0;
}

bool config_is_same_display(const struct config *a, const struct config *b, uint32_t index)
{
    const struct config_display *in_a = find_index(a, index), *in_b = find_index(b, index);
    return in_a && in_b &&
           (strcmp(in_a->name, in_b->name) == 0 ||
            (in_a->id == in_b->id && is_same_port(&a->links[in_a->link], &b->links[in_b->link])));
}

bool config_is_wrong_unit(const char *serial_code, const char *given)
{
    return serial_code && *given && strcasecmp(serial_code, given) != 0;
}
