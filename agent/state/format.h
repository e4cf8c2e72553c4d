/* The state file's format, which docs/state.md describes: a JSON object on each line. Only one line
 * is held at a time, so a large fleet costs no more memory than its records. Any thread. */
#ifndef AGENT_STATE_FORMAT_H
#define AGENT_STATE_FORMAT_H

#include "engine/common/memory.h"

#include <stdio.h>

#define STATE_VERSION 1
#define STATE_LINE_MAX 65536
#define STATE_LINES_MAX 500000
#define STATE_MIB_MAX 64

/* False, with errno set, if the stream fails. The caller flushes it. */
bool state_write(FILE *stream, const struct memory *memory);

enum state_fault { STATE_WHOLE, STATE_DAMAGED, STATE_NEWER, STATE_UNREADABLE };

struct state_reading {
    struct memory *memory;  /* every sound record; never NULL, and the caller frees it */
    enum state_fault fault; /* the first */
    char problem[160];      /* that in words, to follow the file's name: "is cut short" */
};

struct state_reading state_read(FILE *stream);

#endif
