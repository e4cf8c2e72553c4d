/* Checks one line of data/commands.txt, and notes which rows of the catalogue it covered. */
#ifndef TESTS_COMMAND_LINES_H
#define TESTS_COMMAND_LINES_H

#include "tests/unit/table.h"

#include "protocol/codec.h"

#define DISPLAYS_MAX 20
#define ROWS_MAX 10

enum side { GET = 1, SET = 2 };

struct run {
    struct sicp_model *models;
    const struct sicp_model *displays[DISPLAYS_MAX]; /* of the latest "on" */
    size_t display_count;
    const struct sicp_model *whole[DISPLAYS_MAX]; /* those with an "opcodes" line */
    size_t whole_count;

    const struct table_line *line;
    const struct sicp_model *model;
    unsigned failures, failed_line;
    uint8_t covered[SICP_SETTINGS_MAX][ROWS_MAX][SICP_DIALECTS_END]; /* sides */
};

/* Checks `run->line` on each of `run->displays`. */
void command_line_check(struct run *run);

#endif
