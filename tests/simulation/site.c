#include "tests/simulation/site.h"

#include "config/source.h"

#include <assert.h>
#include <stdlib.h>
#include <string.h>

#define DEVICE_PREFIX "/dev/simulated/tty"
#define BYTE_AT_9600 (10 * SICP_SECOND / 9600)
#define FIRST_MINUTE (8 * 60)
#define NOTICES_MAX 1000000

void site_init(struct site *site, uint64_t seed)
{
    site->stage.chance.state = seed;
    site->stage.agenda.now = SICP_SECOND;
    site->poll_health = 10;
    site->poll_settings = 600;
    site->delay = 120;
}

void site_free(struct site *site)
{
    for (size_t i = 0; i < site->wire_count; i++)
        wire_free(site->wires[i]);
    for (size_t i = 0; i < site->wire_count; i++)
        free(site->wires[i]);
    for (size_t i = 0; i < site->screen_count; i++) {
        unit_free(&site->screens[i]->unit);
        free(site->screens[i]);
    }
    sicp_models_free(site->stage.models);
    agenda_free(&site->stage.agenda);
}

struct wire *site_add_wire(struct site *site, enum wire_kind kind)
{
    assert(site->wire_count < SITE_SCREENS_MAX);
    struct wire *wire = site->wires[site->wire_count++] = sicp_alloc(1, sizeof(*wire));
    wire->stage = &site->stage;
    wire->tap = &site->tap;
    wire->number = (unsigned)site->wire_count;
    wire->kind = kind;
    wire->byte_time = kind == WIRE_NETWORK ? 0 : BYTE_AT_9600;
    wire_init(wire);
    return wire;
}

struct screen *site_add_screen(struct site *site, struct wire *wire, enum sicp_dialect dialect,
                               struct habits habits)
{
    assert(site->screen_count < SITE_SCREENS_MAX && wire->unit_count < WIRE_UNITS_MAX);
    struct screen *screen = site->screens[site->screen_count++] = sicp_alloc(1, sizeof(*screen));
    struct unit *unit = wire->units[wire->unit_count++] = &screen->unit;
    screen->wire = wire;
    unit->stage = &site->stage;
    unit->index = (unsigned)site->screen_count;
    unit->wire = wire->number;
    unit->id = (uint8_t)wire->unit_count;
    unit->group = 1;
    unit->habits = habits;
    unit_make(unit, dialect);
    screen->draft = (struct entry){.listed = true,
                                   .id = unit->id,
                                   .timeout_ms = 500,
                                   .boot_wait = 1,
                                   .warning = 60,
                                   .critical = 70,
                                   .hysteresis = 3};
    return screen;
}

bool entries_equal(const struct entry *a, const struct entry *b)
{
    return a->listed == b->listed && a->id == b->id && a->respelt == b->respelt &&
           a->names_dialect == b->names_dialect && a->timeout_ms == b->timeout_ms &&
           a->gap_ms == b->gap_ms && a->boot_wait == b->boot_wait && a->read_only == b->read_only &&
           a->allow_dangerous == b->allow_dangerous &&
           a->silent_in_standby == b->silent_in_standby && a->has_mac == b->has_mac &&
           a->serial_number == b->serial_number && a->expect_power == b->expect_power &&
           a->expect_source == b->expect_source && a->expect_from == b->expect_from &&
           a->expect_to == b->expect_to && a->warning == b->warning && a->critical == b->critical &&
           a->hysteresis == b->hysteresis && a->outside_hours == b->outside_hours &&
           a->standard == b->standard && a->boot_limit == b->boot_limit &&
           a->out_of_service == b->out_of_service && a->site == b->site && a->keys == b->keys;
}

static void print_flag(FILE *file, const char *key, bool value)
{
    if (value)
        fprintf(file, " %s = true;", key);
}

static void print_expectations(FILE *file, const struct entry *entry)
{
    if (entry->serial_number)
        fprintf(file, " serial_code = \"%s\";", unit_serial_code(entry->serial_number).text);
    if (entry->expect_power)
        fprintf(file, " expect_power = \"%s\";",
                entry->expect_power == SICP_POWER_ON ? "on" : "off");
    if (entry->expect_source)
        fprintf(file, " expect_source = %d;", entry->expect_source);
    if (entry->expect_from != entry->expect_to)
        fprintf(file, " expect_hours = [ \"%02u:%02u-%02u:%02u\" ];", entry->expect_from / 60,
                entry->expect_from % 60, entry->expect_to / 60, entry->expect_to % 60);
    if (entry->outside_hours)
        fprintf(file, " outside_hours = \"%s\";", entry->outside_hours);
    if (entry->standard)
        fprintf(file, " standard = \"%s\";", entry->standard);
    fprintf(file, " temperature_warning = %d; temperature_critical = %d;", entry->warning,
            entry->critical);
    fprintf(file, " temperature_hysteresis = %d;", entry->hysteresis);
}

