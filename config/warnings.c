#include "config/warnings.h"

#include "config/keys.h"

#include <stdlib.h>
#include <string.h>
#include <strings.h>

struct entry {
    const struct config_display *display;
    const config_setting_t *setting;
    const config_setting_t *site; /* may be NULL */
};

struct review {
    struct config_source *source;
    const config_setting_t *defaults; /* may be NULL */
    struct entry *entries;            /* in the file's order */
    size_t count;
};

static const config_setting_t *member(const config_setting_t *group, const char *key)
{
    return group ? config_setting_get_member(group, key) : NULL;
}

/* Where the display has this key from, if not from its own entry; or NULL. */
static const config_setting_t *inherited(const struct review *review, const struct entry *entry,
                                         const char *key)
{
    return member(entry->site, key) ? member(entry->site, key) : member(review->defaults, key);
}

static bool has_idle_hours(const struct config_display *display)
{
    return calendar_has_hours(&display->hours) && !display->expect_power &&
           !display->expect_source && display->outside_hours == CONFIG_OUTSIDE_ANY &&
           !display->switching;
}

/* With "any" in one of these, a display is a deliberate exception to `defaults`. */
static bool names_expectation(const config_setting_t *setting)
{
    return member(setting, "expect_power") || member(setting, "expect_source") ||
           member(setting, "outside_hours");
}

static const char *hours_key(const struct config_display *display)
{
    return display->hours.week_count ? "expect_hours" : "special_days";
}

#define HOURS_CURE "add expect_power, expect_source or outside_hours"

static void check_hours(const struct review *review)
{
    const struct entry *first_heir = NULL;
    size_t heirs = 0;
    for (size_t i = 0; i < review->count; i++) {
        const struct entry *entry = &review->entries[i];
        if (!has_idle_hours(entry->display))
            continue;
        const config_setting_t *own = member(entry->setting, hours_key(entry->display));
        if (own)
            config_warn(review->source, own,
                        "%s has no effect, since nothing is expected; " HOURS_CURE,
                        config_setting_name(own));
        else if (!names_expectation(entry->setting) && heirs++ == 0)
            first_heir = entry;
    }
    if (!first_heir)
        return;
    char others[48] = "";
    if (heirs > 1)
        sicp_append(others, sizeof others, " and %zu more", heirs - 1);
    const char *key = hours_key(first_heir->display);
    config_warn(review->source, inherited(review, first_heir, key),
                "%s has no effect on %s%s, since nothing is expected; " HOURS_CURE
                ", or set %s = \"any\" there",
                key, config_mention(review->source, first_heir->setting).text, others, key);
}

static bool is_turned_on(const config_setting_t *setting)
{
    return config_setting_type(setting) == CONFIG_TYPE_BOOL ? config_setting_get_bool(setting)
                                                            : !config_is_any(setting);
}

/* In `defaults` or a site, such a key is for those displays that have hours. On a display without,
 * it is a fault. */
static void check_needs_hours(const struct review *review, const char *key)
{
    const config_setting_t *idle = NULL;
    for (const struct entry *entry = review->entries; entry < review->entries + review->count;
         entry++) {
        const config_setting_t *setting = inherited(review, entry, key);
        if (calendar_has_hours(&entry->display->hours))
            return;
        if (!idle && setting && is_turned_on(setting) && !member(entry->setting, key))
            idle = setting;
    }
    if (idle)
        config_warn(review->source, idle,
                    "%s has no effect, since no display has expect_hours; add them, "
                    "such as [ \"Mon-Sat 08:00-20:00\" ]",
                    key);
}

static void check_wake_address(const struct review *review)
{
    bool macs = false;
    for (size_t i = 0; i < review->count; i++) {
        const struct entry *entry = &review->entries[i];
        const config_setting_t *own = member(entry->setting, "wake_address");
        macs |= entry->display->has_mac;
        if (own && !entry->display->has_mac)
            config_warn(review->source, own,
                        "wake_address has no effect without mac; add the display's MAC address");
    }
    const config_setting_t *shared = member(review->defaults, "wake_address");
    if (shared && review->count && !macs)
        config_warn(review->source, shared,
                    "wake_address has no effect, since no display has a mac; add their MAC "
                    "addresses");
}

/* A key whose value belongs to one physical unit. */
struct unit_key {
    const char *name;
    bool (*is_set)(const struct config_display *display);
    int (*compare)(const struct config_display *a, const struct config_display *b);
    const char *advice;
};

static bool has_serial_code(const struct config_display *display)
{
    return display->serial_code;
}

/* Without case, as in config_is_wrong_unit. */
static int compare_serial_codes(const struct config_display *a, const struct config_display *b)
{
    return strcasecmp(a->serial_code, b->serial_code);
}

static bool has_mac(const struct config_display *display)
{
    return display->has_mac;
}

static int compare_macs(const struct config_display *a, const struct config_display *b)
{
    return memcmp(a->mac, b->mac, sizeof a->mac);
}

static const struct unit_key unit_keys[] = {
    {"serial_code", has_serial_code, compare_serial_codes,
     "one of the two will count as the wrong display; give each the code that it reports"},
    {"mac", has_mac, compare_macs,
     "Wake-on-LAN for one of the two will go to the other; give each its own address"},
};

