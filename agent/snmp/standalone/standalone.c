#include "agent/snmp/netsnmp.h"

#include "agent/snmp/standalone/standalone.h"

#include "agent/log.h"
#include "agent/snmp/library.h"
#include "agent/snmp/standalone/access.h"
#include "agent/snmp/standalone/boots.h"
#include "agent/snmp/standalone/ports.h"
#include "agent/snmp/standalone/sink.h"
#include "agent/snmp/standalone/system.h"
#include "agent/snmp/standalone/views.h"

#include <net-snmp/agent/agent_callbacks.h>

#include <stdlib.h>
#include <string.h>

#define ENGINE_TEXT_MAX 27 /* RFC 3411 allows 32 bytes, of which 5 go before the text */

/* Net-SNMP frees a callback's context at shutdown, so these cannot be passed that way. */
static struct sink **sinks;
static size_t sink_count;

static int on_notification(int major, int minor, void *pdu, void *context)
{
    (void)major, (void)minor, (void)context;
    system_sign(pdu);
    for (size_t i = 0; i < sink_count; i++)
        sink_offer(sinks[i], pdu);
    return 0;
}

static const char *add_sink(const char *line, const char *community)
{
    struct receiver *receiver = sicp_alloc(1, sizeof(*receiver));
    const char *fault = receiver_parse(receiver, line, community);
    for (size_t i = 0; !fault && i < sink_count; i++)
        fault = receiver_clash(receiver, sink_receiver(sinks[i]));
    if (fault) {
        free(receiver);
        return fault;
    }
    sinks = sicp_grow(sinks, sink_count, sizeof(struct sink *));
    sinks[sink_count++] = sink_new(receiver);
    return NULL;
}

/* config/ has made sure that the first word is a directive, and so no secret. */
static void tell(const struct config *config, size_t place, const char *kind, const char *text)
{
    const char *line = config->access[place];
    log_line("%s: %ssnmp: access line %zu, %.*s: %s", config->access_places[place], kind, place + 1,
             (int)strcspn(line, " "), line, text);
}

static bool judge(const struct config *config, size_t place, const char *fault)
{
    if (fault)
        tell(config, place, "", fault);
    return !fault;
}

static const char *take_engine_id(const struct config *config, struct boots *boots, char *line)
{
    size_t length;
    line_rest(line, &length);
    if (length > ENGINE_TEXT_MAX)
        return "its text takes up to 27 bytes";
    if (!config->state_dir)
        return "it needs state_dir: SNMPv3 is not safe from replay unless each start is counted";
    boots->id_is_given = true;
    netsnmp_config_remember(line);
    return NULL;
}

/* The id goes first, since the users' keys are made from it. */
static bool take_engine(const struct config *config, struct boots *boots)
{
    bool good = true;
    for (size_t i = 0; i < config->access_count; i++)
        if (line_is(config->access[i], "engineID"))
            good &= judge(config, i, take_engine_id(config, boots, config->access[i]));
    return good;
}

static bool is_about_receivers(const char *line)
{
    return receiver_is_line(line) || line_is(line, "trapcommunity");
}

static bool take_rules(const struct config *config, bool offline)
{
    struct access access = {.offline = offline};
    bool good = true;
    for (size_t i = 0; i < config->access_count; i++) {
        const char *line = config->access[i];
        if (!line_is(line, "engineID") && !is_about_receivers(line) && !system_take_line(line))
            good &= judge(config, i, access_apply(&access, line));
    }
    access_clear(&access);
    return good;
}

/* After the rules, which may create a receiver's user. */
static bool take_receivers(const struct config *config)
{
    char community[LINE_SIZE] = "public";
    bool good = true;
    for (size_t i = 0; i < config->access_count; i++) {
        char *line = config->access[i];
        if (receiver_is_line(line))
            good &= judge(config, i, add_sink(line, community));
        else if (is_about_receivers(line)) /* skip_token would take a # for a comment */
            copy_nword_const(line_rest(line, &(size_t){0}), community, sizeof(community));
    }
    return good;
}

static void warn_of_views(const struct config *config)
{
    struct views views = {0};
    for (size_t i = 0; i < config->access_count; i++)
        views_note(&views, config->access[i], i);
    for (size_t i = 0; i < config->access_count; i++) {
        const char *warning = views_judge(&views, i);
        if (warning)
            tell(config, i, "warning: ", warning);
    }
    views_clear(&views);
}

/* Goes on after a fault, so that one run names them all. `boots` is not loaded when offline. */
static bool configure(const struct config *config, struct boots *boots, bool offline)
{
    init_agent(LIBRARY_APPLICATION);
    system_register();
    bool good = take_engine(config, boots);
    good &= offline || boots_load(boots);
    init_snmp(LIBRARY_APPLICATION);
    if (!library_is_heard()) {
        log_line("this Net-SNMP keeps its errors to itself, so snmp.access cannot be checked");
        return false;
    }
    good &= take_rules(config, offline);
    good &= take_receivers(config);
    if (good)
        warn_of_views(config);
    return good;
}

bool standalone_check(const struct config *config)
{
    library_isolate();
    bool good = configure(config, &(struct boots){0}, true);
    library_stop();
    standalone_clear();
    return good;
}

size_t standalone_descriptors(const struct config *config)
{
    size_t count = ports_descriptors(config->listen);
    for (size_t i = 0; i < config->access_count; i++)
        count += receiver_is_line(config->access[i]);
    return count;
}

static bool listen_on(const char *address)
{
    if (ports_open(address))
        return true;
    log_line("cannot listen on %s; is another agent there, or is the port privileged?", address);
    return false;
}

bool standalone_start(const struct config *config)
{
    struct boots boots = {.folder = config->state_dir};
    if (!configure(config, &boots, false) || !listen_on(config->listen) || !boots_count(&boots))
        return false;
    snmp_register_callback(SNMP_CALLBACK_APPLICATION, SNMPD_CALLBACK_SEND_TRAP1, on_notification,
                           NULL);
    snmp_register_callback(SNMP_CALLBACK_APPLICATION, SNMPD_CALLBACK_SEND_TRAP2, on_notification,
                           NULL);
    send_easy_trap(SNMP_TRAP_COLDSTART, 0);
    if (config->access_count == 0)
        log_line("snmp.access is empty, so nobody is answered");
    log_line("listening on %s", config->listen);
    return true;
}

sicp_time standalone_run(sicp_time now)
{
    sicp_time soonest = SICP_SECOND;
    for (size_t i = 0; i < sink_count; i++) {
        sicp_time wait = sink_run(sinks[i], now);
        soonest = wait < soonest ? wait : soonest;
    }
    return soonest;
}

void standalone_clear(void)
{
    while (sink_count)
        sink_free(sinks[--sink_count]);
    free(sinks);
    sinks = NULL;
}
