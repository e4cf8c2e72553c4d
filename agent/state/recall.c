#include "agent/state/recall.h"

#include "agent/log.h"

#include <errno.h>
#include <pthread.h>
#include <semaphore.h>
#include <stdatomic.h>
#include <stdlib.h>

#define READ_SECONDS 10

struct recall {
    char *path, *config_path, *state_dir;
    struct state_file *file;
    struct memory *memory;
    sem_t done;
    atomic_bool settled; /* by the reader as it ends, or by the caller as it gives up */
};

static void recall_free(struct recall *recall)
{
    sem_destroy(&recall->done);
    free(recall->path);
    free(recall->config_path);
    free(recall->state_dir);
    free(recall);
}

static void discard(struct recall *recall)
{
    log_line("the state file %s has come too late, and is not used before a restart", recall->path);
    memory_free(recall->memory);
    if (recall->file)
        state_file_close(recall->file);
    recall_free(recall);
}

static void *run(void *argument)
{
    struct recall *recall = argument;
    recall->file = state_file_open(recall->path, recall->config_path, recall->state_dir);
    if (recall->file && !recall->settled)
        recall->memory = state_file_load(recall->file);
    if (atomic_exchange(&recall->settled, true))
        discard(recall);
    else
        sem_post(&recall->done);
    return NULL;
}

/* False if the reader is left to itself, and to free `recall`. */
static bool await_reader(struct recall *recall)
{
    pthread_t reader;
    sicp_must(pthread_create(&reader, NULL, run, recall) == 0 ? recall : NULL);
    struct timespec limit = sicp_timespec(sicp_now() + READ_SECONDS * SICP_SECOND);
    while (sem_clockwait(&recall->done, CLOCK_MONOTONIC, &limit) != 0 && errno == EINTR)
        continue;
    bool has_ended = atomic_exchange(&recall->settled, true);
    if (has_ended)
        pthread_join(reader, NULL);
    else
        pthread_detach(reader);
    return has_ended;
}

static struct state_file *recall_from(const char *path, const char *config_path,
                                      const char *state_dir, struct memory **memory)
{
    struct recall *recall = sicp_alloc(1, sizeof(*recall));
    recall->path = sicp_copy(path);
    recall->config_path = sicp_copy(config_path);
    recall->state_dir = sicp_copy(state_dir);
    sem_init(&recall->done, 0, 0);
    if (!await_reader(recall)) {
        log_line("warning: the state file %s is not read after %d s, so this agent remembers "
                 "nothing; check that disk, and restart the agent",
                 path, READ_SECONDS);
        return NULL;
    }
    struct state_file *file = recall->file;
    *memory = recall->memory;
    recall_free(recall);
    return file;
}

struct state_file *recall_state(const struct config *config, const char *config_path,
                                struct memory **memory)
{
    char *path = state_file_path(config);
    struct state_file *file =
        *path ? recall_from(path, config_path, config->state_dir, memory) : NULL;
    free(path);
    return file;
}
