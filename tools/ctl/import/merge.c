#include "tools/ctl/import/merge.h"

#include "config/address.h"
#include "config/print.h"
#include "protocol/link/gateway.h"
#include "tools/ctl/import/cell.h"

#include <stdlib.h>
#include <string.h>

struct merge {
    struct import *import;
    const struct config *existing;
    const config_setting_t *
        *unclaimed; /* each existing display's setting, until a row matches it */
    config_setting_t *list;
    unsigned added, matched;
};

static bool is(const struct config_key *key, const char *name)
{
    return key && strcmp(key->name, name) == 0;
}

/* The configuration key that a cell gives a value for; NULL if the cell is to be ignored. */
static const struct config_key *key_of(const struct import *import, const struct import_cell *cell)
{
    const struct config_key *key = import->keys[cell->column];
    if (is(key, "name") || is(key, "location"))
        return key;
    if (import_is_placeholder(cell->text))
        return NULL;
    /* Some sheets list serial ports under "Address", "Port" or "Serial". A path gives them away. */
    if ((is(key, "host") || is(key, "port") || is(key, "serial_code")) && cell->text[0] == '/')
        return config_key_find(config_display_keys, "device");
    return key;
}

static const struct import_cell *cell_for(const struct import *import, const struct import_row *row,
                                          const char *name)
{
    for (size_t i = 0; i < row->count; i++)
        if (is(key_of(import, &row->cells[i]), name))
            return &row->cells[i];
    return NULL;
}

static bool repeats_header(const struct import_row *header, const struct import_row *row)
{
    for (size_t i = 0; i < row->count; i++)
        if (row->count != header->count || strcmp(row->cells[i].text, header->cells[i].text) != 0)
            return false;
    return true;
}

static bool is_display(const struct import *import, const struct import_row *row)
{
    const struct import_cell *last = &row->cells[row->count - 1];
    if (last->column >= import->header->width) {
        config_fault_at(import->source, (struct config_origin){import->file, last->row},
                        "the row has %u cells and the header %u; a cell that holds the separator "
                        "needs quotes around it",
                        last->column + 1, import->header->width);
        return false;
    }
    if (repeats_header(import->header, row))
        return false;
    for (size_t i = 0; i < row->count; i++)
        if (key_of(import, &row->cells[i]))
            return true;
    import_note(import, last->row, "skipped, as it has nothing in the columns that are read");
    return false;
}

/* The existing display of this name, or NULL. Each is handed out only once: a second row with the
 * name makes a second display, which validation then refuses. */
static config_setting_t *claim(struct merge *merge, const struct import_cell *name)
{
    const struct config_display *display =
        name && merge->existing ? config_find_display(merge->existing, name->text) : NULL;
    if (!display)
        return NULL;
    const config_setting_t **slot = &merge->unclaimed[display - merge->existing->displays];
    config_setting_t *setting = (config_setting_t *)*slot;
    *slot = NULL;
    return setting;
}

static config_setting_t *display_for(struct merge *merge, const struct import_row *row)
{
    struct import *import = merge->import;
    uint32_t number = row->cells[0].row;
    const struct import_cell *name = cell_for(import, row, "name");
    config_setting_t *display = claim(merge, name);
    if (display) {
        merge->matched++;
        config_source_mark(import->source, display, (struct config_origin){import->file, number});
        return display;
    }
    merge->added++;
    display = import_add(import, merge->list, NULL, CONFIG_TYPE_GROUP, number);
    import_add(import, display, "index", CONFIG_TYPE_INT64, number); /* zero until numbered */
    if (name)
        import_cell(import, display, key_of(import, name), name);
    return display;
}

static void take_index(struct import *import, config_setting_t *display,
                       const struct import_cell *cell)
{
    config_setting_t *setting = config_setting_get_member(display, "index");
    long long index, kept = config_setting_get_int64(setting);
    if (!import_number(cell->text, &index) || index < 1 || index > INT32_MAX)
        config_fault(import->source, display, "index %s is not a number from 1 to %d",
                     config_excerpt(cell->text).text, INT32_MAX);
    else if (kept && index != kept)
        config_fault(import->source, display,
                     "index %lld is not the %lld that it has in the configuration; correct or "
                     "empty the cell",
                     index, kept);
    else
        config_setting_set_int64(setting, index);
}

static void drop(struct import *import, config_setting_t *display, uint32_t row, const char *key,
                 const char *reason)
{
    const config_setting_t *setting = config_setting_get_member(display, key);
    if (!setting)
        return;
    char *value = config_value_text(setting);
    import_note(import, row, "%s %s is dropped: the display is on %s", key, value, reason);
    free(value);
    config_setting_remove(display, key);
}

static enum sicp_gateway_kind gateway_of(struct import *import, const config_setting_t *display)
{
    const char *name;
    enum sicp_gateway_kind kind;
    bool given = config_setting_lookup_string(display, "gateway", &name) ||
                 config_lookup_string(&import->source->tree, "defaults.gateway", &name);
    return given && sicp_gateway_parse(name, &kind) ? kind : SICP_GATEWAY_AUTO;
}

static bool sets_gateway_speed(const config_setting_t *display)
{
    return config_setting_get_member(display, "host") && config_setting_get_member(display, "baud");
}

/* Drops the keys that do not fit the display's kind of link. Sheets often fill in the port or the
 * baud rate on every row, and displays move between RS-232 and TCP. So a TCP display keeps a baud
 * rate only if its gateway is telnet, or is auto and had a rate before the import. */
