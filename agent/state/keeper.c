#include "agent/state/keeper.h"

#include "agent/log.h"
#include "agent/state/pace.h"
#include "agent/state/recall.h"
#include "agent/state/records.h"

#include <malloc.h>
#include <stdlib.h>

#define STOP_SECONDS 3

enum stage { STAGE_IDLE, STAGE_RUNNING, STAGE_STOPPING, STAGE_STOPPED };

struct keeper {
    struct state_file *file;
    struct memory *memory; /* from the file, until the fleet is made */
    struct fleet *fleet;
    struct pace pace;
    pthread_t thread;

    /* The engine takes this lock with the fleet's held, so the fleet's is never taken under it. */
    pthread_mutex_t lock;
    pthread_cond_t news;
    enum stage stage;
    bool changed;
};

struct keeper *keeper_new(const struct config *config, const char *config_path)
{
    /* With its default, glibc comes to keep the large arrays of each memory in the heap. */
    mallopt(M_MMAP_THRESHOLD, 256 * 1024);
    struct memory *memory = NULL;
    struct state_file *file = recall_state(config, config_path, &memory);
    if (!file)
        return NULL;
    struct keeper *keeper = sicp_alloc(1, sizeof(*keeper));
    keeper->file = file;
    keeper->memory = memory;
    pthread_mutex_init(&keeper->lock, NULL);
    pthread_condattr_t attributes;
    pthread_condattr_init(&attributes);
    pthread_condattr_setclock(&attributes, CLOCK_MONOTONIC);
    pthread_cond_init(&keeper->news, &attributes);
    pthread_condattr_destroy(&attributes);
    return keeper;
}

static void on_changed(void *context)
{
    struct keeper *keeper = context;
    pthread_mutex_lock(&keeper->lock);
    if (!keeper->changed)
        pthread_cond_broadcast(&keeper->news);
    keeper->changed = true;
    pthread_mutex_unlock(&keeper->lock);
}

struct fleet *keeper_make_fleet(struct keeper *keeper, struct config *config)
{
    if (!keeper)
        return fleet_new(config, &(struct fleet_store){0});
    keeper->fleet = fleet_new(config, &(struct fleet_store){keeper->memory, on_changed, keeper});
    memory_free(keeper->memory);
    keeper->memory = NULL;
    malloc_trim(0);
    return keeper->fleet;
}

static void save(struct keeper *keeper)
{
    struct memory *memory = fleet_remember(keeper->fleet);
    bool written = state_file_save(keeper->file, memory);
    fleet_memory_saved(keeper->fleet, memory->revision);
    pace_note_write(&keeper->pace, sicp_now(), records_count(memory), written);
    memory_free(memory);
}

/* With the lock held. */
static void wait_until(struct keeper *keeper, sicp_time when)
{
    struct timespec limit = sicp_timespec(when);
    pthread_cond_timedwait(&keeper->news, &keeper->lock, &limit);
}

/* Returns when a write is due; false if that is the last. */
static bool await_turn(struct keeper *keeper)
{
    pthread_mutex_lock(&keeper->lock);
    while (keeper->stage == STAGE_RUNNING && sicp_now() < pace_due(&keeper->pace, keeper->changed))
        wait_until(keeper, pace_due(&keeper->pace, keeper->changed));
    keeper->changed = false;
    bool running = keeper->stage == STAGE_RUNNING;
    pthread_mutex_unlock(&keeper->lock);
    return running;
}

static void enter(struct keeper *keeper, enum stage stage)
{
    pthread_mutex_lock(&keeper->lock);
    keeper->stage = stage;
    pthread_cond_broadcast(&keeper->news);
    pthread_mutex_unlock(&keeper->lock);
}

static void *run(void *argument)
{
    struct keeper *keeper = argument;
    while (await_turn(keeper))
        save(keeper);
    save(keeper);
    enter(keeper, STAGE_STOPPED);
    return NULL;
}

void keeper_start(struct keeper *keeper)
{
    if (!keeper)
        return;
    enter(keeper, STAGE_RUNNING);
    sicp_must(pthread_create(&keeper->thread, NULL, run, keeper) == 0 ? keeper : NULL);
    pthread_setname_np(keeper->thread, "sicpd-state");
}

static bool await_stop(struct keeper *keeper)
{
    sicp_time limit = sicp_now() + STOP_SECONDS * SICP_SECOND;
    pthread_mutex_lock(&keeper->lock);
    while (keeper->stage != STAGE_STOPPED && sicp_now() < limit)
        wait_until(keeper, limit);
    bool stopped = keeper->stage == STAGE_STOPPED;
    pthread_mutex_unlock(&keeper->lock);
    return stopped;
}

bool keeper_stop(struct keeper *keeper)
{
    if (!keeper || keeper->stage == STAGE_IDLE)
        return true;
    enter(keeper, STAGE_STOPPING);
    if (!await_stop(keeper)) {
        log_line("warning: the state file %s is not written after %d s, so the agent stops without "
                 "its latest changes; check that disk",
                 state_file_name(keeper->file), STOP_SECONDS);
        return false;
    }
    pthread_join(keeper->thread, NULL);
    return true;
}

void keeper_free(struct keeper *keeper)
{
    if (!keeper)
        return;
    state_file_close(keeper->file);
    pthread_cond_destroy(&keeper->news);
    pthread_mutex_destroy(&keeper->lock);
    free(keeper);
}
