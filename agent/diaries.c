#include "agent/diaries.h"

#include <search.h>
#include <stdlib.h>
#include <string.h>
#include <sys/queue.h>

/* What malloc adds to a block at most, and what tsearch takes for a node. */
#define BLOCK_OVERHEAD 24
#define NODE_BYTES 32

struct diary {
    uint32_t index, count;
    sicp_date since;
    struct diary_event *latest;
    TAILQ_ENTRY(diary) peers;
};
#define DIARY_BYTES (sizeof(struct diary) + BLOCK_OVERHEAD + NODE_BYTES)

struct diaries {
    void *tree; /* by index */
    /* By their count of events. In each list, the one that has had that count longest is first. */
    TAILQ_HEAD(, diary) by_count[DIARY_EVENTS + 1];
    size_t bytes;
    sicp_date since; /* for a display that has no diary, or has lost it */
};

static int compare(const void *left, const void *right)
{
    const struct diary *a = left, *b = right;
    return (a->index > b->index) - (a->index < b->index);
}

static struct diary *find(const struct diaries *diaries, uint32_t index)
{
    struct diary **found = tfind(&(struct diary){.index = index}, &diaries->tree, compare);
    return found ? *found : NULL;
}

static size_t bytes_of(const struct diary_event *event)
{
    return sizeof(*event) + strlen(event->line) + 1 + BLOCK_OVERHEAD;
}

static void set_count(struct diaries *diaries, struct diary *diary, uint32_t count)
{
    TAILQ_REMOVE(&diaries->by_count[diary->count], diary, peers);
    diary->count = count;
    TAILQ_INSERT_TAIL(&diaries->by_count[count], diary, peers);
}

static struct diary *begin(struct diaries *diaries, uint32_t index, sicp_date since)
{
    struct diary *diary = sicp_alloc(1, sizeof(*diary));
    *diary = (struct diary){.index = index, .since = since};
    sicp_must(tsearch(diary, &diaries->tree, compare));
    TAILQ_INSERT_TAIL(&diaries->by_count[0], diary, peers);
    diaries->bytes += DIARY_BYTES;
    return diary;
}

static void drop_oldest(struct diaries *diaries, struct diary *diary)
{
    struct diary_event **oldest = &diary->latest;
    while ((*oldest)->earlier)
        oldest = &(*oldest)->earlier;
    diary->since = (*oldest)->at;
    diaries->bytes -= bytes_of(*oldest);
    free(*oldest);
    *oldest = NULL;
    set_count(diaries, diary, diary->count - 1);
}

static void discard(struct diaries *diaries, struct diary *diary)
{
    while (diary->latest)
        drop_oldest(diaries, diary);
    TAILQ_REMOVE(&diaries->by_count[0], diary, peers);
    tdelete(diary, &diaries->tree, compare);
    diaries->bytes -= DIARY_BYTES;
    free(diary);
}

/* NULL if there is none. */
static struct diary *longest(const struct diaries *diaries)
{
    size_t count = DIARY_EVENTS;
    while (count > 0 && TAILQ_EMPTY(&diaries->by_count[count]))
        count--;
    return TAILQ_FIRST(&diaries->by_count[count]);
}

static void keep_within_bytes(struct diaries *diaries)
{
    while (diaries->bytes > DIARIES_BYTES) {
        struct diary *diary = longest(diaries);
        drop_oldest(diaries, diary);
        if (diary->latest)
            continue;
        if (diary->since > diaries->since)
            diaries->since = diary->since;
        discard(diaries, diary);
    }
}

struct diaries *diaries_new(sicp_date now)
{
    struct diaries *diaries = sicp_alloc(1, sizeof(*diaries));
    diaries->since = now;
    for (size_t count = 0; count <= DIARY_EVENTS; count++)
        TAILQ_INIT(&diaries->by_count[count]);
    return diaries;
}

void diaries_free(struct diaries *diaries)
{
    for (struct diary *diary; (diary = longest(diaries));)
        discard(diaries, diary);
    free(diaries);
}

void diaries_add(struct diaries *diaries, uint32_t index, sicp_date now, const char *kind,
                 const char *line)
{
    struct diary *diary = find(diaries, index);
    if (!diary)
        diary = begin(diaries, index, diaries->since);
    if (diary->count == DIARY_EVENTS)
        drop_oldest(diaries, diary);
    size_t size = strlen(line) + 1;
    struct diary_event *event = sicp_alloc(1, sizeof(*event) + size);
    *event = (struct diary_event){diary->latest, now, kind};
    memcpy(event->line, line, size);
    diary->latest = event;
    diaries->bytes += bytes_of(event);
    set_count(diaries, diary, diary->count + 1);
    keep_within_bytes(diaries);
}

void diaries_follow(struct diaries *diaries, const struct config *old, const struct config *config,
                    sicp_date now)
{
    for (size_t i = 0; i < old->display_count; i++) {
        struct diary *diary = find(diaries, old->displays[i].index);
        if (diary && !config_is_same_display(old, config, diary->index))
            discard(diaries, diary);
    }
    for (size_t i = 0; i < config->display_count; i++) {
        uint32_t index = config->displays[i].index;
        if (config_is_same_display(old, config, index))
            continue;
        if (!find(diaries, index))
            begin(diaries, index, now);
        diaries_add(diaries, index, now, "reload", "added by a reload");
    }
}

struct diary_reading diaries_read(const struct diaries *diaries, uint32_t index)
{
    const struct diary *diary = find(diaries, index);
    return diary ? (struct diary_reading){diary->latest, diary->since}
                 : (struct diary_reading){NULL, diaries->since};
}
