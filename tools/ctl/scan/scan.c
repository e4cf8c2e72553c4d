/* scan: finds the displays on a chain or in an address range, and prints their configuration. */
#include "config/text.h"
#include "tools/ctl/cli/output.h"
#include "tools/ctl/scan/scanner.h"
#include "tools/ctl/verbs.h"
#include "protocol/link/baud.h"
#include "protocol/link/gateway.h"

#include <stdlib.h>
#include <string.h>

/* The default of 25 ids covers a five by five video wall. More would be slow: each absent id costs
 * three timeouts, one for each framing. */
#define CHAIN_LAST_ID 25
#define CHAIN_TIMEOUT_MS 150

static bool scan_ids(struct ctl_scanner *scanner, unsigned first_id, unsigned last_id)
{
    const struct sicp_endpoint *endpoint = &scanner->endpoint;
    scanner->first_id = first_id;
    scanner->last_id = last_id;
    /* Add the time on the wire: the first Get and its reply are at most 16 bytes, of 10 bits
     * each. */
    unsigned wire_ms = endpoint->baud ? 160000 / endpoint->baud : 0;
    scanner->first_timeout_ms = scanner->options->timeout_ms ? 0 : CHAIN_TIMEOUT_MS + wire_ms;
    fprintf(stderr, "scanning %s", endpoint->device ? endpoint->device : endpoint->host);
    if (endpoint->baud)
        fprintf(stderr, " at %u baud", endpoint->baud);
    if (first_id == last_id)
        fprintf(stderr, ", id %u\n", first_id);
    else
        fprintf(stderr, ", ids %u-%u\n", first_id, last_id);
    return ctl_scanner_run(scanner) && (!scanner->down_count || ctl_error("%s", scanner->error));
}

/* A chain has one speed, and most have a display on the first id. So that id alone is tried at
 * every speed first. If it never answers, all ids are tried at each speed in turn, the first
 * included, in case its frame was only lost. */
static bool scan_chain(struct ctl_scanner *scanner)
{
    const struct ctl_options *options = scanner->options;
    unsigned first = options->first_id ? options->first_id : 1;
    unsigned last = options->last_id ? options->last_id : CHAIN_LAST_ID;
    if (!options->device || options->baud)
        return scan_ids(scanner, first, last);
    if ((scanner->endpoint.baud = ctl_scanner_agent_baud(scanner)))
        return scan_ids(scanner, first, last);

    for (const struct sicp_baud *baud = sicp_bauds; baud->rate; baud++) {
        scanner->endpoint.baud = baud->rate;
        if (!scan_ids(scanner, first, first))
            return false;
        if (scanner->found_count)
            return first == last || scan_ids(scanner, first + 1, last);
    }
    for (const struct sicp_baud *baud = sicp_bauds;
         baud->rate && first < last && !scanner->found_count; baud++) {
        scanner->endpoint.baud = baud->rate;
        if (!scan_ids(scanner, first, last))
            return false;
    }
    return true;
}

static bool scan_range(struct ctl_scanner *scanner)
{
    const struct ctl_options *options = scanner->options;
    scanner->first_id = options->first_id ? options->first_id : 1;
    scanner->last_id = options->last_id ? options->last_id : 1;
    fprintf(stderr, "scanning %u addresses on port %u\n", scanner->range->count,
            scanner->endpoint.port);
    if (!ctl_scanner_run(scanner))
        return false;
    if (!scanner->found_count && scanner->down_count)
        ctl_error("%zu addresses took no connection; the last: %s", scanner->down_count,
                  scanner->error);
    return true;
}

