#include "tools/ctl/cli/output.h"

#include <csv.h>
#include <ctype.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#define CELL_SIZE 2048

bool ctl_error(const char *format, ...)
{
    fflush(stdout);
    flockfile(stderr);
    fputs("sicpctl: ", stderr);
    va_list args;
    va_start(args, format);
    vfprintf(stderr, format, args);
    va_end(args);
    fputc('\n', stderr);
    funlockfile(stderr);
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
        strncat(text, json_string_value(cell), CELL_SIZE - 1);
    else if (json_is_boolean(cell))
        sicp_append(text, CELL_SIZE, json_is_true(cell) ? "true" : "false");
    for (size_t i = 0; i < json_array_size(cell); i++)
        if (json_is_string(json_array_get(cell, i)))
            sicp_append(text, CELL_SIZE, "%s%s", i ? ", " : "",
                        json_string_value(json_array_get(cell, i)));
}

static size_t width_of(const char *text)
{
    size_t characters = 0;
    for (; *text; text++)
        characters += ((unsigned char)*text & 0xC0) != 0x80;
    return characters;
}

static bool may_colour(void)
{
    const char *refusal = getenv("NO_COLOR"), *terminal = getenv("TERM");
    return isatty(STDOUT_FILENO) && !(refusal && *refusal) &&
           !(terminal && strcmp(terminal, "dumb") == 0);
}

/* The ANSI colour code for a cell, or NULL if it stays plain. */
static const char *colour_of(const char *column, const char *text)
{
    static const char *const colours[][2] = {
        {"ok", "32"}, {"warning", "1;33"}, {"critical", "1;31"}, {"unknown", "1;35"}};
    for (size_t i = 0; i < SICP_COUNT(colours) && strcmp(column, "health") == 0; i++)
        if (strcmp(text, colours[i][0]) == 0)
            return colours[i][1];
    return NULL;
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
static void print_row(const json_t *row, const char *const *columns, const size_t *widths,
                      bool coloured)
{
    size_t padding = 0;
    for (size_t i = 0; columns[i]; i++) {
        char text[CELL_SIZE];
        cell_text(row, columns[i], text);
        const char *colour = coloured ? colour_of(columns[i], text) : NULL;
        if (colour)
            printf("%*s\033[%sm%s\033[0m", (int)padding, "", colour, text);
        else if (*text)
            printf("%*s%s", (int)padding, "", text);
        if (*text)
            padding = 0;
        if (widths[i])
            padding += widths[i] - width_of(text) + 2;
    }
    putchar('\n');
}

static void widen(size_t *widths, const char *const *columns, const json_t *row)
{
    for (size_t i = 0; columns[i]; i++) {
        char text[CELL_SIZE];
        cell_text(row, columns[i], text);
        if (width_of(text) > widths[i])
            widths[i] = width_of(text);
    }
}

void ctl_print_table(json_t *rows, const char *const *columns, bool heading)
{
    json_t *titles = heading && json_array_size(rows) ? heading_row(columns) : NULL;
    size_t count = 0;
    while (columns[count])
        count++;
    size_t *widths = sicp_alloc(count, sizeof(*widths));
    bool coloured = may_colour();
    for (size_t row = 0; row < json_array_size(rows); row++)
        widen(widths, columns, json_array_get(rows, row));
    if (titles) {
        widen(widths, columns, titles);
        print_row(titles, columns, widths, coloured);
    }
    for (size_t row = 0; row < json_array_size(rows); row++)
        print_row(json_array_get(rows, row), columns, widths, coloured);
    free(widths);
    json_decref(titles);
    json_decref(rows);
}

static void print_field(const char *text, bool is_number)
{
    char guarded[CELL_SIZE + 1] = "";
    char first = text[strspn(text, " ")];
    bool is_formula = !is_number && first && strchr("=+-@\t\r", first);
    sicp_append(guarded, sizeof(guarded), "%s%s", is_formula ? "'" : "", text);
    if (strpbrk(guarded, ",;\"\t\r\n"))
        csv_fwrite(stdout, guarded, strlen(guarded));
    else
        fputs(guarded, stdout);
}

void ctl_print_csv(json_t *rows, const char *const *columns)
{
    for (size_t i = 0; columns[i]; i++)
        printf("%s%c", columns[i], columns[i + 1] ? ',' : '\n');
    for (size_t place = 0; place < json_array_size(rows); place++) {
        const json_t *row = json_array_get(rows, place);
        for (size_t i = 0; columns[i]; i++) {
            char text[CELL_SIZE];
            cell_text(row, columns[i], text);
            print_field(text, json_is_integer(json_object_get(row, columns[i])));
            putchar(columns[i + 1] ? ',' : '\n');
        }
    }
    json_decref(rows);
}

const char **ctl_columns_of(json_t *rows)
{
    json_t *seen = json_object();
    const char **columns = sicp_alloc(1, sizeof(*columns));
    for (size_t place = 0; place < json_array_size(rows); place++) {
        json_t *row = json_array_get(rows, place);
        for (void *at = json_object_iter(row); at; at = json_object_iter_next(row, at)) {
            const char *key = json_object_iter_key(at);
            size_t count = json_object_size(seen);
            if (json_object_get(seen, key))
                continue;
            json_object_set_new(seen, key, json_true());
            columns = sicp_resize(columns, count + 2, sizeof(*columns));
            columns[count] = key;
            columns[count + 1] = NULL;
        }
    }
    json_decref(seen);
    return columns;
}
