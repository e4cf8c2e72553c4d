#include "tools/ctl/trial/keys.h"

#include "config/text.h"
#include "protocol/link/baud.h"
#include "protocol/link/gateway.h"
#include "tools/ctl/trial/pace.h"

#include <stdlib.h>

#define LINE "\n    "
#define BOOT_LIMIT_MAX 3600U

static void append_text(char *text, const char *before, const char *key, const char *value)
{
    char *quoted = config_quote(value);
    sicp_append(text, TRIAL_TEXT_SIZE, "%s%s = %s;", before, key, quoted);
    free(quoted);
}

static void append_address(char *text, const struct ctl_session *given)
{
    const struct sicp_endpoint *endpoint = &given->endpoint;
    char *place = endpoint->device ? sicp_full_path(endpoint->device) : sicp_copy(endpoint->host);
    append_text(text, " ", endpoint->device ? "device" : "host", place);
    free(place);
    if (endpoint->host && endpoint->port != CTL_DEFAULT_PORT)
        sicp_append(text, TRIAL_TEXT_SIZE, " port = %u;", endpoint->port);
    if (endpoint->gateway != SICP_GATEWAY_AUTO)
        append_text(text, " ", "gateway", sicp_gateway_names[endpoint->gateway]);
    if (endpoint->baud != (endpoint->device ? SICP_DEFAULT_BAUD : 0))
        sicp_append(text, TRIAL_TEXT_SIZE, " baud = %u;", endpoint->baud);
    if (given->display.id != 1)
        sicp_append(text, TRIAL_TEXT_SIZE, " id = %u;", given->display.id);
}

static void append_choice(char *text, const char *key, enum sicp_choice choice)
{
    if (choice != SICP_DETECT)
        sicp_append(text, TRIAL_TEXT_SIZE, LINE "%s = %s;", key,
                    choice == SICP_YES ? "true" : "false");
}

/* The trial has shown the display to work with the hints that it was given, and not without. */
static void append_hints(char *text, const struct trial *trial)
{
    const struct sicp_hints *hints = &trial->display.hints;
    if (trial->needs_dialect)
        append_text(text, LINE, "dialect", sicp_dialect_name(hints->dialect));
    if (hints->version)
        sicp_append(text, TRIAL_TEXT_SIZE, LINE "protocol_version = \"%u.%02u\";",
                    hints->version / 100, hints->version % 100);
    if (hints->platform)
        append_text(text, LINE, "platform", sicp_platform_name(hints->platform));
    append_choice(text, "group_byte", hints->group_byte);
    append_choice(text, "zero_bezel", hints->zero_bezel);
}

/* A limit is needed if the default, or the value that the display has now, is less. */
static void append_limit(char *text, const char *key, unsigned needed, unsigned usual, unsigned now)
{
    if (needed > usual || needed > now)
        sicp_append(text, TRIAL_TEXT_SIZE, LINE "%s = %u;", key, needed);
}

/* A quarter more than the start took, in whole tens: a start from cold may be slower. */
static unsigned boot_limit_for(unsigned seconds)
{
    unsigned limit = (seconds * 5 / 4 + 9) / 10 * 10;
    return limit < BOOT_LIMIT_MAX ? limit : BOOT_LIMIT_MAX;
}

static void append_needs(char *text, const struct trial *trial)
{
    const struct config_display *now = ctl_engine_display(trial->given), *found = &trial->display;
    bool is_silent = trial->standby >= TRIAL_STANDBY_SILENT;
    append_hints(text, trial);
    append_limit(text, "timeout_ms", trial_timeout_needed(trial), CTL_TIMEOUT_MS, now->timeout_ms);
    if (found->gap_ms)
        sicp_append(text, TRIAL_TEXT_SIZE, LINE "gap_ms = %u;", found->gap_ms);
    if (is_silent)
        sicp_append(text, TRIAL_TEXT_SIZE, LINE "silent_in_standby = true;");
    if (is_silent && found->has_mac && !now->has_mac) {
        char mac[3 * sizeof(found->mac)] = "";
        sicp_hex_append(mac, sizeof(mac), found->mac, sizeof(found->mac), ':');
        append_text(text, LINE, "mac", mac);
    }
    append_limit(text, "boot_limit", boot_limit_for(trial->start_seconds), CONFIG_BOOT_LIMIT,
                 now->boot_limit);
}

void trial_print_keys(const struct trial *trial)
{
    const struct ctl_session *given = trial->given;
    char needs[TRIAL_TEXT_SIZE] = "", address[TRIAL_TEXT_SIZE] = "";
    append_needs(needs, trial);
    if (given->named && *needs) {
        ctl_print(stdout, "\nIts entry in sicpd.conf needs:%s\n", needs);
    } else if (given->named) {
        puts("\nIts entry in sicpd.conf needs nothing more.");
    } else {
        append_address(address, given);
        ctl_print(stdout,
                  "\nFor the list of displays in sicpd.conf, with an index and a name of its own:\n"
                  "  { index = 1; name = \"display-1\";%s%s%s}\n",
                  address, needs, *needs ? "\n  " : " ");
    }
}
