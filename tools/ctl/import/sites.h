/* Puts displays into sites, and moves what they share there. */
#ifndef CTL_IMPORT_SITES_H
#define CTL_IMPORT_SITES_H

#include "tools/ctl/import/entries.h"

/* Sets display->site, by the cell if there is one, and makes the site if it is new. */
void import_site_join(struct import_entries *sites, struct import_display *display,
                      const struct import_cell *cell);

/* Moves each value that the sheet gives, and that all displays of a site have, into the site.
 * `displays` are those of the sheet, and `list` has all. */
void import_sites_share(struct import_entries *sites, const config_setting_t *list,
                        const struct import_display *displays, size_t count);

#endif
