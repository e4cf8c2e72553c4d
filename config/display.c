/* The displays list, and the defaults for it. */
#include "config/address.h"
#include "config/hours.h"
#include "config/sections.h"
#include "protocol/value.h"
#include "protocol/link/baud.h"
#include "protocol/link/gateway.h"

#include <stdlib.h>
#include <string.h>

#define WAKE_PORT 9
#define HOURS_ENTRIES_MAX 100
#define SOURCE_LABELS_MAX 255

static bool is_any(const config_setting_t *setting)
{
    const char *text = config_setting_get_string(setting);
    return text && sicp_same_name(text, "any");
}

static void refuse_text(struct config_loader *loader, const config_setting_t *setting,
                        const struct config_key *key, const char *problem)
{
    config_fault(loader->source, setting, "%s %s %s", key->name,
                 config_excerpt(config_setting_get_string(setting)).text, problem);
}

static void take_host(struct config_loader *loader, const config_setting_t *setting,
                      const struct config_key *key, void *field)
{
    const char *text = config_want_string(loader, setting, key->name);
    if (!text)
        return;
    char host[CONFIG_HOST_SIZE];
    const char *problem = config_host_parse(text, host);
    if (problem)
        refuse_text(loader, setting, key, problem);
    else
        *(char **)field = config_keep_text(loader->config, host);
}

static void take_device(struct config_loader *loader, const config_setting_t *setting,
                        const struct config_key *key, void *field)
{
    config_take_text(loader, setting, key, field);
    const char *path = *(char **)field;
    if (path && path[0] != '/')
        refuse_text(loader, setting, key, "is not a full path, such as \"/dev/ttyUSB0\"");
}

static void take_baud(struct config_loader *loader, const config_setting_t *setting,
                      const struct config_key *key, void *field)
{
    if (!config_want(loader, setting, key->name, CONFIG_TYPE_INT64))
        return;
    long long baud = config_setting_get_int64(setting);
    if (sicp_baud_find(baud)) {
        *(unsigned *)field = (unsigned)baud;
        return;
    }
    char allowed[128] = "";
    sicp_bauds_append(allowed, sizeof allowed);
    config_fault(loader->source, setting, "baud %lld is not a serial speed; use one of: %s", baud,
                 allowed);
}

static void take_gateway(struct config_loader *loader, const config_setting_t *setting,
                         const struct config_key *key, void *field)
{
    int found = config_want_label(loader, setting, key->name, sicp_gateway_names);
    if (found >= 0)
        *(enum sicp_gateway_kind *)field = (enum sicp_gateway_kind)found;
}

static void take_dialect(struct config_loader *loader, const config_setting_t *setting,
                         const struct config_key *key, void *field)
{
    const char *labels[SICP_DIALECTS_END] = {"auto"};
    for (int dialect = SICP_UNKNOWN + 1; dialect < SICP_DIALECTS_END; dialect++)
        labels[dialect - SICP_UNKNOWN] = sicp_dialect_name((enum sicp_dialect)dialect);
    int found = config_want_label(loader, setting, key->name, labels);
    if (found >= 0)
        *(enum sicp_dialect *)field = (enum sicp_dialect)(found ? SICP_UNKNOWN + found : 0);
}

static void take_version(struct config_loader *loader, const config_setting_t *setting,
                         const struct config_key *key, void *field)
{
    const char *text = config_want_string(loader, setting, key->name);
    if (text && !sicp_version_hint_parse(text, field))
        refuse_text(loader, setting, key, "is not " SICP_VERSION_HINTS);
}

static void take_platform(struct config_loader *loader, const config_setting_t *setting,
                          const struct config_key *key, void *field)
{
    const char *labels[34] = {"auto"};
    for (unsigned bit = 0, count = 1; bit < 32; bit++)
        if (sicp_platform_name(1U << bit))
            labels[count++] = sicp_platform_name(1U << bit);
    int found = config_want_label(loader, setting, key->name, labels);
    if (found >= 0)
        *(unsigned *)field = found ? sicp_platform_parse(labels[found]) : 0;
}

static void take_choice(struct config_loader *loader, const config_setting_t *setting,
                        const struct config_key *key, void *field)
{
    const char *text = config_setting_get_string(setting);
    if (text && sicp_same_name(text, "auto"))
        *(enum sicp_choice *)field = SICP_DETECT;
    else if (config_want(loader, setting, key->name, CONFIG_TYPE_BOOL))
        *(enum sicp_choice *)field = config_setting_get_bool(setting) ? SICP_YES : SICP_NO;
}

