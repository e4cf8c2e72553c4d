#include "tools/ctl/cli/output.h"

#include "config/text.h"

#include <csv.h>
#include <ctype.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#define ESCAPE_LENGTH 6 /* of \u202E */

/* The length of the character at `text` if it has to be escaped, else zero. */
static size_t turning_length(const char *text, uint32_t *code)
{
    size_t length = config_character(text, code);
    return config_turns_text(*code) ? length : 0;
}

static void put_text(FILE *stream, const char *text)
{
    const char *plain = text;
    while (*text) {
        uint32_t code;
        size_t length = (unsigned char)*text < 0x80 ? 0 : turning_length(text, &code);
        if (!length) {
            text++;
            continue;
        }
        fprintf(stream, "%.*s\\u%04X", (int)(text - plain), plain, code);
        plain = text += length;
    }
    fputs(plain, stream);
}

SICP_PRINTF(2, 0) static void put_formatted(FILE *stream, const char *format, va_list args)
{
    char *text;
    put_text(stream, sicp_must(vasprintf(&text, format, args) < 0 ? NULL : text));
    free(text);
}

void ctl_print(FILE *stream, const char *format, ...)
{
    va_list args;
    va_start(args, format);
    put_formatted(stream, format, args);
    va_end(args);
}

bool ctl_error(const char *format, ...)
{
    fflush(stdout);
    flockfile(stderr);
    fputs("sicpctl: ", stderr);
    va_list args;
    va_start(args, format);
    put_formatted(stderr, format, args);
    va_end(args);
    fputc('\n', stderr);
    funlockfile(stderr);
    return false;
}

static void print_json(json_t *value, size_t flags)
{
    char *text = json_dumps(value, flags);
    put_text(stdout, text ? text : "");
    putchar('\n');
    free(text);
    json_decref(value);
}

void ctl_print_json(json_t *value)
{
    print_json(value, JSON_INDENT(2));
}

void ctl_print_json_line(json_t *value)
{
    print_json(value, 0);
}

char *ctl_join(const json_t *texts, const char *separator)
{
    char *text;
    size_t length;
    FILE *out = sicp_must(open_memstream(&text, &length));
    for (size_t i = 0; i < json_array_size(texts); i++)
        if (json_is_string(json_array_get(texts, i)))
            fprintf(out, "%s%s", i ? separator : "", json_string_value(json_array_get(texts, i)));
    return sicp_must(fclose(out) == 0 ? text : NULL);
}

const char *ctl_fit_cell(char *whole, char text[CTL_CELL_SIZE])
{
    size_t length = strnlen(whole, CTL_CELL_SIZE - sizeof("..."));
    while (length && ((unsigned char)whole[length] & 0xC0) == 0x80)
        length--;
    snprintf(text, CTL_CELL_SIZE, "%.*s%s", (int)length, whole, whole[length] ? "..." : "");
    free(whole);
    return text;
}

/* The caller frees it. */
static char *cell_text(const json_t *row, const char *column)
{
    const json_t *cell = json_object_get(row, column);
    if (json_is_integer(cell))
        return sicp_printf("%" JSON_INTEGER_FORMAT, json_integer_value(cell));
    if (json_is_string(cell))
        return sicp_copy(json_string_value(cell));
    if (json_is_boolean(cell))
        return sicp_copy(json_is_true(cell) ? "true" : "false");
    return ctl_join(cell, ", ");
}

static size_t width_of(const char *text)
{
    size_t characters = 0;
    for (uint32_t code; *text; text++)
        characters += (unsigned char)*text >= 0xC0 && turning_length(text, &code)
                          ? ESCAPE_LENGTH
                          : ((unsigned char)*text & 0xC0) != 0x80;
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

/* Row 0 is the heading. */
static const char *text_at(const struct ctl_table *table, size_t row, size_t column,
                           char text[CTL_CELL_SIZE])
{
    if (row > 0)
        return table->cell(table, row - 1, column, text);
    snprintf(text, CTL_CELL_SIZE, "%s", table->columns[column]);
    for (char *at = text; *at; at++)
        *at = (char)toupper((unsigned char)*at);
    return text;
}

/* Padding is held back until text follows it, so that no line ends in blanks. */
static void print_row(const struct ctl_table *table, size_t row, const size_t *widths,
                      bool coloured)
{
    size_t padding = 0;
    for (size_t i = 0; table->columns[i]; i++) {
        char room[CTL_CELL_SIZE];
        const char *text = text_at(table, row, i, room);
        const char *colour = coloured ? colour_of(table->columns[i], text) : NULL;
        for (; *text && padding > 0; padding--)
            putchar(' ');
        if (colour)
            printf("\033[%sm%s\033[0m", colour, text);
        else
            put_text(stdout, text);
        if (widths[i])
            padding += widths[i] - width_of(text) + 2;
    }
    putchar('\n');
}

void ctl_print_cells(const struct ctl_table *table, bool heading)
{
    size_t first = heading && table->row_count ? 0 : 1, count = 0;
    while (table->columns[count])
        count++;
    size_t *widths = sicp_alloc(count, sizeof(*widths));
    for (size_t row = first; row <= table->row_count; row++) {
        for (size_t i = 0; i < count; i++) {
            char room[CTL_CELL_SIZE];
            size_t width = width_of(text_at(table, row, i, room));
            widths[i] = width > widths[i] ? width : widths[i];
        }
    }
    bool coloured = may_colour();
    for (size_t row = first; row <= table->row_count; row++)
        print_row(table, row, widths, coloured);
    free(widths);
}

static const char *json_cell(const struct ctl_table *table, size_t row, size_t column,
                             char text[CTL_CELL_SIZE])
{
    return ctl_fit_cell(cell_text(json_array_get(table->rows, row), table->columns[column]), text);
}

void ctl_print_table(json_t *rows, const char *const *columns, bool heading)
{
    ctl_print_cells(&(struct ctl_table){columns, rows, json_array_size(rows), json_cell}, heading);
    json_decref(rows);
}

static void print_field(const char *text, bool is_number)
{
    char first = text[strspn(text, " ")];
    bool is_formula = !is_number && first && strchr("=+-@\t\r", first);
    char *field = sicp_printf("%s%s", is_formula ? "'" : "", text);
    if (strpbrk(field, ",;\"\t\r\n")) {
        size_t length = csv_write(NULL, 0, field, strlen(field));
        char *quoted = sicp_alloc(length + 1, 1);
        csv_write(quoted, length, field, strlen(field));
        free(field);
        field = quoted;
    }
    put_text(stdout, field);
    free(field);
}

void ctl_print_csv(json_t *rows, const char *const *columns)
{
    for (size_t i = 0; columns[i]; i++)
        printf("%s%c", columns[i], columns[i + 1] ? ',' : '\n');
    for (size_t place = 0; place < json_array_size(rows); place++) {
        const json_t *row = json_array_get(rows, place);
        for (size_t i = 0; columns[i]; i++) {
            char *text = cell_text(row, columns[i]);
            print_field(text, json_is_integer(json_object_get(row, columns[i])));
            free(text);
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
