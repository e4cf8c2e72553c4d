#include "tools/ctl/import/sheet.h"

#include "protocol/link/gateway.h"

#include <ctype.h>
#include <stdarg.h>
#include <stdlib.h>
#include <string.h>

#define TITLE_ROWS_MAX 50
#define COLUMNS_MAX 16384 /* as in spreadsheet programs */
#define HEADING_SIZE 48

/* The column headings that stand for each key, in lower case without blanks or punctuation. The
 * least ambiguous come first: where a sheet has two for one key, the earlier in this list is used.
 * Every key's own name is a heading too. */
static const struct {
    const char *key;
    const char *headings;
} aliases[] = {
    {"name", "name displayname screenname monitorname devicename display screen monitor label"},
    {"index", "index snmpindex"},
    {"location", "location room place position site area"},
    {"host",
     "ipaddress ip ipaddr ipv4address ipv4 ipv6address ipv6 iphost hostip ipaddresshostname "
     "host hostname dnsname fqdn networkaddress address"},
    {"port", "tcpport sicpport controlport ipport port"},
    {"device", "serialport serialdevice rs232port comport rs232 tty device"},
    {"baud", "baudrate baud"},
    {"id", "monitorid sicpid setid id"},
    {"mac", "macaddress macaddr mac ethernetaddress"},
    {"serial_code", "serialcode serialnumber serialno serialnr sn serial"},
    {"dialect", "dialect sicpdialect"},
    {"timeout_ms", "timeoutms"},
    {"expect_power", "expectpower expectedpower"},
    {"expect_source", "expectsource expectedsource expectedinput"},
    {"expect_hours", "expecthours expectedhours"},
};

struct match {
    const struct config_key *key;
    size_t rank; /* the heading's place among the key's aliases; the lowest wins */
};

static void fold(const char *text, size_t length, char folded[HEADING_SIZE])
{
    size_t used = 0;
    for (size_t i = 0; i < length && used + 1 < HEADING_SIZE; i++) {
        size_t blank = config_blank_length(text + i);
        if (blank)
            i += blank - 1;
        else if (!ispunct((unsigned char)text[i]))
            folded[used++] = (char)tolower((unsigned char)text[i]);
    }
    folded[used] = '\0';
}

static struct match match_folded(const char *folded)
{
    size_t length = strlen(folded);
    for (size_t i = 0; i < SICP_COUNT(aliases); i++) {
        const char *at = aliases[i].headings;
        for (size_t rank = 0; *at; rank++, at += strcspn(at, " "), at += *at == ' ')
            if (strcspn(at, " ") == length && strncmp(at, folded, length) == 0)
                return (struct match){config_key_find(config_display_keys, aliases[i].key), rank};
    }
    for (const struct config_key *key = config_display_keys; key->name; key++)
        if (sicp_same_name(key->name, folded))
            return (struct match){key, 0};
    return (struct match){0};
}

/* Tries the whole heading, then the part before a bracket: "Timeout (ms)" matches only with its
 * brackets, and "MAC (LAN)" only without. */
static struct match match_heading(const char *heading)
{
    char folded[HEADING_SIZE];
    fold(heading, strlen(heading), folded);
    struct match match = match_folded(folded);
    if (match.key || !strchr(heading, '('))
        return match;
    fold(heading, strcspn(heading, "("), folded);
    return match_folded(folded);
}

/* The number of known headings in the row; zero unless one of them is for the display's name. */
static size_t header_score(const struct import_row *row)
{
    size_t known = 0;
    bool has_name = false;
    for (size_t i = 0; i < row->count && row->width <= COLUMNS_MAX; i++) {
        const struct config_key *key = match_heading(row->cells[i].text).key;
        known += key != NULL;
        has_name |= key && strcmp(key->name, "name") == 0;
    }
    return has_name ? known : 0;
}

/* The header is the row near the top that has the most known headings, and two at least. */
static bool find_header(const char *text, char *delimiter, uint32_t *number)
{
    size_t best = 1;
    for (const char *candidate = ",;\t|"; *candidate; candidate++) {
        struct import_table table = import_table_parse(text, *candidate, TITLE_ROWS_MAX);
        for (size_t i = 0; i < table.row_count; i++) {
            size_t score = header_score(&table.rows[i]);
            if (score > best) {
                best = score;
                *delimiter = *candidate;
                *number = table.rows[i].cells[0].row;
            }
        }
        import_table_free(&table);
    }
    return best > 1;
}

