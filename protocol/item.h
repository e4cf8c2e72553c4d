/* Settings as users name them: "brightness", the alias "power", or "schedule-start-hour.3". Names
 * compare by sicp_same_name. No I/O, no state. */
#ifndef SICP_ITEM_H
#define SICP_ITEM_H

#include "protocol/catalogue.h"

struct sicp_item {
    uint16_t id;
    uint8_t instance; /* from 1; zero if the setting has several and none was named */
};

/* By its name or an alias, without an instance. NULL if there is none. */
const struct sicp_setting *sicp_setting_named(const char *name);

/* The aliases, from 0 on; NULL after the last. */
const char *sicp_alias(size_t place);

bool sicp_item_find(const char *name, struct sicp_item *item);

/* Adds why sicp_item_find has failed to the string in `text`, with names that may be meant. */
void sicp_item_explain(char *text, size_t size, const char *name);

/* Returned by value, so that it can stand in a printf call. */
struct sicp_item_name {
    char text[64];
};

/* Without a number if `instance` is zero, or the setting has only one. */
struct sicp_item_name sicp_item_name(size_t id, unsigned instance);

#endif
