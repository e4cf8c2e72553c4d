#include "config/guess.h"

#include <ctype.h>
#include <stdbool.h>
#include <stdio.h>
#include <string.h>

#define GUESS_MAX 32

static size_t least(size_t a, size_t b)
{
    return a < b ? a : b;
}

/* Edits from one word to the other, where swapping two neighbours is one, and case is none. */
static size_t edit_distance(const char *a, size_t rows, const char *b, size_t columns)
{
    size_t cost[GUESS_MAX + 1][GUESS_MAX + 1] = {{0}};
    for (size_t i = 0; i <= rows; i++) {
        for (size_t j = 0; j <= columns; j++) {
            if (!i || !j) {
                cost[i][j] = i + j;
                continue;
            }
            bool same = tolower((unsigned char)a[i - 1]) == tolower((unsigned char)b[j - 1]);
            cost[i][j] =
                least(cost[i - 1][j - 1] + !same, least(cost[i - 1][j], cost[i][j - 1]) + 1);
            if (i > 1 && j > 1 && a[i - 1] == b[j - 2] && a[i - 2] == b[j - 1])
                cost[i][j] = least(cost[i][j], cost[i - 2][j - 2] + 1);
        }
    }
    return cost[rows][columns];
}

void config_guess_offer(struct config_guess *guess, const char *candidate)
{
    size_t typed = strlen(guess->word);
    size_t length = strlen(candidate);
    if (typed > GUESS_MAX || length > GUESS_MAX)
        return;
    size_t distance = edit_distance(guess->word, typed, candidate, length);
    bool is_prefix =
        least(typed, length) >= 4 && strncmp(guess->word, candidate, least(typed, length)) == 0;
    if ((distance > typed / 3 && !is_prefix) || (*guess->hint && distance >= guess->distance))
        return;
    guess->distance = distance;
    snprintf(guess->hint, sizeof guess->hint, " (did you mean \"%s\"?)", candidate);
}