/* The keys of a found display that the configuration output and the JSON output have in common. */
static json_t *describe(const struct ctl_scanner *scanner, size_t number)
{
    const struct ctl_found *found = &scanner->found[number];
    const struct sicp_endpoint *endpoint = &scanner->endpoint;
    char address[INET6_ADDRSTRLEN];
    if (scanner->range)
        ctl_range_address(scanner->range, found->place, address);
    json_int_t index =
        (json_int_t)number + (scanner->options->first_index ? scanner->options->first_index : 1);
    json_t *display = json_pack("{sI so}", "index", index, "name",
                                json_sprintf("display-%" JSON_INTEGER_FORMAT, index));
    if (endpoint->device) {
        char *path = sicp_full_path(endpoint->device);
        json_object_set_new(display, "device", json_string(path));
        free(path);
    } else {
        json_object_set_new(display, "host",
                            json_string(scanner->range ? address : endpoint->host));
        json_object_set_new(display, "port", json_integer(endpoint->port));
    }
    if (endpoint->gateway != SICP_GATEWAY_AUTO)
        json_object_set_new(display, "gateway", json_string(sicp_gateway_names[endpoint->gateway]));
    if (found->baud)
        json_object_set_new(display, "baud", json_integer(found->baud));
    json_object_set_new(display, "id", json_integer(found->id));
    json_object_set_new(
        display, "dialect",
        json_string(found->dialect == SICP_UNKNOWN ? "auto" : sicp_dialect_name(found->dialect)));
    return display;
}

static void print_entry(const struct ctl_scanner *scanner, size_t number)
{
    const struct ctl_found *found = &scanner->found[number];
    printf("  # %s framing", sicp_framing_name(found->framing));
    if (*found->model)
        printf(", model %s", config_excerpt(found->model).text);
    if (*found->serial_code)
        printf(", serial code %s", config_excerpt(found->serial_code).text);
    if (*found->other_code)
        printf("\n  # two displays answer id %u: the other has serial code %s", found->id,
               config_excerpt(found->other_code).text);
    fputs("\n  {", stdout);
    json_t *display = describe(scanner, number);
    const char *key;
    json_t *value;
    json_object_foreach (display, key, value) {
        char *text = json_is_string(value)
                         ? config_quote(json_string_value(value))
                         : sicp_printf("%" JSON_INTEGER_FORMAT, json_integer_value(value));
        printf(" %s = %s;", key, text);
        free(text);
    }
    json_decref(display);
    puts(number + 1 < scanner->found_count ? " }," : " }");
}

static void print_found(const struct ctl_scanner *scanner)
{
    if (scanner->options->json) {
        json_t *list = json_array();
        for (size_t i = 0; i < scanner->found_count; i++) {
            const struct ctl_found *found = &scanner->found[i];
            json_t *display = describe(scanner, i);
            json_object_update_new(
                display, json_pack("{ss ss? ss?}", "framing", sicp_framing_name(found->framing),
                                   "model", *found->model ? found->model : NULL, "serial-code",
                                   *found->serial_code ? found->serial_code : NULL));
            if (*found->other_code)
                json_object_set_new(display, "other-serial-code", json_string(found->other_code));
            json_array_append_new(list, display);
        }
        ctl_print_json(list);
    } else if (scanner->found_count) {
        puts("displays = (");
        for (size_t i = 0; i < scanner->found_count; i++)
            print_entry(scanner, i);
        puts(");");
    }
}

static bool choose_where(struct ctl_scanner *scanner, struct ctl_range *range)
{
    const struct ctl_options *options = scanner->options;
    const char *chain = options->device ? options->device : options->host;
    if ((chain != NULL) == (options->arg_count > 0))
        return ctl_error("scan takes one of --device PATH, --host HOST, or an address range");
    if (chain && !config_is_printable(chain))
        return ctl_error("%s is not printable UTF-8", config_excerpt(chain).text);
    if (!chain) {
        const char *problem = ctl_range_parse(options->args[0], range);
        if (problem)
            return ctl_error("cannot scan \"%s\": %s", options->args[0], problem);
        scanner->range = range;
    }
    return ctl_endpoint_of(options, &scanner->endpoint);
}

enum ctl_exit ctl_scan(const struct ctl_options *options)
{
    struct ctl_scanner scanner = {.options = options};
    struct ctl_range range;
    if (!choose_where(&scanner, &range))
        return CTL_USAGE;
    struct ctl_scope scope;
    bool complete = ctl_scope_open(&scope, options, CTL_NEEDS_LINK);
    scanner.socket = scope.socket;
    complete = complete && (scanner.range ? scan_range(&scanner) : scan_chain(&scanner));
    ctl_scope_close(&scope);
    print_found(&scanner);
    if (complete && !scanner.found_count)
        complete = ctl_error("no display answered; displays in standby may not, and others may "
                             "need a wider --ids or a longer --timeout");
    free(scanner.found);
    return complete ? CTL_OK : CTL_FAILED;
}
