/* Finds what a valid configuration says to no effect, or is unlikely to mean. For config/. */
#ifndef CONFIG_WARNINGS_H
#define CONFIG_WARNINGS_H

#include "config/loaded.h"
#include "config/source.h"

/* Sets `config->warnings` to these, after those that the source has from its reading. The
 * configuration is the one that was validated from this source. */
void config_find_warnings(struct config_source *source, struct config *config);

#endif