void import_note(const struct import *import, uint32_t row, const char *format, ...)
{
    fprintf(import->notes, "%s%u: ", import->source->prefixes[import->file], row);
    va_list args;
    va_start(args, format);
    vfprintf(import->notes, format, args);
    va_end(args);
    fputc('\n', import->notes);
}

static void choose_column(struct import *import, const struct match *matches,
                          const struct config_key *key)
{
    const struct import_row *header = import->header;
    size_t best = header->count;
    for (size_t i = 0; i < header->count; i++)
        if (matches[i].key == key &&
            (best == header->count || matches[i].rank < matches[best].rank))
            best = i;
    if (best == header->count)
        return;
    import->keys[header->cells[best].column] = key;
    for (size_t i = best + 1; i < header->count; i++)
        if (matches[i].key == key && matches[i].rank == matches[best].rank)
            config_fault_at(import->source,
                            (struct config_origin){import->file, header->cells[i].row},
                            "columns %s and %s both give the %s; rename or remove one",
                            config_excerpt(header->cells[best].text).text,
                            config_excerpt(header->cells[i].text).text, key->name);
}

static void note_columns(const struct import *import)
{
    const struct import_row *header = import->header;
    uint32_t number = header->cells[0].row;
    bool *unnamed = sicp_alloc(header->width, sizeof *unnamed);
    for (const struct import_row *row = header + 1;
         row < import->table.rows + import->table.row_count; row++)
        for (size_t i = 0; i < row->count && row->cells[i].column < header->width; i++)
            unnamed[row->cells[i].column] = true;

    for (size_t i = 0; i < header->count; i++) {
        const struct import_cell *cell = &header->cells[i];
        const struct config_key *key = import->keys[cell->column];
        unnamed[cell->column] = false;
        if (!key)
            import_note(import, number, "column %s is ignored", config_excerpt(cell->text).text);
        else if (!sicp_same_name(cell->text, key->name) || strcmp(key->name, "id") == 0)
            import_note(import, number, "column %s is read as %s", config_excerpt(cell->text).text,
                        strcmp(key->name, "id") == 0 ? "id, the SICP monitor id" : key->name);
    }
    for (uint32_t column = 0; column < header->width; column++)
        if (unnamed[column])
            import_note(import, number, "column %u has no heading and is ignored", column + 1);
    free(unnamed);
}

/* In most inventories a "Gateway" column holds the addresses of IP routers. It is taken for our
 * `gateway` key only if a cell names a kind of serial gateway. */
static bool holds_gateway_kinds(const struct import *import, uint32_t column)
{
    enum sicp_gateway_kind kind;
    for (const struct import_row *row = import->header + 1;
         row < import->table.rows + import->table.row_count; row++)
        for (size_t i = 0; i < row->count; i++)
            if (row->cells[i].column == column && sicp_gateway_parse(row->cells[i].text, &kind))
                return true;
    return false;
}

static struct match match_column(const struct import *import, const struct import_cell *heading)
{
    struct match match = match_heading(heading->text);
    bool gateway = match.key && strcmp(match.key->name, "gateway") == 0;
    return gateway && !holds_gateway_kinds(import, heading->column) ? (struct match){0} : match;
}

static void match_columns(struct import *import)
{
    const struct import_row *header = import->header;
    struct match *matches = sicp_alloc(header->count, sizeof *matches);
    for (size_t i = 0; i < header->count; i++)
        matches[i] = match_column(import, &header->cells[i]);
    import->keys = sicp_alloc(header->width, sizeof *import->keys);
    for (const struct config_key *key = config_display_keys; key->name; key++)
        choose_column(import, matches, key);
    free(matches);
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
    bool found = find_header(text, &delimiter, &number);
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
    if (place == table->row_count || !header_score(&table->rows[place]))
        return refuse(import, 0,
                      "found no header row: it needs \"Name\", and \"IP address\" or \"Serial "
                      "port\", between commas, semicolons or tabs");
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
    match_columns(import);
    note_columns(import);
    return !import->source->fault_count;
}

void import_free(struct import *import)
{
    import_table_free(&import->table);
    free(import->keys);
}
