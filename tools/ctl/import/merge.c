#include "tools/ctl/import/merge.h"

#include "config/warnings.h"
#include "protocol/value.h"
#include "tools/ctl/import/cell.h"
#include "tools/ctl/import/columns.h"
#include "tools/ctl/import/groups.h"
#include "tools/ctl/import/row.h"
#include "tools/ctl/import/sites.h"

#include <stdlib.h>

struct merge {
    struct import *import;
    const struct config *existing;
    /* Each existing display's setting, until a row matches it. */
    const config_setting_t **unclaimed;
    config_setting_t *list;
    struct import_entries sites, groups;
    struct import_display *displays; /* of the rows that had no fault */
    size_t display_count;
    unsigned added, matched;
};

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

static struct import_display display_for(struct merge *merge, const struct import_row *row)
{
    struct import *import = merge->import;
    uint32_t number = row->cells[0].row;
    const struct import_cell *name = import_row_name(import, row);
    struct import_display display = {row, .entry = claim(merge, name)};
    if (display.entry) {
        merge->matched++;
        config_source_mark(import->source, display.entry,
                           (struct config_origin){import->file, number});
        return display;
    }
    merge->added++;
    display.is_new = true;
    display.entry = import_add(import, merge->list, NULL, CONFIG_TYPE_GROUP, number);
    import_add(import, display.entry, "index", CONFIG_TYPE_INT64, number); /* zero until numbered */
    if (name)
        import_cell(import, &display, config_key_find(config_display_keys, "name"), name);
    else
        config_fault(import->source, display.entry, "name is missing");
    if (name && import->host_names && &import->columns[name->column] != import->host_names)
        import_note(import, number, "it has no host name, and is named by its address");
    return display;
}

static void take_row(struct merge *merge, const struct import_row *row)
{
    struct import *import = merge->import;
    size_t faults = import->source->fault_count;
    struct import_display display = display_for(merge, row);
    import_site_join(&merge->sites, &display, import_row_cell(import, row, "site"));
    import_row_take(import, &display);

    /* Remove a new display whose row had a fault: validation would only add misleading faults about
     * the keys that it lacks. */
    if (import->source->fault_count == faults)
        merge->displays[merge->display_count++] = display;
    else if (display.is_new)
        config_setting_remove_elem(merge->list, (unsigned)config_setting_length(merge->list) - 1);
}

/* Warns of the empty cells that leave a display judged at the wrong hours. */
static void check_gaps(const struct merge *merge, const struct config *config)
{
    struct import *import = merge->import;
    bool gives_zones = import_has_column(import, "timezone");
    bool gives_hours = import_has_column(import, "opening_hours");
    for (size_t i = 0; i < merge->display_count; i++) {
        const struct import_display *display = &merge->displays[i];
        const struct config_display *result =
            config_find_display(config, import_name_of(display->entry));
        uint32_t row = display->row->cells[0].row;
        bool has_hours = calendar_has_hours(&result->hours);
        if (gives_zones && has_hours && !*result->hours.zone->name)
            import_warn(import, row,
                        "the row has no time zone, so its hours are in the agent's own; fill in "
                        "the cell if that is another");
        if (gives_hours && !has_hours && result->expect_power == SICP_POWER_ON &&
            !import_row_cell(import, display->row, "expect_power"))
            import_warn(import, row,
                        "the row has no opening hours, so it is expected to be on at all times; "
                        "fill in the cell, with 24/7 if that is meant");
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
    if (import_has_column(merge->import, "site"))
        fprintf(notes, "sites: %u new\n", merge->sites.added);
    if (import_has_column(merge->import, "group"))
        fprintf(notes, "groups: %u new\n", merge->groups.added);
    if (merge->import->warning_count)
        fprintf(notes, "warnings: %zu, above\n", merge->import->warning_count);
}

/* Prints what sicpd would warn of too. */
static void validate(const struct merge *merge, size_t existing_count)
{
    struct import *import = merge->import;
    if (config_setting_length(merge->list) > CONFIG_ITEMS_MAX)
        config_fault(import->source, merge->list, "too many displays: the limit is %d",
                     CONFIG_ITEMS_MAX);
    struct config *config = config_validate(import->source);
    if (!config)
        return;
    check_gaps(merge, config);
    config_find_warnings(import->source, config);
    fputs(config->warnings, import->notes);
    for (const char *at = config->warnings; *at; at++)
        import->warning_count += *at == '\n';
    report(merge, existing_count);
    config_free(config);
}

void import_merge(struct import *import, struct config *existing)
{
    struct config_source *source = import->source;
    config_setting_t *root = config_root_setting(&source->tree);
    struct merge merge = {import, existing, .list = config_setting_get_member(root, "displays"),
                          .displays = sicp_alloc(import->table.row_count, sizeof *merge.displays)};
    merge.sites = import_entries_open(import, "sites");
    if (!merge.list)
        merge.list = import_add(import, root, "displays", CONFIG_TYPE_LIST, 0);
    merge.groups = import_entries_open(import, "groups");
    size_t existing_count;
    merge.unclaimed = config_entries(&(struct config_loader){.source = source, .config = existing},
                                     merge.list, &existing_count);

    const struct import_row *end = import->table.rows + import->table.row_count;
    for (const struct import_row *row = import->header + 1; row < end; row++)
        if (import_row_is_display(import, row))
            take_row(&merge, row);
    import_groups_join(&merge.groups, &merge.sites, merge.displays, merge.display_count);
    import_sites_share(&merge.sites, merge.list, merge.displays, merge.display_count);
    import_number_entries(&merge.list, 1);
    import_number_entries((config_setting_t *[]){merge.sites.list, merge.groups.list}, 2);
    import_entries_close(&merge.sites);
    import_entries_close(&merge.groups);

    validate(&merge, existing_count);
    free(merge.displays);
    free(merge.unclaimed);
}
