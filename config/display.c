/* The keys of a display, which `defaults` and a site share. */
#include "config/address.h"
#include "config/sections.h"
#include "protocol/link/baud.h"
#include "protocol/link/gateway.h"

#include <stdlib.h>
#include <string.h>

static void take_host(struct config_loader *loader, const config_setting_t *setting,
                      const struct config_key *key, void *field)
{
    const char *text = config_want_string(loader, setting, key->name);
    if (!text)
        return;
    char host[CONFIG_HOST_SIZE];
    const char *problem = config_host_parse(text, host);
    if (problem)
        config_refuse_text(loader, setting, key, problem);
    else
        *(char **)field = config_keep_text(loader->config, host);
}

static void take_device(struct config_loader *loader, const config_setting_t *setting,
                        const struct config_key *key, void *field)
{
    config_take_text(loader, setting, key, field);
    const char *path = *(char **)field;
    if (path && path[0] != '/')
        config_refuse_text(loader, setting, key, "is not a full path, such as \"/dev/ttyUSB0\"");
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
        config_refuse_text(loader, setting, key, "is not " SICP_VERSION_HINTS);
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
        config_refuse_text(loader, setting, key,
                           "is not a MAC address, such as \"00:00:5e:00:53:01\"");
}

static void take_wake_address(struct config_loader *loader, const config_setting_t *setting,
                              const struct config_key *key, void *field)
{
    struct config_display *display = field;
    const char *text = config_want_string(loader, setting, key->name);
    if (!text)
        return;
    char host[CONFIG_HOST_SIZE];
    display->wake_port = CONFIG_WAKE_PORT;
    const char *problem = config_host_port_parse(text, host, &display->wake_port);
    if (problem)
        config_refuse_text(loader, setting, key, problem);
    else
        display->wake_host = config_keep_text(loader->config, host);
}

/* Trimmed as the display's own report is, or it could never match. */
static void take_serial_code(struct config_loader *loader, const config_setting_t *setting,
                             const struct config_key *key, void *field)
{
    char *code = NULL;
    if (!config_is_any(setting))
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
        config_refuse_text(loader, setting, key, "is not plain ASCII, so no display reports it");
}

static void take_in_service(struct config_loader *loader, const config_setting_t *setting,
                            const struct config_key *key, void *field)
{
    if (config_want(loader, setting, key->name, CONFIG_TYPE_BOOL))
        *(bool *)field = !config_setting_get_bool(setting);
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
    {"site", .own = true},
    {"in_service", FLAG(take_in_service, display.out_of_service)},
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
    {"expect_power", config_take_expect_power, DRAFT(display.expect_power)},
    {"expect_source", config_take_expect_source, DRAFT(display.expect_source), .min = 1,
     .max = CONFIG_SOURCE_LAST},
    {"expect_hours", config_take_expect_hours, DRAFT(display.hours), .kind = CONFIG_KIND_LIST},
    {"special_days", config_take_special_days, DRAFT(display.hours), .kind = CONFIG_KIND_LIST},
    {"timezone", config_take_timezone, DRAFT(display.hours)},
    {"switching", FLAG(config_take_flag, display.switching)},
    {"outside_hours", config_take_outside_hours, DRAFT(display.outside_hours)},
    {"standard", config_take_standard, .offset = offsetof(struct config_draft, display.standard)},
    {"settings", config_take_own_settings,
     .offset = offsetof(struct config_draft, display.own_settings), .kind = CONFIG_KIND_GROUP,
     .own = true},
    {"temperature_warning", NUMBER(display.temperature_warning, 1, 255)},
    {"temperature_critical", NUMBER(display.temperature_critical, 1, 255)},
    {"temperature_hysteresis", NUMBER(display.temperature_hysteresis, 0, 50)},
    {0},
};

/* Each fault is put where one of its two keys is given, so that one in `defaults` shows once. */
void config_check_pairs(struct config_loader *loader, const config_setting_t *group,
                        const struct config_display *display)
{
    const config_setting_t *setting;
    if (display->temperature_warning > display->temperature_critical &&
        (setting = config_either(group, "temperature_warning", "temperature_critical")))
        config_fault(loader->source, setting,
                     "temperature_warning (%d) is above temperature_critical (%d); set both",
                     display->temperature_warning, display->temperature_critical);

    const struct sicp_hints *hints = &display->hints;
    if (hints->dialect && hints->group_byte == SICP_YES &&
        !sicp_dialect_frames(hints->dialect, SICP_GROUP) &&
        (setting = config_either(group, "group_byte", "dialect")))
        config_fault(loader->source, setting,
                     "group_byte = true does not fit dialect \"%s\", which has no group byte",
                     sicp_dialect_name(hints->dialect));
}

void config_take_defaults(struct config_loader *loader, const config_setting_t *group,
                          const struct config_key *keys, struct config_draft *draft)
{
    const struct config_draft before = *draft;
    if (config_take_keys(loader, group, keys, draft))
        config_check_pairs(loader, group, &draft->display);
    for (const struct config_key *key = keys; key->name; key++) {
        const config_setting_t *setting = config_setting_get_member(group, key->name);
        if (!setting || !key->own)
            continue;
        config_fault(loader->source, setting, "%s cannot have a default; give it per display",
                     key->name);
        draft->endpoint = before.endpoint;
        draft->display.id = before.display.id;
    }
}
