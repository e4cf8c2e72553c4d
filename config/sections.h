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
};

extern const struct config_key config_display_keys[];

config_take_fn config_take_snmp;     /* `field` is the struct config */
config_take_fn config_take_http;     /* `field` is its struct config_http */
config_take_fn config_take_standard; /* `field` is a pointer to one of the standards */

/* Any of these settings may be NULL. */
void config_take_standards(struct config_loader *loader, const config_setting_t *list);
void config_take_displays(struct config_loader *loader, const config_setting_t *defaults,
                          const config_setting_t *list);
void config_take_groups(struct config_loader *loader, const config_setting_t *list);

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
