#include "tests/simulation/agenda.h"

#include <stdlib.h>

struct agenda_entry {
    sicp_time when;
    uint64_t order;
    struct task *task;
};

static bool precedes(const struct agenda_entry *a, const struct agenda_entry *b)
{
    return a->when < b->when || (a->when == b->when && a->order < b->order);
}

static void put(struct agenda *agenda, size_t place, struct agenda_entry entry)
{
    agenda->heap[place] = entry;
    entry.task->place = place;
}

/* Fills the hole at `place` with the entry, moving others as the heap's order needs. */
static void sift(struct agenda *agenda, size_t place, struct agenda_entry entry)
{
    const struct agenda_entry *heap = agenda->heap;
    for (; place > 1 && precedes(&entry, &heap[place / 2]); place /= 2)
        put(agenda, place, heap[place / 2]);
    for (size_t child; (child = 2 * place) <= agenda->length; place = child) {
        child += child < agenda->length && precedes(&heap[child + 1], &heap[child]);
        if (!precedes(&heap[child], &entry))
            break;
        put(agenda, place, heap[child]);
    }
    put(agenda, place, entry);
}

static void cancel(struct agenda *agenda, struct task *task)
{
    size_t place = task->place;
    if (!place)
        return;
    task->place = 0;
    struct agenda_entry last = agenda->heap[agenda->length--];
    if (last.task != task)
        sift(agenda, place, last);
}

static size_t new_place(struct agenda *agenda)
{
    if (++agenda->length >= agenda->capacity) {
        agenda->capacity = 2 * agenda->capacity + 64;
        agenda->heap = sicp_resize(agenda->heap, agenda->capacity, sizeof(*agenda->heap));
    }
    return agenda->length;
}

void agenda_set(struct agenda *agenda, struct task *task, sicp_time when)
{
    if (when == SICP_NEVER) {
        cancel(agenda, task);
        return;
    }
    struct agenda_entry entry = {later(when, agenda->now), agenda->settings++, task};
    sift(agenda, task->place ? task->place : new_place(agenda), entry);
}

bool agenda_step(struct agenda *agenda, sicp_time until)
{
    if (agenda->length == 0 || agenda->heap[1].when > until) {
        agenda->now = later(agenda->now, until);
        return false;
    }
    struct task *task = agenda->heap[1].task;
    agenda->now = agenda->heap[1].when;
    cancel(agenda, task);
    task->run(task->context);
    return true;
}

void agenda_free(struct agenda *agenda)
{
    free(agenda->heap);
}
