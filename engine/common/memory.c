#include "engine/common/memory.h"

#include <stdlib.h>
#include <string.h>

#define BLOCK_WORDS 4096

/* A large fleet has some 100,000 short texts, which would each cost a malloc's overhead. */
struct memory_block {
    struct memory_block *next;
    size_t used, size;
    int64_t words[];
};

struct memory *memory_new(void)
{
    return sicp_alloc(1, sizeof(struct memory));
}

void memory_free(struct memory *memory)
{
    if (!memory)
        return;
    while (memory->blocks) {
        struct memory_block *next = memory->blocks->next;
        free(memory->blocks);
        memory->blocks = next;
    }
    free(memory->displays);
    free(memory->alarms);
    free(memory->events);
    free(memory);
}

/* Returns the array, with room for at least `count`. */
static void *make_room(void *array, size_t *room, size_t count, size_t size)
{
    if (count <= *room)
        return array;
    *room = count > 2 * *room ? count : 2 * *room;
    return sicp_resize(array, *room, size);
}

void memory_reserve(struct memory *memory, size_t displays, size_t alarms, size_t events)
{
    memory->displays =
        make_room(memory->displays, &memory->display_room, displays, sizeof(*memory->displays));
    memory->alarms =
        make_room(memory->alarms, &memory->alarm_room, alarms, sizeof(*memory->alarms));
    memory->events =
        make_room(memory->events, &memory->event_room, events, sizeof(*memory->events));
}

struct memory_display *memory_add_display(struct memory *memory)
{
    memory_reserve(memory, memory->display_count + 1, 0, 0);
    return memset(&memory->displays[memory->display_count++], 0, sizeof(*memory->displays));
}

struct memory_alarm *memory_add_alarm(struct memory *memory)
{
    memory_reserve(memory, 0, memory->alarm_count + 1, 0);
    return memset(&memory->alarms[memory->alarm_count++], 0, sizeof(*memory->alarms));
}

struct fleet_event *memory_add_event(struct memory *memory)
{
    memory_reserve(memory, 0, 0, memory->event_count + 1);
    return memset(&memory->events[memory->event_count++], 0, sizeof(*memory->events));
}

const void *memory_keep(struct memory *memory, const void *bytes, size_t size)
{
    size_t words = (size + sizeof(int64_t) - 1) / sizeof(int64_t);
    struct memory_block *block = memory->blocks;
    if (size == 0)
        return NULL;
    if (!block || block->used + words > block->size) {
        size_t room = words > BLOCK_WORDS ? words : BLOCK_WORDS;
        block = sicp_alloc(1, sizeof(*block) + room * sizeof(int64_t));
        block->next = memory->blocks;
        block->size = room;
        memory->blocks = block;
    }
    block->used += words;
    return memcpy(block->words + block->used - words, bytes, size);
}

const char *memory_keep_text(struct memory *memory, const char *text)
{
    return text && *text ? memory_keep(memory, text, strlen(text) + 1) : "";
}
