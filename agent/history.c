#include "agent/history.h"

#include <stdlib.h>
#include <string.h>

void history_add(struct history *history, uint32_t index, const char *kind, const char *line)
{
    size_t size = strlen(line) + 1;
    struct history_entry *entry = sicp_alloc(1, sizeof(*entry) + size);
    *entry = (struct history_entry){++history->last, time(NULL), index, kind};
    memcpy(entry->line, line, size);
    struct history_entry **place = &history->entries[entry->number % HISTORY_LENGTH];
    free(*place);
    *place = entry;
}

const struct history_entry *history_after(const struct history *history, uint64_t number)
{
    if (number >= history->last)
        return NULL;
    if (history->last - number > HISTORY_LENGTH)
        number = history->last - HISTORY_LENGTH;
    return history->entries[(number + 1) % HISTORY_LENGTH];
}

void history_clear(struct history *history)
{
    for (size_t i = 0; i < HISTORY_LENGTH; i++)
        free(history->entries[i]);
    *history = (struct history){0};
}
