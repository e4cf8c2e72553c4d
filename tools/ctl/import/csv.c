#include "tools/ctl/import/csv.h"

#include "config/text.h"

#include <csv.h>
#include <stdlib.h>
#include <string.h>

struct parsing {
    struct import_table table;
    size_t cell_count, row_start, text_length;
    uint32_t row, column;
    uint32_t broken_row; /* the first with a line break in a cell */
};

char *import_trim(char *text)
{
    for (size_t length; (length = config_blank_length(text));)
        text += length;
    char *end = text;
    for (char *at = text; *at;) {
        size_t length = config_blank_length(at);
        at += length ? length : 1;
        end = length ? end : at;
    }
    *end = '\0';
    return text;
}

static void add_cell(void *bytes, size_t length, void *context)
{
    struct parsing *parsing = context;
    uint32_t column = parsing->column++;
    if (!length)
        return;
    char *text = memcpy(parsing->table.texts + parsing->text_length, bytes, length);
    parsing->text_length += length + 1;
    if (!parsing->broken_row && strchr(text, '\n'))
        parsing->broken_row = parsing->row;
    /* ="0123" is how exports keep a spreadsheet from dropping the zero. */
    if (length >= 3 && text[0] == '=' && text[1] == '"' && text[length - 1] == '"') {
        text[length - 1] = '\0';
        text += 2;
    }
    text = import_trim(text);
    if (!*text)
        return;
    struct import_table *table = &parsing->table;
    table->cells = sicp_grow(table->cells, parsing->cell_count, sizeof *table->cells);
    table->cells[parsing->cell_count++] = (struct import_cell){parsing->row, column, text};
}

static void end_row(int terminator, void *context)
{
    (void)terminator;
    struct parsing *parsing = context;
    struct import_table *table = &parsing->table;
    if (parsing->cell_count > parsing->row_start) {
        table->rows = sicp_grow(table->rows, table->row_count, sizeof *table->rows);
        table->rows[table->row_count++] = (struct import_row){
            .count = parsing->cell_count - parsing->row_start, .width = parsing->column};
    }
    parsing->row_start = parsing->cell_count;
    parsing->row++;
    parsing->column = 0;
}

static struct import_table parse(const char *text, char delimiter, size_t rows_max, bool strict)
{
    struct parsing parsing = {.table.texts = sicp_alloc(strlen(text) + 1, 1), .row = 1};
    struct csv_parser parser;
    csv_init(&parser, strict ? CSV_REPALL_NL | CSV_STRICT | CSV_STRICT_FINI : CSV_REPALL_NL);
    csv_set_delim(&parser, (unsigned char)delimiter);
    csv_set_blk_size(&parser, strlen(text) + 1); /* or a long cell is copied every 128 bytes */
    bool good = true;
    while (good && *text && parsing.table.row_count < rows_max) {
        size_t length = strcspn(text, "\n");
        length += text[length] == '\n';
        good = csv_parse(&parser, text, length, add_cell, end_row, &parsing) == length;
        text += length;
    }
    if (!good || csv_fini(&parser, add_cell, end_row, &parsing) != 0)
        parsing.table.bad_row = parsing.row;
    if (!strict)
        parsing.table.bad_row = parsing.broken_row;
    csv_free(&parser);

    for (size_t i = 0, start = 0; i < parsing.table.row_count; i++) {
        parsing.table.rows[i].cells = parsing.table.cells + start;
        start += parsing.table.rows[i].count;
    }
    return parsing.table;
}

/* Sheets typed by hand have bare quotes, as in 55" screen, which strict parsing refuses. The
 * lenient result is safe to use if no cell spans lines, for then no stray quote has swallowed a
 * row. */
struct import_table import_table_parse(const char *text, char delimiter, size_t rows_max)
{
    struct import_table table = parse(text, delimiter, rows_max, true);
    uint32_t bad_row = table.bad_row;
    if (!bad_row)
        return table;
    import_table_free(&table);
    table = parse(text, delimiter, rows_max, false);
    if (table.bad_row && table.bad_row < bad_row)
        table.bad_row = bad_row;
    return table;
}

void import_table_free(struct import_table *table)
{
    free(table->rows);
    free(table->cells);
    free(table->texts);
    *table = (struct import_table){0};
}
