#include "tools/ctl/import/columns.h"

#include "protocol/link/gateway.h"
#include "tools/ctl/import/hours.h"

#include <ctype.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

#define COLUMNS_MAX 16384 /* as in spreadsheet programs */
#define HOST_NAMES "hostname dnsname fqdn"
#define CHOSEN 0 /* the rank of a column that --column names */

static const struct config_key sheet_keys[] = {{.name = "group"}, {.name = "opening_hours"}, {0}};

/* The column headings that stand for each key, in lower case without blanks or punctuation. The
 * least ambiguous come first: where a sheet has two for one key, the earlier in this list is used.
 * Every key's own name is a heading too. */
static const struct alias {
    const char *key;
    const char *headings;
    enum import_use use;
} aliases[] = {
    {"site", .headings = "site sitename shop shopname store storename branch"},
    {"name",
     .headings = "name displayname screenname monitorname devicename display screen monitor label"},
    {"index", .headings = "index snmpindex"},
    {"location", .headings = "location room place position site area"},
    {"host", .headings = "ipaddress ip ipaddr ipv4address ipv4 ipv6address ipv6 iphost hostip "
                         "ipaddresshostname host " HOST_NAMES " networkaddress address"},
    {"port", .headings = "tcpport sicpport controlport ipport port"},
    {"device", .headings = "serialport serialdevice rs232port comport rs232 tty device"},
    {"baud", .headings = "baudrate baud"},
    {"id", .headings = "monitorid sicpid setid id"},
    {"mac", .headings = "macaddress macaddr mac ethernetaddress"},
    {"serial_code", .headings = "serialcode serialnumber serialno serialnr sn serial"},
    {"dialect", .headings = "dialect sicpdialect"},
    {"timeout_ms", .headings = "timeoutms"},
    {"expect_power", .headings = "expectpower expectedpower"},
    {"expect_source", .headings = "expectsource expectedsource expectedinput"},
    {"expect_hours", .headings = "expecthours expectedhours"},
    {"timeout_ms", "timeout", IMPORT_LENIENT},
    {"boot_limit", "bootlimit", IMPORT_LENIENT},
    {"in_service", "inservice", IMPORT_LENIENT},
    {"switching", "switching", IMPORT_LENIENT},
    {"special_days", "specialdays holidays", IMPORT_LENIENT},
    {"timezone", "timezone tz", IMPORT_LENIENT},
    {"opening_hours",
     "openinghours openingtimes openhours businesshours tradinghours storehours shophours hours",
     IMPORT_LENIENT},
    {"group", "group groups groupname", IMPORT_LENIENT},
};

bool import_is_key(const struct config_key *key, const char *name)
{
    return key && strcmp(key->name, name) == 0;
}

/* `settings` is a group of its own, which no cell can hold. */
static const struct config_key *key_named(const char *name)
{
    const struct config_key *const tables[] = {config_display_keys, sheet_keys};
    for (size_t i = 0; i < SICP_COUNT(tables); i++)
        for (const struct config_key *key = tables[i]; key->name; key++)
            if (key->kind != CONFIG_KIND_GROUP && sicp_same_name(key->name, name))
                return key;
    return NULL;
}

struct folded {
    char text[128];
};

static struct folded fold(const char *text, size_t length)
{
    struct folded folded = {""};
    for (size_t i = 0, used = 0; i < length && used + 1 < sizeof folded.text; i++) {
        size_t blank = config_blank_length(text + i);
        if (blank)
            i += blank - 1;
        else if (!ispunct((unsigned char)text[i]))
            folded.text[used++] = (char)tolower((unsigned char)text[i]);
    }
    return folded;
}

/* The word's place in the list, from 1; or zero. */
static size_t place_among(const char *word, const char *list)
{
    size_t length = strlen(word);
    for (size_t place = 1; *list; place++, list += strcspn(list, " "), list += *list == ' ')
        if (strcspn(list, " ") == length && strncmp(list, word, length) == 0)
            return place;
    return 0;
}

static bool is_headed(const char *heading, const char *list)
{
    return place_among(fold(heading, strcspn(heading, "(")).text, list);
}

static struct import_column match_folded(const struct import_options *options, const char *folded)
{
    for (const struct alias *alias = aliases; alias < aliases + SICP_COUNT(aliases); alias++) {
        size_t rank = place_among(folded, alias->headings);
        if (rank && (options->sites || strcmp(alias->key, "site") != 0))
            return (struct import_column){key_named(alias->key), rank, .use = alias->use};
    }
    return (struct import_column){key_named(folded), .rank = 1};
}

static size_t heading_length(const char *choice)
{
    return (size_t)(strrchr(choice, '=') - choice);
}

/* Nothing is left of a heading such as "#" once it is folded. */
static bool chooses(const char *choice, const char *heading, size_t length)
{
    struct folded folded = fold(heading, length);
    if (!*folded.text)
        return heading_length(choice) == length && strncmp(choice, heading, length) == 0;
    return strcmp(folded.text, fold(choice, heading_length(choice)).text) == 0;
}

