/* One random run of sites: an estate's days around a change of the clocks, from one seed. */
#ifndef SITES_SITES_H
#define SITES_SITES_H

#include "tests/simulation/run.h"
#include "tests/simulation/sites/referee.h"

#define SITES_MINUTES (3 * 24 * 60) /* the usual length */

/* Adds to `tally`, and leaves that of the result empty. The seed chooses the displays. */
struct run_result sites_seed(struct run_plan plan, struct sites_tally *tally);

void sites_print_tally(FILE *file, const struct sites_tally *tally);

#endif