struct holder {
    const struct entry *entry;
    const struct unit_key *key;
};

static int compare_holders(const void *left, const void *right)
{
    const struct holder *a = left, *b = right;
    int order = a->key->compare(a->entry->display, b->entry->display);
    return order ? order : (a->entry > b->entry) - (a->entry < b->entry);
}

static void check_repeats(const struct review *review, const struct unit_key *key)
{
    struct holder *holders = sicp_alloc(review->count, sizeof *holders);
    size_t count = 0;
    for (size_t i = 0; i < review->count; i++)
        if (key->is_set(review->entries[i].display) && !review->entries[i].display->out_of_service)
            holders[count++] = (struct holder){&review->entries[i], key};
    qsort(holders, count, sizeof *holders, compare_holders);
    for (size_t i = 1, first = 0; i < count; i++) {
        const struct entry *owner = holders[first].entry, *entry = holders[i].entry;
        if (key->compare(owner->display, entry->display) != 0)
            first = i;
        else
            config_warn(review->source, member(entry->setting, key->name),
                        "duplicate %s: %s has it too, so %s", key->name,
                        config_mention(review->source, member(owner->setting, key->name)).text,
                        key->advice);
    }
    free(holders);
}

static int compare_with_group(const void *index, const void *group)
{
    long long difference = *(const long long *)index - ((const struct config_group *)group)->index;
    return (difference > 0) - (difference < 0);
}

/* Returns each site's entry, by its place among the groups. The caller frees the array. */
static const config_setting_t **check_sites(struct config_source *source,
                                            const struct config *config)
{
    const config_setting_t **sites = sicp_alloc(config->group_count, sizeof *sites), *setting;
    const config_setting_t *list = member(config_root_setting(&source->tree), "sites");
    for (unsigned i = 0; list && (setting = config_setting_get_elem(list, i)); i++) {
        long long index = config_setting_get_int64(member(setting, "index"));
        const struct config_group *site =
            bsearch(&index, config->groups, config->group_count, sizeof *site, compare_with_group);
        sites[site - config->groups] = setting;
        if (!site->member_count)
            config_warn(source, setting, "no display names this site; add site = %s to those there",
                        config_excerpt(site->name).text);
    }
    return sites;
}

/* SICP_ABSENT if the standard does not have the setting. */
static int32_t wanted(const struct config_standard *standard, const char *name)
{
    for (size_t i = 0; standard && i < standard->count; i++)
        if (strcmp(sicp_setting(standard->settings[i].id)->name, name) == 0)
            return standard->settings[i].value;
    return SICP_ABSENT;
}

/* With only one of the two, a new panel is at its standard while it shows the wrong picture. */
static void check_tile(const struct review *review, const struct entry *entry)
{
    int32_t tiling = wanted(entry->display->standard, "tiling");
    bool has_tile = wanted(entry->display->standard, "tiling-position") != SICP_ABSENT;
    if (tiling == SICP_ON && !has_tile)
        config_warn(review->source, entry->setting,
                    "its standard has tiling on, but any tile would match; add settings = { "
                    "tiling-position = N; }");
    if (tiling == SICP_ABSENT && has_tile)
        config_warn(review->source, entry->setting,
                    "it has a tiling-position, but would match with tiling off; add tiling = "
                    "\"on\" to its standard");
}

static void check_displays(struct config_source *source, const struct config *config)
{
    const config_setting_t *root = config_root_setting(&source->tree);
    const config_setting_t **sites = check_sites(source, config);
    const config_setting_t *list = member(root, "displays");
    struct review review = {source, member(root, "defaults"),
                            sicp_alloc(config->display_count, sizeof *review.entries),
                            config->display_count};
    for (unsigned i = 0; i < review.count; i++) {
        const config_setting_t *setting = config_setting_get_elem(list, i);
        const char *name = config_setting_get_string(member(setting, "name"));
        const struct config_display *display = config_find_display(config, name);
        review.entries[i] = (struct entry){
            display, setting, display->site ? sites[display->site - config->groups] : NULL};
    }
    free(sites);
    check_hours(&review);
    check_needs_hours(&review, "outside_hours");
    check_needs_hours(&review, "switching");
    check_wake_address(&review);
    for (size_t i = 0; i < review.count; i++)
        check_tile(&review, &review.entries[i]);
    for (size_t i = 0; i < SICP_COUNT(unit_keys); i++)
        check_repeats(&review, &unit_keys[i]);
    free(review.entries);
}

static void check_http(struct config_source *source, const struct config_http *http)
{
    if (http->host_count && !http->host)
        config_warn(source, config_lookup(&source->tree, "http.hosts"),
                    "hosts has no effect, since there is no status page without listen; add "
                    "listen = \"127.0.0.1:9161\"");
}

void config_find_warnings(struct config_source *source, struct config *config)
{
    check_http(source, &config->http);
    check_displays(source, config);
    char *text = config_source_take_warnings(source);
    config->warnings = config_keep_text(config, text ? text : "");
    free(text);
}