static void settle_address(struct import *import, config_setting_t *display,
                           const struct import_row *row, bool had_speed)
{
    uint32_t number = row->cells[0].row;
    const struct import_cell *host = cell_for(import, row, "host");
    const struct import_cell *device = cell_for(import, row, "device");
    if (host && device)
        return;
    if (host)
        drop(import, display, number, "device", "TCP");
    if (device)
        drop(import, display, number, "host", "RS-232");
    enum sicp_gateway_kind gateway = gateway_of(import, display);
    if (config_setting_get_member(display, "device")) {
        drop(import, display, number, "port", "RS-232");
        drop(import, display, number, "gateway", "RS-232");
    } else if (gateway == SICP_GATEWAY_RAW || (gateway == SICP_GATEWAY_AUTO && !had_speed)) {
        drop(import, display, number, "baud", "TCP");
    }
}

static void check_ports(struct import *import, const config_setting_t *display,
                        const struct import_row *row)
{
    const struct import_cell *host = cell_for(import, row, "host");
    const struct import_cell *port = cell_for(import, row, "port");
    char name[CONFIG_HOST_SIZE];
    uint16_t joined = 0;
    long long own;
    if (host && port && !config_host_port_parse(host->text, name, &joined) && joined &&
        import_number(port->text, &own) && own != joined)
        config_fault(import->source, display, "the row gives two ports, %u and %lld", joined, own);
}

/* Cells are applied in the order of the keys, so that the order of the columns makes no
 * difference. */
static void take_cells(struct import *import, config_setting_t *display,
                       const struct import_row *row)
{
    const struct import_cell *cells[CONFIG_KEYS_MAX] = {0};
    for (const struct import_cell *cell = row->cells; cell < row->cells + row->count; cell++) {
        const struct config_key *key = key_of(import, cell);
        if (!key)
            continue;
        const struct import_cell **slot = &cells[key - config_display_keys];
        if (*slot && strcmp((*slot)->text, cell->text) != 0)
            config_fault(import->source, display, "the row gives the %s twice: %s and %s",
                         key->name, config_excerpt((*slot)->text).text,
                         config_excerpt(cell->text).text);
        *slot = cell;
    }
    for (const struct config_key *key = config_display_keys; key->name; key++) {
        const struct import_cell *cell = cells[key - config_display_keys];
        if (cell && is(key, "index"))
            take_index(import, display, cell);
        else if (cell && !is(key, "name"))
            import_cell(import, display, key, cell);
    }
}

static void take_row(struct merge *merge, const struct import_row *row)
{
    struct import *import = merge->import;
    size_t faults = import->source->fault_count;
    config_setting_t *display = display_for(merge, row);
    if (!cell_for(import, row, "name"))
        config_fault(import->source, display, "name is missing");
    check_ports(import, display, row);
    bool had_speed = sets_gateway_speed(display);
    take_cells(import, display, row);
    settle_address(import, display, row, had_speed);

    /* Remove a new display whose row had a fault: validation would only add misleading faults about
     * the keys that it lacks. */
    unsigned last = (unsigned)config_setting_length(merge->list) - 1;
    size_t existing = merge->existing ? merge->existing->display_count : 0;
    if (import->source->fault_count > faults && last >= existing &&
        config_setting_get_elem(merge->list, last) == display)
        config_setting_remove_elem(merge->list, last);
}

/* New indexes start above the highest: a gap may be a retired display whose graphs live on. */
static void number_displays(config_setting_t *list)
{
    long long highest = 0;
    for (int pass = 0; pass < 2; pass++) {
        const config_setting_t *display;
        for (unsigned i = 0; (display = config_setting_get_elem(list, i)); i++) {
            config_setting_t *index = config_setting_get_member(display, "index");
            if (config_setting_get_int64(index) > highest)
                highest = config_setting_get_int64(index);
            if (pass && !config_setting_get_int64(index))
                config_setting_set_int64(index, ++highest);
        }
    }
}

static void report(const struct merge *merge, size_t existing_count)
{
    FILE *notes = merge->import->notes;
    for (size_t i = 0; i < existing_count; i++)
        if (merge->unclaimed[i])
            fprintf(notes, "%s is not in the sheet, and is kept\n",
                    config_mention(merge->import->source, merge->unclaimed[i]).text);
    fprintf(notes, "displays: %u new", merge->added);
    if (merge->existing)
        fprintf(notes, ", %u already configured, %zu not in the sheet", merge->matched,
                existing_count - merge->matched);
    fputc('\n', notes);
}

void import_merge(struct import *import, struct config *existing)
{
    struct config_source *source = import->source;
    config_setting_t *root = config_root_setting(&source->tree);
    struct merge merge = {import, existing, .list = config_setting_get_member(root, "displays")};
    if (!merge.list)
        merge.list = import_add(import, root, "displays", CONFIG_TYPE_LIST, 0);
    size_t existing_count;
    merge.unclaimed = config_entries(&(struct config_loader){.source = source, .config = existing},
                                     merge.list, &existing_count);

    const struct import_row *end = import->table.rows + import->table.row_count;
    for (const struct import_row *row = import->header + 1; row < end; row++)
        if (is_display(import, row))
            take_row(&merge, row);
    number_displays(merge.list);
    if (config_setting_length(merge.list) > CONFIG_ITEMS_MAX)
        config_fault(source, merge.list, "too many displays: the limit is %d", CONFIG_ITEMS_MAX);
    config_free(config_validate(source));
    if (!source->fault_count)
        report(&merge, existing_count);
    free(merge.unclaimed);
}
