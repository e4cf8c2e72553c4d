/* Finds the likeliest meaning of a mistyped word. */
#ifndef CONFIG_GUESS_H
#define CONFIG_GUESS_H

#include <stddef.h>

/* Set `word`, offer each candidate, and then `hint` is ` (did you mean "port"?)` or empty. */
struct config_guess {
    const char *word;
    size_t distance;
    char hint[96];
};
void config_guess_offer(struct config_guess *guess, const char *candidate);

#endif
