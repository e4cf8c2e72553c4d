#include "tools/ctl/import/row.h"

#include "config/address.h"
#include "config/print.h"
#include "protocol/link/gateway.h"
#include "tools/ctl/import/cell.h"
#include "tools/ctl/import/columns.h"

#include <glib.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

/* "-" can be a name or a location, and "none" is a standard. A scanner's "[n/a]" is nothing. */
static bool is_empty(const struct config_key *key, const char *text)
{
    if (import_is_key(key, "name") || (import_is_key(key, "location") && text[0] != '['))
        return false;
    if (import_is_key(key, "standard") && strcasecmp(text, "none") == 0)
        return false;
    return import_is_placeholder(text);
}

/* The key that a cell gives a value for; NULL if the cell is to be ignored, or is a spare. */
static const struct config_key *key_of(const struct import *import, const struct import_cell *cell)
{
    const struct import_column *column = &import->columns[cell->column];
    const struct config_key *key = column->key;
    if (column->use == IMPORT_SPARE || is_empty(key, cell->text))
        return NULL;
    /* Some sheets list serial ports under "Address", "Port" or "Serial". A path gives them away. */
    if (cell->text[0] == '/' && (import_is_key(key, "host") || import_is_key(key, "port") ||
                                 import_is_key(key, "serial_code")))
        return config_key_find(config_display_keys, "device");
    return key;
}

const struct import_cell *import_row_cell(const struct import *import, const struct import_row *row,
                                          const char *name)
{
    for (size_t i = 0; i < row->count; i++)
        if (import_is_key(key_of(import, &row->cells[i]), name))
            return &row->cells[i];
    return NULL;
}

/* The best of the spare cells for a key that has a value, or NULL. */
static const struct import_cell *spare_cell(const struct import *import,
                                            const struct import_row *row, const char *name)
{
    const struct import_cell *best = NULL;
    for (const struct import_cell *cell = row->cells; cell < row->cells + row->count; cell++) {
        const struct import_column *column = &import->columns[cell->column];
        if (column->use == IMPORT_SPARE && import_is_key(column->key, name) &&
            !import_is_placeholder(cell->text) &&
            (!best || column->rank < import->columns[best->column].rank))
            best = cell;
    }
    return best;
}

static const struct import_cell *host_name_cell(const struct import *import,
                                                const struct import_row *row)
{
    for (const struct import_cell *cell = row->cells; cell < row->cells + row->count; cell++)
        if (&import->columns[cell->column] == import->host_names &&
            !import_is_placeholder(cell->text))
            return cell;
    return NULL;
}

const struct import_cell *import_row_name(const struct import *import, const struct import_row *row)
{
    if (!import->host_names)
        return import_row_cell(import, row, "name");
    const struct import_cell *cell = host_name_cell(import, row);
    if (!cell && (cell = import_row_cell(import, row, "host")))
        import_cut_network(cell->text);
    return cell;
}

static bool repeats_header(const struct import_row *header, const struct import_row *row)
{
    for (size_t i = 0; i < row->count; i++)
        if (row->count != header->count || strcmp(row->cells[i].text, header->cells[i].text) != 0)
            return false;
    return true;
}

bool import_row_is_display(const struct import *import, const struct import_row *row)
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
        if (key_of(import, &row->cells[i]) &&
            import->columns[row->cells[i].column].use == IMPORT_STRICT)
            return true;
    if (host_name_cell(import, row))
        return true;
    import_note(import, last->row, "skipped, as it has nothing in the columns that are read");
    return false;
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

static enum sicp_gateway_kind gateway_of(const struct import *import,
                                         const struct import_display *display)
{
    const config_setting_t *setting = import_in_force(import, display, "gateway");
    const char *name = setting ? config_setting_get_string(setting) : NULL;
    enum sicp_gateway_kind kind;
    return name && sicp_gateway_parse(name, &kind) ? kind : SICP_GATEWAY_AUTO;
}

static bool has(const struct import_display *display, const char *name)
{
    return config_setting_get_member(display->entry, name);
}

/* Drops the keys that do not fit the display's kind of link. Sheets often fill in the port or the
 * baud rate on every row, and displays move between RS-232 and TCP. So a TCP display keeps a baud
 * rate only if its gateway is telnet, or is auto and had a rate before the import. */
static void settle_address(struct import *import, const struct import_display *display,
                           bool gives_host, bool had_speed)
{
    uint32_t number = display->row->cells[0].row;
    bool gives_device = import_row_cell(import, display->row, "device");
    if (gives_host && gives_device)
        return;
    if (gives_host)
        drop(import, display->entry, number, "device", "TCP");
    if (gives_device)
        drop(import, display->entry, number, "host", "RS-232");
    enum sicp_gateway_kind gateway = gateway_of(import, display);
    if (has(display, "device")) {
        drop(import, display->entry, number, "port", "RS-232");
        drop(import, display->entry, number, "gateway", "RS-232");
    } else if (gateway == SICP_GATEWAY_RAW || (gateway == SICP_GATEWAY_AUTO && !had_speed)) {
        drop(import, display->entry, number, "baud", "TCP");
    }
}

static void check_ports(struct import *import, const struct import_display *display,
                        const struct import_cell *host)
{
    const struct import_cell *port = import_row_cell(import, display->row, "port");
    char name[CONFIG_HOST_SIZE];
    uint16_t joined = 0;
    long long own;
    if (host && port && !config_host_port_parse(host->text, name, &joined) && joined &&
        import_number(port->text, &own) && own != joined)
        config_fault(import->source, display->entry, "the row gives two ports, %u and %lld", joined,
                     own);
}

