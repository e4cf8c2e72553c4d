#include "tools/ctl/import/sheet.h"

#include "tools/ctl/import/columns.h"

#define TITLE_ROWS_MAX 50

/* The header is the row near the top that has the most known headings. */
static bool find_header(const struct import_options *options, const char *text, char *delimiter,
                        uint32_t *number)
{
    size_t best = 0;
    for (const char *candidate = ",;\t|"; *candidate; candidate++) {
        struct import_table table = import_table_parse(text, *candidate, TITLE_ROWS_MAX);
        for (size_t i = 0; i < table.row_count; i++) {
            size_t score = import_header_score(options, &table.rows[i]);
            if (score > best) {
                best = score;
                *delimiter = *candidate;
                *number = table.rows[i].cells[0].row;
            }
        }
        import_table_free(&table);
    }
    return best > 0;
}

static bool refuse(const struct import *import, uint32_t row, const char *problem)
{
    config_fault_at(import->source, (struct config_origin){import->file, row}, "%s", problem);
    return false;
}

bool import_read(struct import *import, const char *text)
{
    char delimiter = ',';
    uint32_t number = 0;
    bool found = find_header(&import->options, text, &delimiter, &number);
    size_t rows_max = CONFIG_ITEMS_MAX + TITLE_ROWS_MAX + 1;
    struct import_table *table = &import->table;
    *table = import_table_parse(text, delimiter, found ? rows_max : TITLE_ROWS_MAX);
    if (table->bad_row)
        return refuse(import, table->bad_row,
                      "a quote is not closed, or not doubled inside a quoted cell; save the sheet "
                      "again from a spreadsheet program");
    size_t place = 0;
    while (place < table->row_count && table->rows[place].cells[0].row != number)
        place++;
    if (place == table->row_count || !import_header_score(&import->options, &table->rows[place]))
        return refuse(import, 0,
                      "found no header row: it needs \"Name\", and \"IP address\" or \"Serial "
                      "port\", between commas, semicolons or tabs; for other headings, give "
                      "--column HEADING=name and --column HEADING=host");
    if (place + 1 == table->row_count)
        return refuse(import, number, "there are no displays below this header");
    if (table->row_count - place - 1 > CONFIG_ITEMS_MAX) {
        config_fault_at(import->source, (struct config_origin){import->file, 0},
                        "too many rows: the limit is %d", CONFIG_ITEMS_MAX);
        return false;
    }

    import->header = &table->rows[place];
    for (size_t i = 0; i < place; i++)
        import_note(import, table->rows[i].cells[0].row, "skipped, as it is above the header");
    import_match_columns(import);
    return !import->source->fault_count;
}