static void take_mac(struct config_loader *loader, const config_setting_t *setting,
                     const struct config_key *key, void *field)
{
    struct config_display *display = field;
    const char *text = config_want_string(loader, setting, key->name);
    if (text && !(display->has_mac = config_mac_parse(text, display->mac)))
        refuse_text(loader, setting, key, "is not a MAC address, such as \"00:00:5e:00:53:01\"");
}

static void take_wake_address(struct config_loader *loader, const config_setting_t *setting,
                              const struct config_key *key, void *field)
{
    struct config_display *display = field;
    const char *text = config_want_string(loader, setting, key->name);
    if (!text)
        return;
    char host[CONFIG_HOST_SIZE];
    display->wake_port = WAKE_PORT;
    const char *problem = config_host_port_parse(text, host, &display->wake_port);
    if (problem)
        refuse_text(loader, setting, key, problem);
    else
        display->wake_host = config_keep_text(loader->config, host);
}

/* Trimmed as the display's own report is, or it could never match. */
static void take_serial_code(struct config_loader *loader, const config_setting_t *setting,
                             const struct config_key *key, void *field)
{
    char *code = NULL;
    if (!is_any(setting))
        config_take_text(loader, setting, key, &code);
    if (!code)
        return;
    code += strspn(code, " ");
    for (size_t length = strlen(code); length && code[length - 1] == ' ';)
        code[--length] = '\0';
    *(char **)field = code;
    while (*code && !(*code & 0x80))
        code++;
    if (*code)
        refuse_text(loader, setting, key, "is not plain ASCII, so no display reports it");
}

static void take_expect_power(struct config_loader *loader, const config_setting_t *setting,
                              const struct config_key *key, void *field)
{
    static const char *const labels[] = {"any", [SICP_POWER_OFF] = "off", [SICP_POWER_ON] = "on",
                                         NULL};
    int found = config_want_label(loader, setting, key->name, labels);
    if (found >= 0)
        *(int32_t *)field = found;
}

static void take_expect_source(struct config_loader *loader, const config_setting_t *setting,
                               const struct config_key *key, void *field)
{
    int32_t *source = field;
    *source = 0;
    if (is_any(setting))
        return;
    if (config_setting_type(setting) == CONFIG_TYPE_INT64) {
        config_take_number(loader, setting, key, source);
        if (*source && !sicp_value_label(SICP_SOURCE, *source))
            config_fault(loader->source, setting,
                         "unknown %s %d; use a number of sicpInputSource, or a label such as "
                         "\"hdmi1\"",
                         key->name, *source);
        return;
    }
    const char *text = config_setting_get_string(setting);
    if (text && sicp_value_parse(SICP_SOURCE, text, source) &&
        sicp_value_label(SICP_SOURCE, *source))
        return;
    const char *labels[SOURCE_LABELS_MAX + 2] = {"any"};
    for (int32_t value = 1, count = 1; value <= SOURCE_LABELS_MAX; value++)
        if (loader->source->fault_count < CONFIG_FAULTS_MAX && sicp_value_label(SICP_SOURCE, value))
            labels[count++] = sicp_value_label(SICP_SOURCE, value);
    config_want_label(loader, setting, key->name, labels);
}

static size_t read_spans(struct config_loader *loader, const config_setting_t *setting,
                         const struct config_key *key, struct config_span *spans)
{
    const char *text = config_want_string(loader, setting, key->name);
    size_t count = text ? config_hours_parse(text, spans) : 0;
    if (text && !count)
        refuse_text(loader, setting, key,
                    "is not days and two different times, such as \"Mon-Fri 08:00-20:00\" or "
                    "\"Sat,Sun 00:00-24:00\"");
    return count;
}

static void take_expect_hours(struct config_loader *loader, const config_setting_t *setting,
                              const struct config_key *key, void *field)
{
    struct config_display *display = field;
    struct config_span spans[HOURS_ENTRIES_MAX * CONFIG_SPANS_MAX];
    size_t count = 0;
    if (!config_setting_is_list(setting)) {
        count = is_any(setting) ? 0 : read_spans(loader, setting, key, spans);
    } else if (config_setting_length(setting) > HOURS_ENTRIES_MAX) {
        config_fault(loader->source, setting, "%s has too many entries: the limit is %d", key->name,
                     HOURS_ENTRIES_MAX);
    } else {
        const config_setting_t *entry;
        for (unsigned i = 0; (entry = config_setting_get_elem(setting, i)); i++)
            count += read_spans(loader, entry, key, spans + count);
    }
    display->expect_hours_count = count;
    display->expect_hours = NULL;
    if (count)
        display->expect_hours =
            memcpy(config_keep(loader->config, count, sizeof *spans), spans, count * sizeof *spans);
}

