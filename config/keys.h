/* Reads a libconfig group into a struct, by a table of its keys. For config/, and for tools that
 * need to know the keys. */
#ifndef CONFIG_KEYS_H
#define CONFIG_KEYS_H

#include "config/loaded.h"
#include "config/source.h"
#include "config/guess.h"
#include "config/keep.h"

struct config_loader {
    struct config_source *source;
    struct config *config;
    struct config_site *sites; /* by name, from config_take_sites to config_group_sites */
    size_t site_count;
};

struct config_key;

/* How a value is written, for tools that write one. */
enum config_kind {
    CONFIG_KIND_TEXT,
    CONFIG_KIND_NUMBER,
    CONFIG_KIND_FLAG,
    CONFIG_KIND_LIST,
    CONFIG_KIND_GROUP
};

/* Stores the setting's value in `field`, or adds a fault. */
typedef void config_take_fn(struct config_loader *loader, const config_setting_t *setting,
                            const struct config_key *key, void *field);

/* A table ends with a key that has no name. */
struct config_key {
    const char *name;
    config_take_fn *take; /* NULL if the caller reads it */
    size_t offset, size;
    long long min, max;            /* of a number, or of a text's length in bytes */
    enum config_kind kind;         /* of a display's key */
    const struct config_key *keys; /* of a section */
    bool required;
    bool own; /* a display's key that has no place in `defaults` */
};

#define CONFIG_FIELD(type, member)                                                                 \
    .offset = offsetof(type, member), .size = sizeof(((type *)0)->member)

config_take_fn config_take_number; /* into an integer of 1, 2 or 4 bytes */
config_take_fn config_take_flag;   /* into a bool */
config_take_fn config_take_text;   /* into a char * */

/* Reads each member into `target`, which holds the defaults. Returns whether all was well. */
bool config_take_keys(struct config_loader *loader, const config_setting_t *group,
                      const struct config_key *keys, void *target);

const struct config_key *config_key_find(const struct config_key *keys, const char *name);

/* Whether the setting is the word "any", which switches a default off. */
bool config_is_any(const config_setting_t *setting);
/* Adds a fault that gives the key, the setting's text and the problem. */
void config_refuse_text(struct config_loader *loader, const config_setting_t *setting,
                        const struct config_key *key, const char *problem);

/* These add a fault that names `key` unless the setting is of the kind. A string is printable. */
bool config_want(struct config_loader *loader, const config_setting_t *setting, const char *key,
                 int type);
const char *config_want_string(struct config_loader *loader, const config_setting_t *setting,
                               const char *key);

/* Finds a string among labels that end with NULL, by sicp_same_name. Otherwise adds a fault that
 * lists them, and returns -1. */
int config_want_label(struct config_loader *loader, const config_setting_t *setting,
                      const char *key, const char *const *labels);

/* The member of that name, or the group itself: the best place for a fault about that key. */
const config_setting_t *config_member_or_group(const config_setting_t *group, const char *name);
/* The member named `a`, or else `b`, or else NULL. */
const config_setting_t *config_either(const config_setting_t *group, const char *a, const char *b);

#endif
