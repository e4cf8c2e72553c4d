/* One random run: a site, its mishaps and its managers, all from one seed. */
#ifndef SIMULATION_RUN_H
#define SIMULATION_RUN_H

#include "tests/simulation/oracle/oracle.h"

struct run_plan {
    uint64_t seed;
    unsigned displays; /* zero leaves it to the seed */
    unsigned minutes;  /* of which the last fifth is mostly quiet */
    struct trace trace;
};

struct run_result {
    struct breach breach;
    struct tally tally;
    unsigned displays;
    sicp_time duration;
    uint64_t frames, digest;
};

struct run_result run_seed(struct run_plan plan);

#endif