static void take_outside_hours(struct config_loader *loader, const config_setting_t *setting,
                               const struct config_key *key, void *field)
{
    static const char *const labels[] = {[CONFIG_OUTSIDE_ANY] = "any",
                                         [CONFIG_OUTSIDE_OFF] = "off",
                                         [CONFIG_OUTSIDE_UNPOWERED] = "unpowered",
                                         NULL};
    int found = config_want_label(loader, setting, key->name, labels);
    if (found >= 0)
        *(enum config_outside *)field = (enum config_outside)found;
}

#define DRAFT(member) CONFIG_FIELD(struct config_draft, member)
#define NUMBER(member, least, most)                                                                \
    config_take_number, DRAFT(member), .min = (least), .max = (most), .kind = CONFIG_KIND_NUMBER
#define FLAG(take, member) take, DRAFT(member), .kind = CONFIG_KIND_FLAG

const struct config_key config_display_keys[] = {
    {"index", NUMBER(display.index, 1, INT32_MAX), .required = true, .own = true},
    {"name", config_take_text, DRAFT(display.name), .min = 1, .max = CONFIG_NAME_MAX,
     .required = true, .own = true},
    {"location", config_take_text, DRAFT(display.location), .max = 255},
    {"host", take_host, DRAFT(endpoint.host), .own = true},
    {"port", NUMBER(endpoint.port, 1, UINT16_MAX)},
    {"gateway", take_gateway, DRAFT(endpoint.gateway)},
    {"device", take_device, DRAFT(endpoint.device), .min = 1, .max = 1000, .own = true},
    {"baud", take_baud, DRAFT(endpoint.baud), .kind = CONFIG_KIND_NUMBER},
    {"id", NUMBER(display.id, 1, 255), .own = true},
    {"dialect", take_dialect, DRAFT(display.hints.dialect)},
    {"protocol_version", take_version, DRAFT(display.hints.version)},
    {"platform", take_platform, DRAFT(display.hints.platform)},
    {"zero_bezel", FLAG(take_choice, display.hints.zero_bezel)},
    {"group_byte", FLAG(take_choice, display.hints.group_byte)},
    {"timeout_ms", NUMBER(display.timeout_ms, 1, 60000)},
    {"gap_ms", NUMBER(display.gap_ms, 0, 60000)},
    {"boot_wait", NUMBER(display.boot_wait, 0, 90)},
    {"boot_limit", NUMBER(display.boot_limit, 1, 3600)},
    {"read_only", FLAG(config_take_flag, display.read_only)},
    {"allow_dangerous", FLAG(config_take_flag, display.allow_dangerous)},
    {"silent_in_standby", FLAG(config_take_flag, display.silent_in_standby)},
    {"mac", take_mac, DRAFT(display), .own = true},
    {"wake_address", take_wake_address, DRAFT(display)},
    {"serial_code", take_serial_code, DRAFT(display.serial_code), .min = 1, .max = SICP_PAYLOAD_MAX,
     .own = true},
    {"expect_power", take_expect_power, DRAFT(display.expect_power)},
    {"expect_source", take_expect_source, DRAFT(display.expect_source), .min = 1,
     .max = SOURCE_LABELS_MAX},
    {"expect_hours", take_expect_hours, DRAFT(display), .kind = CONFIG_KIND_LIST},
    {"outside_hours", take_outside_hours, DRAFT(display.outside_hours)},
    {"standard", config_take_standard, .offset = offsetof(struct config_draft, display.standard)},
    {"temperature_warning", NUMBER(display.temperature_warning, 1, 255)},
    {"temperature_critical", NUMBER(display.temperature_critical, 1, 255)},
    {"temperature_hysteresis", NUMBER(display.temperature_hysteresis, 0, 50)},
    {0},
};

static const config_setting_t *either(const config_setting_t *group, const char *a, const char *b)
{
    const config_setting_t *setting = config_setting_get_member(group, a);
    return setting ? setting : config_setting_get_member(group, b);
}

