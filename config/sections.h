/* The parts of the loader, in the order in which they run. Each adds faults for what it refuses,
 * and leaves the configuration fit for the next. */
#ifndef CONFIG_SECTIONS_H
#define CONFIG_SECTIONS_H

#include "config/keys.h"

/* A display while it is being read. */
struct config_draft {
    struct config_display display;
    struct sicp_endpoint endpoint;
    const config_setting_t *setting;
    bool sound; /* false after a fault, when its address may not be the one that was meant */
    unsigned stagger_ms; /* of a site */
};

/* A site while the displays are being read. The draft has its index and name. */
struct config_site {
    struct config_draft draft;
    size_t *members;
    size_t member_count;
};

#define CONFIG_STAGGER_MAX 600000
#define CONFIG_SOURCE_LAST 255 /* the highest number that an input can have */

extern const struct config_key config_display_keys[];

config_take_fn config_take_snmp;         /* `field` is the struct config */
config_take_fn config_take_http;         /* `field` is its struct config_http */
config_take_fn config_take_standard;     /* `field` is a pointer to one of the standards */
config_take_fn config_take_own_settings; /* `field` is a pointer to a standard without a name */
config_take_fn config_take_expect_power, config_take_expect_source, config_take_outside_hours;
/* For these, `field` is a struct calendar. */
config_take_fn config_take_expect_hours, config_take_special_days, config_take_timezone;

/* Any of these settings may be NULL. */
void config_take_standards(struct config_loader *loader, const config_setting_t *list);
void config_take_displays(struct config_loader *loader, const config_setting_t *defaults,
                          const config_setting_t *sites, const config_setting_t *list);
void config_take_groups(struct config_loader *loader, const config_setting_t *list);
/* Adds the sites to the groups, for which config_take_groups has left room. */
void config_group_sites(struct config_loader *loader);
/* Gives each display with settings of its own a standard that has them too. */
void config_merge_own_settings(struct config *config);

/* The rest of these are parts of config_take_displays. This reads `defaults`, or a site, over what
 * the draft has. */
void config_take_defaults(struct config_loader *loader, const config_setting_t *group,
                          const struct config_key *keys, struct config_draft *draft);
/* Refuses keys that contradict each other. */
void config_check_pairs(struct config_loader *loader, const config_setting_t *group,
                        const struct config_display *display);
void config_take_sites(struct config_loader *loader, const struct config_draft *defaults,
                       const config_setting_t *list);
/* The site that a display's entry names. NULL if it names none, or after a fault. */
struct config_site *config_site_of(struct config_loader *loader, const config_setting_t *display);
/* Checks the keys that need hours, and gives hours without a zone the machine's. */
void config_settle_hours(struct config_loader *loader, const config_setting_t *group,
                         struct config_display *display);

/* Whether the displays' indexes leave room for snmp.entity_mib. */
void config_check_entities(struct config_loader *loader, const config_setting_t *snmp);

/* Makes the links for drafts in order of index, and sets each one's `display.link`. */
void config_make_links(struct config_loader *loader, struct config_draft *drafts, size_t count);

/* A list's entries by rising index, after faults for repeated indexes and names, and for entries
 * that are no groups, which are left out. The caller frees the array. */
const config_setting_t **config_entries(struct config_loader *loader, const config_setting_t *list,
                                        size_t *count);

/* Validates a source, which the caller may have edited. NULL if it has faults. */
struct config *config_validate(struct config_source *source);

#endif
