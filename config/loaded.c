#include "config/loaded.h"

#include <stdlib.h>
#include <string.h>

static int compare_name(const void *name, const void *entry)
{
    return strcmp(name, (*(const struct config_display *const *)entry)->name);
}

const struct config_display *config_find_display(const struct config *config, const char *name)
{
    const struct config_display **found = bsearch(name, config->by_name, config->display_count,
                                                  sizeof *config->by_name, compare_name);
    return found ? *found : NULL;
}

bool config_expects_at(const struct config_display *display, unsigned minute_of_week)
{
    for (size_t i = 0; i < display->expect_hours_count; i++)
        if (minute_of_week >= display->expect_hours[i].from &&
            minute_of_week < display->expect_hours[i].to)
            return true;
    return display->expect_hours_count == 0;
}
