#include "tools/ctl/cli/output.h"

#include <ctype.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#define COLUMNS_MAX 8
#define CELL_SIZE 2048

bool ctl_error(const char *format, ...)
{
    fflush(stdout);
    fputs("sicpctl: ", stderr);
    va_list args;
    va_start(args, format);
    vfprintf(stderr, format, args);
    va_end(args);
    fputc('\n', stderr);
    return false;
}

void ctl_print_json(json_t *value)
{
    json_dumpf(value, stdout, JSON_INDENT(2));
    putchar('\n');
    json_decref(value);
}

static void cell_text(const json_t *row, const char *column, char text[CELL_SIZE])
{
    const json_t *cell = json_object_get(row, column);
    text[0] = '\0';
    if (json_is_integer(cell))
        sicp_append(text, CELL_SIZE, "%" JSON_INTEGER_FORMAT, json_integer_value(cell));
    else if (json_is_string(cell))
        sicp_append(text, CELL_SIZE, "%s", json_string_value(cell));
}

static json_t *heading_row(const char *const *columns)
{
    json_t *row = json_object();
    for (; *columns; columns++) {
        char *title = sicp_copy(*columns);
        for (char *at = title; *at; at++)
            *at = (char)toupper((unsigned char)*at);
        json_object_set_new(row, *columns, json_string(title));
        free(title);
    }
    return row;
}

/* Padding is held back until text follows it, so that no line ends in blanks. */
static void print_row(const json_t *row, const char *const *columns, const size_t *widths)
{
    size_t padding = 0;
    for (size_t i = 0; columns[i]; i++) {
        char text[CELL_SIZE];
        cell_text(row, columns[i], text);
        if (*text) {
            printf("%*s%s", (int)padding, "", text);
            padding = 0;
        }
        if (widths[i])
            padding += widths[i] - strlen(text) + 2;
    }
    putchar('\n');
}

void ctl_print_table(json_t *rows, const char *const *columns, bool heading)
{
    if (heading && json_array_size(rows))
        json_array_insert_new(rows, 0, heading_row(columns));
    size_t widths[COLUMNS_MAX] = {0};
    for (size_t row = 0; row < json_array_size(rows); row++) {
        for (size_t i = 0; columns[i]; i++) {
            char text[CELL_SIZE];
            cell_text(json_array_get(rows, row), columns[i], text);
            if (strlen(text) > widths[i])
                widths[i] = strlen(text);
        }
    }
    for (size_t row = 0; row < json_array_size(rows); row++)
        print_row(json_array_get(rows, row), columns, widths);
    json_decref(rows);
}
