#include "agent/log.h"

#include <errno.h>
#include <inttypes.h>
#include <poll.h>
#include <pthread.h>
#include <stdarg.h>
#include <stdio.h>
#include <string.h>
#include <unistd.h>

#define LINE_SIZE 1024
#define BATCH_SIZE 65536
/* A burst can fill a batch before the writer has had a turn on a processor. So a line that finds
 * no room waits, but only until the batch is this old. */
#define BATCH_PATIENCE (200 * SICP_MS)
#define RETRY_PAUSE SICP_SECOND
#define FLUSH_PATIENCE SICP_SECOND
#define TALLY_PAUSE (60 * SICP_SECOND)

struct batch {
    size_t length;
    sicp_time begun_at;
    uint64_t dropped; /* the lines that came after it was full */
    char text[BATCH_SIZE];
};

/* One batch fills while the other is written. A process has one stderr, so this is global. */
static struct batch batches[2];
static struct batch *filling; /* NULL before log_start */
static pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;
static pthread_cond_t has_lines, has_room;

/* The writer's own. */
struct gap {
    uint64_t lines; /* that are lost, and have yet to be owned up to */
    bool in_a_line; /* the last write ended in the middle of one */
};

static bool wait_until(pthread_cond_t *condition, sicp_time when)
{
    struct timespec limit = sicp_timespec(when);
    return sicp_now() < when && pthread_cond_timedwait(condition, &lock, &limit) == 0;
}

/* Returns how much was written. Whoever shares stderr may have made it non-blocking. */
static size_t write_out(struct gap *gap, const char *text, size_t length)
{
    size_t done = 0;
    while (done < length) {
        ssize_t written = write(STDERR_FILENO, text + done, length - done);
        if (written > 0)
            done += (size_t)written;
        else if (written < 0 && (errno == EAGAIN || errno == EINTR))
            poll(&(struct pollfd){.fd = STDERR_FILENO, .events = POLLOUT}, 1, -1);
        else
            break;
    }
    if (done)
        gap->in_a_line = text[done - 1] != '\n';
    return done;
}

/* False while the gap lasts. */
static bool close_gap(struct gap *gap)
{
    if (!gap->lines)
        return true;
    char note[LINE_SIZE] = "";
    sicp_append(note, sizeof(note),
                "%swarning: %" PRIu64 " %s dropped, since it could not be written; check what "
                "reads or stores it\n",
                gap->in_a_line ? "\n" : "", gap->lines,
                gap->lines == 1 ? "line of this log was" : "lines of this log were");
    if (write_out(gap, note, strlen(note)) == strlen(note))
        gap->lines = 0;
    return !gap->lines;
}

static void write_batch(struct gap *gap, const struct batch *batch)
{
    size_t done = close_gap(gap) ? write_out(gap, batch->text, batch->length) : 0;
    for (; done < batch->length; done++)
        gap->lines += batch->text[done] == '\n';
    gap->lines += batch->dropped;
    close_gap(gap);
}

static void *run(void *argument)
{
    (void)argument;
    struct gap gap = {0};
    pthread_mutex_lock(&lock);
    for (;;) {
        if (!filling->length && gap.lines)
            wait_until(&has_lines, sicp_now() + RETRY_PAUSE);
        else if (!filling->length)
            pthread_cond_wait(&has_lines, &lock);
        struct batch *batch = filling;
        filling = &batches[batch == batches];
        pthread_cond_broadcast(&has_room);
        pthread_mutex_unlock(&lock);
        write_batch(&gap, batch);
        pthread_mutex_lock(&lock);
        batch->length = 0;
        batch->dropped = 0;
        pthread_cond_broadcast(&has_room);
    }
    return NULL;
}

void log_start(void)
{
    pthread_condattr_t attributes;
    pthread_condattr_init(&attributes);
    pthread_condattr_setclock(&attributes, CLOCK_MONOTONIC);
    pthread_cond_init(&has_lines, &attributes);
    pthread_cond_init(&has_room, &attributes);
    pthread_condattr_destroy(&attributes);
    filling = batches;
    pthread_t thread;
    sicp_must(pthread_create(&thread, NULL, run, NULL) == 0 ? batches : NULL);
    pthread_setname_np(thread, "sicpd-log");
    pthread_detach(thread);
}

void log_flush(void)
{
    sicp_time limit = sicp_now() + FLUSH_PATIENCE;
    pthread_mutex_lock(&lock);
    while ((batches[0].length || batches[1].length) && wait_until(&has_room, limit))
        continue;
    pthread_mutex_unlock(&lock);
}

/* After one line is dropped, so are shorter ones: the count then stands where the gap is. */
static bool has_room_for(size_t length)
{
    return !filling->dropped && filling->length + length <= BATCH_SIZE;
}

static void queue(const char *line, size_t length)
{
    while (!has_room_for(length) && wait_until(&has_room, filling->begun_at + BATCH_PATIENCE))
        continue;
    if (!has_room_for(length)) {
        filling->dropped++;
        return;
    }
    if (!filling->length)
        filling->begun_at = sicp_now();
    memcpy(filling->text + filling->length, line, length);
    filling->length += length;
    pthread_cond_signal(&has_lines);
}

void log_line(const char *format, ...)
{
    char line[LINE_SIZE];
    va_list args;
    va_start(args, format);
    vsnprintf(line, sizeof(line), format, args);
    va_end(args);
    size_t length = strlen(line);
    for (size_t i = 0; i < length; i++)
        if ((unsigned char)line[i] < ' ' || line[i] == 0x7F)
            line[i] = '?';
    line[length++] = '\n';
    pthread_mutex_lock(&lock);
    if (filling)
        queue(line, length);
    else
        write_out(&(struct gap){0}, line, length);
    pthread_mutex_unlock(&lock);
}

void log_lines(const char *text)
{
    while (*text) {
        size_t length = strcspn(text, "\n");
        if (length > 0)
            log_line("%.*s", (int)length, text);
        text += length + (text[length] == '\n');
    }
}

void log_tally(struct log_tally *tally, const char *text)
{
    tally->count++;
    if (sicp_now() < tally->next_at)
        return;
    tally->next_at = sicp_now() + TALLY_PAUSE;
    log_line("%s (%" PRIu64 " so far)", text, tally->count);
}
