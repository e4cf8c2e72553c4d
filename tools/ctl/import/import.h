/* sicpctl import: a spreadsheet of displays to configuration. docs/import.md is its manual. */
#ifndef CTL_IMPORT_H
#define CTL_IMPORT_H

#include "tools/ctl/import/context.h"

/* argv[0] is "import". Returns the exit code: 0, 1 for a failure, 2 for bad usage. */
int ctl_import(int argc, char **argv);

struct ctl_import_job {
    const char *sheet;
    const char *existing; /* NULL to start from nothing */
    const struct config_files *files;
    FILE *out;      /* gets a whole valid configuration, or nothing */
    FILE *messages; /* gets faults and notes */
    struct import_options options;
};

bool ctl_import_run(const struct ctl_import_job *job);

#endif
