#include "config/keep.h"

#include <stdlib.h>
#include <string.h>

/* Strings are packed into blocks. Allocated one by one they would lie among libconfig's, and keep
 * those pages in use after the tree has gone. */
#define BLOCK_SIZE 16384

struct config_block {
    struct config_block *next;
    size_t used, size;
    max_align_t bytes[];
};

void *config_keep(struct config *config, size_t count, size_t size)
{
    size = (count * size + sizeof(void *) - 1) / sizeof(void *) * sizeof(void *);
    struct config_block *block = config->blocks;
    if (!block || size > block->size - block->used) {
        size_t room = size > BLOCK_SIZE ? size : BLOCK_SIZE;
        block = sicp_alloc(1, sizeof *block + room);
        block->next = config->blocks;
        block->size = room;
        config->blocks = block;
    }
    block->used += size;
    return (char *)block->bytes + block->used - size;
}

void *config_keep_copy(struct config *config, const void *items, size_t count, size_t size)
{
    return count ? memcpy(config_keep(config, count, size), items, count * size) : NULL;
}

char *config_keep_text(struct config *config, const char *text)
{
    size_t size = strlen(text) + 1;
    return memcpy(config_keep(config, size, 1), text, size);
}

void config_free(struct config *config)
{
    while (config && config->blocks) {
        struct config_block *block = config->blocks;
        config->blocks = block->next;
        free(block);
    }
    free(config);
}