/* Each fault is put where one of its two keys is given, so that one in `defaults` shows once. */
static void check_pairs(struct config_loader *loader, const config_setting_t *group,
                        const struct config_display *display)
{
    const config_setting_t *setting;
    if (display->temperature_warning > display->temperature_critical &&
        (setting = either(group, "temperature_warning", "temperature_critical")))
        config_fault(loader->source, setting,
                     "temperature_warning (%d) is above temperature_critical (%d); set both",
                     display->temperature_warning, display->temperature_critical);

    const struct sicp_hints *hints = &display->hints;
    if (hints->dialect && hints->group_byte == SICP_YES &&
        !sicp_dialect_frames(hints->dialect, SICP_GROUP) &&
        (setting = either(group, "group_byte", "dialect")))
        config_fault(loader->source, setting,
                     "group_byte = true does not fit dialect \"%s\", which has no group byte",
                     sicp_dialect_name(hints->dialect));
}

/* In `defaults` it is for those displays that have hours. */
static void check_hours(struct config_loader *loader, const config_setting_t *group,
                        const struct config_display *display)
{
    const config_setting_t *setting = config_setting_get_member(group, "outside_hours");
    if (setting && display->outside_hours != CONFIG_OUTSIDE_ANY && !display->expect_hours_count)
        config_fault(loader->source, setting,
                     "outside_hours needs expect_hours, such as [ \"Mon-Sat 08:00-20:00\" ]");
}

static void check_address(struct config_loader *loader, const config_setting_t *group)
{
    const config_setting_t *host = config_setting_get_member(group, "host");
    const config_setting_t *device = config_setting_get_member(group, "device");
    const config_setting_t *stray = either(group, "port", "gateway");
    if (host && device)
        config_fault(loader->source, device, "give host (TCP) or device (RS-232), not both");
    else if (!host && !device)
        config_fault(loader->source, group, "host (TCP) or device (RS-232) is missing");
    else if (stray && device)
        config_fault(loader->source, stray, "%s goes with host, not device",
                     config_setting_name(stray));
}

static struct config_draft read_defaults(struct config_loader *loader,
                                         const config_setting_t *group)
{
    const struct config_draft built_in = {
        .display = {.location = config_keep_text(loader->config, ""),
                    .id = 1,
                    .timeout_ms = 500,
                    .boot_wait = 1,
                    .boot_limit = CONFIG_BOOT_LIMIT,
                    .wake_host = config_keep_text(loader->config, "255.255.255.255"),
                    .wake_port = WAKE_PORT,
                    .temperature_warning = 60,
                    .temperature_critical = 70,
                    .temperature_hysteresis = 3},
        .endpoint = {.port = 5000},
    };
    if (!group || !config_want(loader, group, "defaults", CONFIG_TYPE_GROUP))
        return built_in;
    struct config_draft defaults = built_in;
    if (config_take_keys(loader, group, config_display_keys, &defaults))
        check_pairs(loader, group, &defaults.display);
    for (const struct config_key *key = config_display_keys; key->name; key++) {
        const config_setting_t *setting = config_setting_get_member(group, key->name);
        if (setting && key->own) {
            config_fault(loader->source, setting, "%s cannot have a default; give it per display",
                         key->name);
            defaults = built_in;
        }
    }
    return defaults;
}

static void read_display(struct config_loader *loader, const config_setting_t *group,
                         struct config_draft *draft)
{
    size_t faults = loader->source->fault_count;
    draft->setting = group;
    draft->display.names_standard = config_setting_get_member(group, "standard") != NULL;
    if (config_take_keys(loader, group, config_display_keys, draft)) {
        check_pairs(loader, group, &draft->display);
        check_hours(loader, group, &draft->display);
    }
    check_address(loader, group);
    draft->sound = loader->source->fault_count == faults;
}

static int compare_names(const void *left, const void *right)
{
    const struct config_display *const *a = left, *const *b = right;
    return strcmp((*a)->name, (*b)->name);
}

void config_take_displays(struct config_loader *loader, const config_setting_t *defaults,
                          const config_setting_t *list)
{
    struct config *config = loader->config;
    struct config_draft start = read_defaults(loader, defaults);
    start.display.name = config_keep_text(config, "");

    size_t count;
    const config_setting_t **entries = config_entries(loader, list, &count);
    struct config_draft *drafts = sicp_alloc(count, sizeof *drafts);
    for (size_t i = 0; i < count; i++) {
        drafts[i] = start;
        read_display(loader, entries[i], &drafts[i]);
    }
    config_make_links(loader, drafts, count);

    config->display_count = count;
    config->displays = config_keep(config, count, sizeof *config->displays);
    config->by_name = config_keep(config, count, sizeof *config->by_name);
    for (size_t i = 0; i < count; i++) {
        config->displays[i] = drafts[i].display;
        config->by_name[i] = &config->displays[i];
    }
    qsort(config->by_name, count, sizeof *config->by_name, compare_names);
    free(drafts);
    free(entries);
}
