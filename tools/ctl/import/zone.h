/* Reads a time zone as people type it. Only the name of a place is taken: an abbreviation or an
 * offset does not say when the clocks change. */
#ifndef CTL_IMPORT_ZONE_H
#define CTL_IMPORT_ZONE_H

#include "config/loaded.h"

/* The zone's proper name, which `zones` owns; or NULL, with the problem and its cure in words that
 * follow the text. */
const char *import_zone_parse(struct config *zones, const char *text, char *problem, size_t size);

#endif
