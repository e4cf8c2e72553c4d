#include "tests/simulation/store.h"

static void keep(struct store *store, struct memory *memory)
{
    memory_free(store->stored);
    store->stored = memory;
}

static void go_on(void *context)
{
    struct store *store = context;
    if (store->writing) {
        keep(store, store->writing);
        store->writing = NULL;
        engine_memory_saved(store->engine, store->stored->revision);
    }
    if (!store->outdated)
        return;
    store->outdated = false;
    store->writing = engine_remember(store->engine);
    agenda_set(&store->stage->agenda, &store->task, stage_now(store->stage) + store->duration);
}

void store_init(struct store *store, struct stage *stage)
{
    *store = (struct store){.stage = stage, .task = {.run = go_on, .context = store}};
}

void store_free(struct store *store)
{
    keep(store, NULL);
}

void store_soon(struct store *store)
{
    store->outdated = true;
    if (!store->writing)
        agenda_set(&store->stage->agenda, &store->task, 0);
}

void store_finish(struct store *store)
{
    keep(store, engine_remember(store->engine));
    store_abandon(store);
}

void store_abandon(struct store *store)
{
    agenda_set(&store->stage->agenda, &store->task, SICP_NEVER);
    memory_free(store->writing);
    store->writing = NULL;
    store->engine = NULL;
    store->outdated = false;
}