char *import_check_choice(const struct import_options *options)
{
    const char *choice = options->columns[options->column_count - 1];
    if (!strchr(choice, '=') || !heading_length(choice))
        return sicp_printf("--column takes HEADING=KEY, such as \"Shop=site\" or \"ID=none\"");
    for (size_t i = 0; i + 1 < options->column_count; i++)
        if (chooses(options->columns[i], choice, heading_length(choice)))
            return sicp_printf("--column %s names a heading again; give it once",
                               config_excerpt(choice).text);
    const char *name = strrchr(choice, '=') + 1;
    if (key_named(name) || strcasecmp(name, "none") == 0)
        return NULL;
    struct config_guess guess = {.word = name};
    for (const struct config_key *key = config_display_keys; key->name; key++)
        if (key->kind != CONFIG_KIND_GROUP)
            config_guess_offer(&guess, key->name);
    for (const struct config_key *key = sheet_keys; key->name; key++)
        config_guess_offer(&guess, key->name);
    return sicp_printf("--column: a column cannot be %s%s; use a key of a display, group, "
                       "opening_hours or none",
                       config_excerpt(name).text, guess.hint);
}

/* Tries the whole heading, then the part before a bracket: "Timeout (ms)" matches only with its
 * brackets, and "MAC (LAN)" only without. */
static struct import_column match_heading(const struct import_options *options, const char *heading)
{
    size_t length = strlen(heading);
    for (size_t i = 0; i < options->column_count; i++)
        if (chooses(options->columns[i], heading, length))
            return (struct import_column){key_named(strrchr(options->columns[i], '=') + 1),
                                          .rank = CHOSEN};
    struct import_column match = match_folded(options, fold(heading, length).text);
    if (match.key || !strchr(heading, '('))
        return match;
    return match_folded(options, fold(heading, strcspn(heading, "(")).text);
}

static bool holds_host_names(const struct config_key *key, const char *heading)
{
    return import_is_key(key, "host") && is_headed(heading, HOST_NAMES);
}

/* A header has two known headings at least, of which one names the displays. Any row with a column
 * for the name goes before one that has only host names. */
size_t import_header_score(const struct import_options *options, const struct import_row *row)
{
    size_t known = 0;
    bool has_name = false, has_host_name = false;
    for (size_t i = 0; i < row->count && row->width <= COLUMNS_MAX; i++) {
        const struct config_key *key = match_heading(options, row->cells[i].text).key;
        known += key != NULL;
        has_name |= import_is_key(key, "name");
        has_host_name |= holds_host_names(key, row->cells[i].text);
    }
    if (known < 2)
        return 0;
    return has_name ? COLUMNS_MAX + known : has_host_name ? known : 0;
}

static bool is_gateway_kind(const char *text)
{
    enum sicp_gateway_kind kind;
    return sicp_gateway_parse(text, &kind);
}

static bool is_week(const char *text)
{
    struct import_hours hours;
    return !import_hours_parse(text, &hours);
}

static bool has_cell(const struct import *import, uint32_t column, bool (*fits)(const char *text))
{
    for (const struct import_row *row = import->header + 1;
         row < import->table.rows + import->table.row_count; row++)
        for (size_t i = 0; i < row->count; i++)
            if (row->cells[i].column == column && fits(row->cells[i].text))
                return true;
    return false;
}

/* In most inventories "Gateway" is an IP router, and "Hours" how long a screen has run. Such a
 * column is read only if a cell says otherwise. */
static bool is_something_else(const struct import *import, const struct config_key *key,
                              const struct import_cell *heading)
{
    if (import_is_key(key, "gateway"))
        return !has_cell(import, heading->column, is_gateway_kind);
    return is_headed(heading->text, "hours") && !has_cell(import, heading->column, is_week);
}

static struct import_column match_column(const struct import *import,
                                         const struct import_cell *heading)
{
    struct import_column column = match_heading(&import->options, heading->text);
    if (column.rank != CHOSEN && is_something_else(import, column.key, heading))
        column.key = NULL;
    column.heading = heading->text;
    return column;
}

static int compare_columns(const struct import_column *a, const struct import_column *b)
{
    return a->use != b->use ? (int)a->use - (int)b->use : (int)a->rank - (int)b->rank;
}

/* Beside a better column for the host, "Address" is the street's. */
static bool can_be_spare(const struct import_column *column)
{
    return import_is_key(column->key, "location") ||
           (import_is_key(column->key, "host") && !is_headed(column->heading, "address"));
}

#define TIE "columns %s and %s both give the %s; rename or remove one"

