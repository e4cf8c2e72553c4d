/* Memory that lasts until config_free. It is zeroed and suits any of our structs. */
#ifndef CONFIG_KEEP_H
#define CONFIG_KEEP_H

#include "config/loaded.h"

void *config_keep(struct config *config, size_t count, size_t size)
    __attribute__((returns_nonnull));
/* NULL if `count` is zero. */
void *config_keep_copy(struct config *config, const void *items, size_t count, size_t size);
char *config_keep_text(struct config *config, const char *text) __attribute__((returns_nonnull));

#endif