static bool says_dhcp(const struct import *import, const struct import_row *row)
{
    for (const struct import_cell *cell = row->cells; cell < row->cells + row->count; cell++)
        if (import_is_key(import->columns[cell->column].key, "host") &&
            strcasecmp(cell->text, "dhcp") == 0)
            return true;
    return false;
}

/* A spare leaves a configured address alone, unless the row says that it is not fixed. */
static const struct import_cell *host_cell(const struct import *import,
                                           const struct import_display *display)
{
    const struct import_cell *cell = import_row_cell(import, display->row, "host");
    if (cell || import_row_cell(import, display->row, "device"))
        return cell;
    bool wanted = display->is_new || says_dhcp(import, display->row);
    return wanted ? spare_cell(import, display->row, "host") : NULL;
}

static const struct import_cell *spare_location(const struct import *import,
                                                const struct import_display *display,
                                                const struct config_key *key)
{
    const struct import_cell *cell = spare_cell(import, display->row, key->name);
    bool fits =
        cell && (long long)strlen(cell->text) <= key->max && config_is_printable(cell->text);
    return fits && !import_in_force(import, display, key->name) ? cell : NULL;
}

/* Cells are applied in the order of the keys, so that the order of the columns makes no
 * difference. */
static void take_cells(struct import *import, const struct import_display *display,
                       const struct import_cell *host)
{
    static const char *const elsewhere[] = {"name",          "site",         "group",
                                            "opening_hours", "expect_hours", "special_days",
                                            "timezone",      "switching",    NULL};
    const struct import_row *row = display->row;
    const struct import_cell *cells[CONFIG_KEYS_MAX] = {0};
    for (const struct import_cell *cell = row->cells; cell < row->cells + row->count; cell++) {
        const struct config_key *key = key_of(import, cell);
        if (!key || g_strv_contains(elsewhere, key->name))
            continue;
        const struct import_cell **slot = &cells[key - config_display_keys];
        if (*slot && strcmp((*slot)->text, cell->text) != 0)
            config_fault(import->source, display->entry, "the row gives the %s twice: %s and %s",
                         key->name, config_excerpt((*slot)->text).text,
                         config_excerpt(cell->text).text);
        *slot = cell;
    }
    for (const struct config_key *key = config_display_keys; key->name; key++) {
        const struct import_cell *cell =
            import_is_key(key, "host") ? host : cells[key - config_display_keys];
        if (!cell && import_is_key(key, "location"))
            cell = spare_location(import, display, key);
        if (cell && import_is_key(key, "index"))
            take_index(import, display->entry, cell);
        else if (cell)
            import_cell(import, display, key, cell);
    }
}

static bool has_entries(const config_setting_t *setting)
{
    return setting && (config_setting_is_list(setting) ? config_setting_length(setting) > 0
                                                       : !config_is_any(setting));
}

/* Why the display cannot be switched, or NULL. */
static const char *bar_to_switching(const struct import *import,
                                    const struct import_display *display)
{
    const config_setting_t *power = import_in_force(import, display, "expect_power");
    const char *label = power ? config_setting_get_string(power) : NULL;
    if (label && sicp_same_name(label, "off"))
        return "would switch on a display that is expected to be off; write no";
    bool has_hours = has_entries(import_in_force(import, display, "expect_hours")) ||
                     has_entries(import_in_force(import, display, "special_days"));
    return has_hours ? NULL : "needs hours to switch by; fill in Opening hours";
}

/* Whether the cell, if there is one, was taken. */
static bool take_if_sound(struct import *import, const struct import_display *display,
                          const char *name, const struct import_cell *cell, const char *problem)
{
    if (cell && problem)
        import_refuse_cell(import, display, cell, cell->text, problem);
    return !cell || (!problem && import_cell(import, display,
                                             config_key_find(config_display_keys, name), cell));
}

/* The zone, the hours, the special days and switching each rest on those before. Where one is left
 * out, the rest would judge or switch a screen at the wrong hour, so they are left out too. */
static void take_times(struct import *import, const struct import_display *display)
{
    const struct import_row *row = display->row;
    const char *problem = NULL;
    if (!take_if_sound(import, display, "timezone", import_row_cell(import, row, "timezone"), NULL))
        problem = "needs the row's time zone";

    const struct import_cell *expected = import_row_cell(import, row, "expect_hours");
    const struct import_cell *opening = import_row_cell(import, row, "opening_hours");
    if (!take_if_sound(import, display, "expect_hours", expected ? expected : opening,
                       expected ? NULL : problem))
        problem = problem ? problem : "needs the row's hours";
    else if (opening && !expected && !has(display, "expect_power") &&
             !(display->site && config_setting_get_member(display->site, "expect_power")))
        import_add_text(import, display->entry, "expect_power", "on", opening->row);

    if (!take_if_sound(import, display, "special_days",
                       import_row_cell(import, row, "special_days"), problem))
        problem = problem ? problem : "needs the row's special days";

    const struct import_cell *switching = import_row_cell(import, row, "switching");
    if (switching && !problem)
        problem = bar_to_switching(import, display);
    take_if_sound(import, display, "switching", switching,
                  switching && import_is_no(switching->text) ? NULL : problem);
}

void import_row_take(struct import *import, const struct import_display *display)
{
    const struct import_cell *host = host_cell(import, display);
    check_ports(import, display, host);
    bool had_speed = has(display, "host") && has(display, "baud");
    take_cells(import, display, host);
    take_times(import, display);
    settle_address(import, display, host, had_speed);
}
