#include "config/zone.h"

#include "config/keep.h"

#include <glib.h>
#include <stdlib.h>
#include <string.h>

/* The years 2020 to 2079. */
#define FIRST_DATE 1577836800
#define LAST_DATE 3471292799

struct config_zone {
    struct calendar_zone zone;
    struct config_zone *next;
};

/* GLib also takes "Foo3" and "5", and reads "UTC+2" as two hours west, so a name has to be that of
 * a file. The files beside the zones, such as zone.tab, begin in lower case. */
static GTimeZone *open_named(const char *name)
{
    const char *folder = getenv("TZDIR");
    if (!g_ascii_isupper(name[0]) || strchr(name, '.'))
        return NULL;
    char *path = sicp_printf("%s/%s", folder && *folder ? folder : "/usr/share/zoneinfo", name);
    GTimeZone *zone =
        g_file_test(path, G_FILE_TEST_IS_REGULAR) ? g_time_zone_new_identifier(path) : NULL;
    free(path);
    return zone;
}

/* g_time_zone_new_local would keep its first answer for good. */
static GTimeZone *open_own(void)
{
    const char *name = getenv("TZ");
    GTimeZone *zone = g_time_zone_new_identifier(name ? name : "/etc/localtime");
    return zone ? zone : g_time_zone_new_utc();
}

static int interval_at(GTimeZone *zone, sicp_date date)
{
    return g_time_zone_find_interval(zone, G_TIME_TYPE_UNIVERSAL, date);
}

/* When the interval that has `date` ends; past LAST_DATE if it lasts as long. */
static sicp_date next_shift(GTimeZone *zone, sicp_date date)
{
    int interval = interval_at(zone, date);
    sicp_date beyond = LAST_DATE + 1;
    while (date + 1 < beyond) {
        sicp_date middle = date + (beyond - date) / 2;
        *(interval_at(zone, middle) == interval ? &date : &beyond) = middle;
    }
    return beyond;
}

/* GLib reads a file again only when no reference to its zone is left. With a copy, none is kept,
 * so a reload follows an update of tzdata. */
static void copy_shifts(struct config *config, GTimeZone *from, struct calendar_zone *zone)
{
    struct calendar_shift *shifts = NULL;
    for (sicp_date date = FIRST_DATE; date <= LAST_DATE; date = next_shift(from, date)) {
        shifts = sicp_grow(shifts, zone->count, sizeof *shifts);
        shifts[zone->count++] =
            (struct calendar_shift){date, g_time_zone_get_offset(from, interval_at(from, date))};
    }
    zone->shifts = config_keep_copy(config, shifts, zone->count, sizeof *shifts);
    free(shifts);
}

const struct calendar_zone *config_zone(struct config *config, const char *name)
{
    for (const struct config_zone *known = config->zones; known; known = known->next)
        if (strcmp(known->zone.name, name) == 0)
            return &known->zone;
    GTimeZone *opened = *name ? open_named(name) : open_own();
    if (!opened)
        return NULL;
    struct config_zone *added = config_keep(config, 1, sizeof *added);
    *added = (struct config_zone){{.name = config_keep_text(config, name)}, config->zones};
    copy_shifts(config, opened, &added->zone);
    g_time_zone_unref(opened);
    config->zones = added;
    return &added->zone;
}