static void print_screen(FILE *file, const struct screen *screen)
{
    const struct entry *entry = &screen->entry;
    unsigned index = screen->unit.index;
    fprintf(file, "{ index = %u; name = \"d%u\"; id = %u;", index, index, entry->id);
    if (screen->wire->kind == WIRE_SERIAL)
        fprintf(file, " device = \"" DEVICE_PREFIX "%u%s\";", screen->wire->number,
                entry->respelt ? "-by-id" : "");
    else
        fprintf(file, " host = \"192.0.2.%d\"; port = %u;", 1 + entry->respelt,
                screen->wire->number);
    if (entry->names_dialect)
        fprintf(file, " dialect = \"%s\";", sicp_dialect_name(screen->unit.dialect));
    if (entry->has_mac)
        fprintf(file, " mac = \"02:00:00:00:%02x:%02x\";", index >> 8, index & 0xFF);
    fprintf(file, " timeout_ms = %u; gap_ms = %u; boot_wait = %u;", entry->timeout_ms,
            entry->gap_ms, entry->boot_wait);
    if (entry->boot_limit)
        fprintf(file, " boot_limit = %u;", entry->boot_limit);
    print_flag(file, "read_only", entry->read_only);
    print_flag(file, "allow_dangerous", entry->allow_dangerous);
    print_flag(file, "silent_in_standby", entry->silent_in_standby);
    if (entry->out_of_service)
        fputs(" in_service = false;", file);
    if (entry->site)
        fprintf(file, " site = \"s%u\";", entry->site);
    if (entry->keys)
        fprintf(file, " %s", entry->keys);
    print_expectations(file, entry);
    fputs(" },\n", file);
}

static void print_group(FILE *file, const struct site_group *group, size_t index)
{
    bool any = false;
    for (size_t i = 0; i < group->count; i++) {
        if (!group->members[i]->entry.listed)
            continue;
        if (!any)
            fprintf(file, "{ index = %zu; name = \"g%zu\"; members = [", index, index);
        any = true;
        fprintf(file, " \"d%u\",", group->members[i]->unit.index);
    }
    if (!any)
        return;
    if (group->addressing == CONFIG_GROUP_ID)
        fprintf(file, " ]; addressing = \"group\"; group_id = %u; },\n", group->group_id);
    else if (group->addressing == CONFIG_BROADCAST)
        fputs(" ]; addressing = \"broadcast\"; },\n", file);
    else
        fprintf(file, " ]; stagger_ms = %u; },\n", group->stagger_ms);
}

static void print_site(FILE *file, const struct site *site)
{
    static const char *const styles[] = {[CONFIG_STYLE_CHANGES] = "changes",
                                         [CONFIG_STYLE_ALARMS] = "alarms",
                                         [CONFIG_STYLE_BOTH] = "both"};
    fprintf(file, "poll = { health = %u; settings = %u; };\n", site->poll_health,
            site->poll_settings);
    fputs("defaults = { timezone = \"UTC\"; };\n", file);
    if (site->sites)
        fprintf(file, "sites = ( %s );\n", site->sites);
    if (site->standards)
        fprintf(file, "standards = ( %s );\n", site->standards);
    fprintf(file, "notifications = { style = \"%s\"; delay = %u; heartbeat = %u;",
            styles[site->style], site->delay, site->heartbeat);
    fprintf(file, " per_minute = %u; };\ndisplays = (\n",
            site->notices_per_minute ? site->notices_per_minute : NOTICES_MAX);
    for (size_t i = 0; i < site->screen_count; i++)
        if (site->screens[i]->entry.listed)
            print_screen(file, site->screens[i]);
    fputs(");\ngroups = (\n", file);
    for (size_t i = 0; i < site->group_count; i++)
        print_group(file, &site->groups[i], i + 1);
    fputs(");\n", file);
}

static const char *read_site(void *context, const char *path, size_t limit,
                             struct config_file *file)
{
    (void)path;
    (void)limit;
    *file = (struct config_file){0};
    FILE *text = sicp_must(open_memstream(&file->bytes, &file->length));
    print_site(text, context);
    fclose(text);
    return NULL;
}

static void trace_entry(const struct screen *screen)
{
    const struct stage *stage = screen->unit.stage;
    if (!stage_traces(stage, screen->wire->number))
        return;
    stage_print(stage, "d%u is %s", screen->unit.index,
                screen->entry.listed ? "configured as" : "not configured");
    if (screen->entry.listed)
        print_screen(stage->trace.file, screen);
}

struct config *site_configure(struct site *site)
{
    for (size_t i = 0; i < site->screen_count; i++) {
        struct screen *screen = site->screens[i];
        bool changed = !entries_equal(&screen->entry, &screen->draft);
        screen->entry = screen->draft;
        if (changed)
            trace_entry(screen);
    }
    char *errors;
    struct config *config =
        config_load_from("sicpd.conf", &(struct config_files){read_site, site}, &errors);
    if (!config) {
        fputs(errors, stderr);
        abort();
    }
    return config;
}

struct wire *site_wire_at(const struct site *site, const struct sicp_endpoint *endpoint)
{
    size_t number = endpoint->device ? strtoul(endpoint->device + strlen(DEVICE_PREFIX), NULL, 10)
                                     : endpoint->port;
    return site->wires[number - 1];
}

struct screen *site_screen_at(const struct site *site, const uint8_t mac[6])
{
    uint32_t index = (uint32_t)mac[4] << 8 | mac[5];
    return index >= 1 && index <= site->screen_count ? site_screen(site, index) : NULL;
}

sicp_date site_date(const struct site *site)
{
    return WORLD_EPOCH + site->clock_offset + stage_now(&site->stage) / SICP_SECOND;
}

unsigned site_minute_of_week(const struct site *site)
{
    return (FIRST_MINUTE + (unsigned)(stage_now(&site->stage) / MINUTE)) % (7 * 24 * 60);
}
