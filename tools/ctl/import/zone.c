#include "tools/ctl/import/zone.h"

#include "config/zone.h"

#include <ctype.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

/* These only go into messages. Phoenix and Denver both say MST, and are an hour apart in summer. */
static const char *const examples[][2] = {
    {"EST", "America/New_York"},    {"EDT", "America/New_York"},    {"CST", "America/Chicago"},
    {"CDT", "America/Chicago"},     {"MST", "America/Denver"},      {"MDT", "America/Denver"},
    {"PST", "America/Los_Angeles"}, {"PDT", "America/Los_Angeles"}, {"CET", "Europe/Berlin"},
    {"CEST", "Europe/Berlin"},      {"EET", "Europe/Athens"},       {"EEST", "Europe/Athens"},
    {"AEST", "Australia/Sydney"},   {"JST", "Asia/Tokyo"},
};

/* Takes "america/new york" too. */
static const char *find(struct config *zones, const char *area, const char *text)
{
    char *name = sicp_printf("%s%s", area, text);
    const struct calendar_zone *zone = config_zone(zones, name);
    for (size_t i = 0; name[i]; i++) {
        int letter = name[i] == ' ' ? '_' : (unsigned char)name[i];
        name[i] =
            (char)(i && isalpha((unsigned char)name[i - 1]) ? tolower(letter) : toupper(letter));
    }
    zone = zone ? zone : config_zone(zones, name);
    free(name);
    return zone ? zone->name : NULL;
}

/* A city alone is only suggested: there is a Perth in Scotland, and a London in Ontario. */
static const char *example_for(struct config *zones, const char *text)
{
    static const char *const areas[] = {"Europe/", "America/",   "Asia/",
                                        "Africa/", "Australia/", "Pacific/"};
    for (size_t i = 0; i < SICP_COUNT(examples); i++)
        if (strcasecmp(text, examples[i][0]) == 0)
            return examples[i][1];
    const char *city = strrchr(text, '/') ? strrchr(text, '/') + 1 : text, *name = NULL;
    for (size_t i = 0; i < SICP_COUNT(areas) && !name; i++)
        name = find(zones, areas[i], city);
    return name ? name : "Europe/London";
}

const char *import_zone_parse(struct config *zones, const char *text, char *problem, size_t size)
{
    bool is_utc = strcasecmp(text, "UTC") == 0 || strcasecmp(text, "Etc/UTC") == 0;
    /* Etc/GMT+2 is two hours west. */
    bool is_place = strchr(text, '/') && strncasecmp(text, "Etc/", strlen("Etc/")) != 0;
    const char *name = is_utc || is_place ? find(zones, "", is_utc ? "UTC" : text) : NULL;
    if (!name)
        sicp_append(problem, size,
                    "%s; write the area and city, such as \"%s\", as \"timedatectl "
                    "list-timezones\" has them",
                    is_utc || is_place ? "is not a time zone of this machine"
                                       : "does not say for certain when the clocks change",
                    example_for(zones, text));
    return name;
}
