/* What all parts of one run share: its time, its random numbers and its trace. */
#ifndef SIMULATION_STAGE_H
#define SIMULATION_STAGE_H

#include "protocol/codec.h"
#include "tests/simulation/agenda.h"
#include "tests/simulation/chance.h"

#include <stdio.h>

#define MINUTE (60 * SICP_SECOND)
#define HOUR (60 * MINUTE)
#define DAY (24 * HOUR)
#define ANY_WIRE 0

/* Which part of a run is printed. Zeroed, none. */
struct trace {
    FILE *file;
    sicp_time from;
    unsigned wire;
    bool brief; /* without frames and connections */
};

struct stage {
    struct agenda agenda;
    struct chance chance;
    struct trace trace;
    struct sicp_model *models;
    unsigned units_made;
    uint64_t frames; /* that the engine has written */
    uint64_t digest; /* of those frames and their times */
};

static inline sicp_time stage_now(const struct stage *stage)
{
    return stage->agenda.now;
}

static inline bool stage_traces(const struct stage *stage, unsigned wire)
{
    const struct trace *trace = &stage->trace;
    return trace->file && stage_now(stage) >= trace->from &&
           (trace->wire == ANY_WIRE || wire == ANY_WIRE || wire == trace->wire);
}

static inline bool stage_traces_frames(const struct stage *stage, unsigned wire)
{
    return stage_traces(stage, wire) && !stage->trace.brief;
}

void stage_print(const struct stage *stage, const char *format, ...) SICP_PRINTF(2, 3);

/* The arguments are worked out only for a line that is printed, so they must change nothing. */
#define TRACE(stage, wire, ...)                                                                    \
    (stage_traces(stage, wire) ? stage_print(stage, __VA_ARGS__) : (void)0)

#define TRACE_FRAMES(stage, wire, ...)                                                             \
    (stage_traces_frames(stage, wire) ? stage_print(stage, __VA_ARGS__) : (void)0)

struct words {
    char text[256];
};

/* "input-source=hdmi1", "schedule-start-hour.3=7" */
struct words words_of_change(struct sicp_change change);
struct words words_of_bytes(const uint8_t *bytes, size_t length);

static inline double seconds(sicp_time time)
{
    return (double)time / SICP_SECOND;
}

/* The id of a setting that the catalogue is known to have. */
uint16_t setting_named(const char *name);

#endif
