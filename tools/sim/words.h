/* The small syntax that the command line, fleet files and control lines share. */
#ifndef SIM_WORDS_H
#define SIM_WORDS_H

#include "tools/sim/state.h"

/* Pointers into text that belongs to the caller. Starts out zeroed. */
struct sim_words {
    char **items;
    size_t count, room;
};

void sim_words_add(struct sim_words *words, char *word);
void sim_words_free(struct sim_words *words);

/* Cuts `text` up at blanks, in place. Quotes keep blanks, and # starts a comment. False if a quote
 * is not closed on its line. */
bool sim_words_split(struct sim_words *words, char *text);

/* Cuts `text` up at commas, in place. */
void sim_words_split_commas(struct sim_words *words, char *text);

/* If the word is `key`=VALUE returns the value, if it is the bare key "yes", else NULL. */
const char *sim_word_value(const char *word, const char *key);

bool sim_parse_number(const char *text, int min, int max, int *number);

/* Pairs of hex digits, with or without blanks, colons or hyphens between them. */
bool sim_parse_hex(const char *text, struct sim_bytes *bytes);

/* Writes the reason to `error`, of SIM_ERROR_SIZE, and returns false. */
bool sim_fail(char *error, const char *format, ...) SICP_PRINTF(2, 3);

/* Puts a place or a name before the reason that is in `error`, and returns false. */
bool sim_fail_at(char *error, const char *place);

#endif
