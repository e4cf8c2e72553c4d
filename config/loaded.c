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

bool config_expects_at(const struct config_display *display, unsigned minute_of_week)
{
    for (size_t i = 0; i < display->expect_hours_count; i++)
        if (minute_of_week >= display->expect_hours[i].from &&
            minute_of_week < display->expect_hours[i].to)
            return true;
    return display->expect_hours_count == 0;
}

/* Whether it is as `open` says for the whole margin on each side of `minute`. */
static bool stays(const struct config_display *display, bool open, unsigned minute)
{
    const unsigned week = 7 * 24 * 60, first = minute + week - CONFIG_MARGIN_MINUTES;
    for (unsigned i = 0; i <= 2 * CONFIG_MARGIN_MINUTES; i++)
        if (config_expects_at(display, (first + i) % week) != open)
            return false;
    return true;
}

enum config_period config_period_at(const struct config_display *display, unsigned minute_of_week)
{
    if (stays(display, true, minute_of_week))
        return CONFIG_OPEN;
    if (display->outside_hours == CONFIG_OUTSIDE_UNPOWERED)
        return CONFIG_UNPOWERED;
    return display->outside_hours == CONFIG_OUTSIDE_OFF && stays(display, false, minute_of_week)
               ? CONFIG_OFF
               : CONFIG_ANY;
}

bool config_is_wrong_unit(const char *serial_code, const char *given)
{
    return serial_code && *given && strcasecmp(serial_code, given) != 0;
}
