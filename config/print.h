/* Writes a source's tree as one file, with a display or group to a line. */
#ifndef CONFIG_PRINT_H
#define CONFIG_PRINT_H

#include "config/source.h"

#include <stdio.h>

/* The tree must have passed config_validate. */
void config_print(FILE *out, const struct config_source *source);

/* One value, on one line. The caller frees it. */
char *config_value_text(const config_setting_t *setting);

#endif
