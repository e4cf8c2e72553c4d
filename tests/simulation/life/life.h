/* One random life: a town's days and nights from one seed, judged by what a manager hears. */
#ifndef LIFE_LIFE_H
#define LIFE_LIFE_H

#include "tests/simulation/life/judge.h"
#include "tests/simulation/run.h"

#define LIFE_MINUTES (2 * 24 * 60) /* the usual length */

/* With `faults` or without. Adds to `tally`, and leaves that of the result empty. */
struct run_result life_seed(struct run_plan plan, bool faults, struct life_tally *tally);

void life_print_tally(FILE *file, const struct life_tally *tally, bool faults);

#endif
