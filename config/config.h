/* Loads sicpd.conf into the structs of loaded.h. docs/configuration.md describes the keys. */
#ifndef CONFIG_CONFIG_H
#define CONFIG_CONFIG_H

#include "config/loaded.h"

#define CONFIG_DEFAULT_PATH SYSCONFDIR "/sicpd.conf"

/* Returns NULL if anything is wrong, with `*errors` set to one line for each fault, each ending
 * in a newline. The caller frees that text. Never ends the process, whatever the file holds. */
struct config *config_load(const char *path, char **errors);

/* As config_load, with the files read by the caller: see config/source.h. */
struct config_files;
struct config *config_load_from(const char *path, const struct config_files *files, char **errors);

#endif
