/* The command line, with the words of each --file read in at its place. */
#ifndef SIM_OPTIONS_H
#define SIM_OPTIONS_H

#include "tools/sim/words.h"

struct sim_options {
    const char *control, *log, *send, *seed, *wol;
    bool print_config, help, version;
    struct sim_words fleet; /* links and displays, in order */
    struct sim_words files; /* the texts that words point into */
};

bool sim_options_parse(struct sim_options *options, char **words, size_t count, char *error);
void sim_options_free(struct sim_options *options);
void sim_options_help(void);

#endif
