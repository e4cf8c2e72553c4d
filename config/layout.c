#include "config/layout.h"

#include <stdlib.h>

#define FNV_OFFSET 2166136261U
#define FNV_PRIME 16777619U

static uint32_t mix(uint32_t sum, uint32_t number)
{
    for (unsigned shift = 0; shift < 32; shift += 8)
        sum = (sum ^ (number >> shift & 0xFF)) * FNV_PRIME;
    return sum;
}

uint32_t config_layout(const struct config *config)
{
    uint32_t *link_indexes = sicp_alloc(config->link_count, sizeof(*link_indexes));
    uint32_t sum = FNV_OFFSET;
    for (size_t i = 0; i < config->display_count; i++) {
        const struct config_display *display = &config->displays[i];
        if (!link_indexes[display->link])
            link_indexes[display->link] = display->index;
        sum = mix(sum, display->index);
        sum = mix(sum, link_indexes[display->link]);
        sum = mix(sum, display->site ? display->site->index : 0);
    }
    free(link_indexes);
    return sum % INT32_MAX + 1;
}