/* Leaves the key to one column, and its spares. */
static void choose_column(struct import *import, const struct config_key *key)
{
    struct import_column *end = import->columns + import->header->width, *best = NULL;
    for (struct import_column *column = import->columns; column < end; column++)
        if (column->key == key && (!best || compare_columns(column, best) < 0))
            best = column;
    uint32_t row = import->header->cells[0].row;
    for (struct import_column *column = import->columns; best && column < end; column++) {
        if (column->key != key || column == best)
            continue;
        bool ties = compare_columns(column, best) == 0;
        if (ties && best->use == IMPORT_LENIENT) {
            import_warn(import, row, TIE, config_excerpt(best->heading).text,
                        config_excerpt(column->heading).text, key->name);
        } else if (ties) {
            config_fault_at(import->source, (struct config_origin){import->file, row}, TIE,
                            config_excerpt(best->heading).text,
                            config_excerpt(column->heading).text, key->name);
        }
        if (can_be_spare(column))
            column->use = IMPORT_SPARE;
        else
            column->key = NULL;
    }
}

bool import_has_column(const struct import *import, const char *name)
{
    for (uint32_t i = 0; i < import->header->width; i++)
        if (import_is_key(import->columns[i].key, name))
            return true;
    return false;
}

static const struct import_column *find_host_names(const struct import *import)
{
    for (const struct import_column *column = import->columns;
         column < import->columns + import->header->width; column++)
        if (holds_host_names(column->key, column->heading))
            return column;
    return NULL;
}

static void check_options(const struct import *import)
{
    const struct import_row *header = import->header;
    struct config_origin origin = {import->file, header->cells[0].row};
    for (size_t i = 0; i < import->options.column_count; i++) {
        const char *choice = import->options.columns[i];
        size_t place = 0;
        while (place < header->count &&
               !chooses(choice, header->cells[place].text, strlen(header->cells[place].text)))
            place++;
        if (place == header->count)
            config_fault_at(import->source, origin,
                            "--column %s names no heading of this row; spell it as the sheet does",
                            config_excerpt(choice).text);
    }
    if (import->options.sites && !import_has_column(import, "site"))
        config_fault_at(import->source, origin,
                        "--sites needs a Site column; if it has another heading, give --column "
                        "HEADING=site");
}

static void note_column(const struct import *import, const struct import_column *column)
{
    uint32_t row = import->header->cells[0].row;
    struct config_excerpt heading = config_excerpt(column->heading);
    if (!column->key) {
        import_note(import, row, "column %s is ignored", heading.text);
        return;
    }
    bool is_guess = column->rank != CHOSEN, is_id = import_is_key(column->key, "id");
    char remark[sizeof heading.text + 128] = "";
    if (is_id)
        sicp_append(remark, sizeof remark, ", the SICP monitor id");
    if (import_is_key(column->key, "opening_hours"))
        sicp_append(remark, sizeof remark, ", in which a display is expected to be on");
    if (column->use == IMPORT_SPARE)
        sicp_append(remark, sizeof remark, " where a display has no other");
    if (column == import->host_names)
        sicp_append(remark, sizeof remark, ", and as name");
    if (is_guess && is_headed(column->heading, "site") && !import_is_key(column->key, "site"))
        sicp_append(remark, sizeof remark, "; --sites makes sites of it");
    /* Inventories have these for a row's number, a switch's port and an operating system. */
    if (is_guess && is_headed(column->heading, "id port platform")) {
        bool is_word = !strpbrk(column->heading, " (") && config_is_printable(column->heading);
        sicp_append(remark, sizeof remark, "; if it is something else, give --column %s=none",
                    is_word ? column->heading : heading.text);
    }
    if (*remark || !sicp_same_name(column->heading, column->key->name))
        import_note(import, row, "column %s is read as %s%s", heading.text, column->key->name,
                    remark);
}

static void note_columns(const struct import *import)
{
    const struct import_row *header = import->header;
    bool *filled = sicp_alloc(header->width, sizeof *filled);
    for (const struct import_row *row = header + 1;
         row < import->table.rows + import->table.row_count; row++)
        for (size_t i = 0; i < row->count && row->cells[i].column < header->width; i++)
            filled[row->cells[i].column] = true;

    for (uint32_t i = 0; i < header->width; i++)
        if (import->columns[i].heading)
            note_column(import, &import->columns[i]);
        else if (filled[i])
            import_note(import, header->cells[0].row, "column %u has no heading and is ignored",
                        i + 1);
    free(filled);
}

void import_match_columns(struct import *import)
{
    const struct import_row *header = import->header;
    import->columns = sicp_alloc(header->width, sizeof *import->columns);
    for (size_t i = 0; i < header->count; i++)
        import->columns[header->cells[i].column] = match_column(import, &header->cells[i]);
    for (const struct config_key *key = config_display_keys; key->name; key++)
        choose_column(import, key);
    choose_column(import, key_named("opening_hours")); /* but every column of groups is read */
    if (!import_has_column(import, "name"))
        import->host_names = find_host_names(import);
    check_options(import);
    note_columns(import);
}
