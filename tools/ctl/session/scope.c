#include "tools/ctl/session/scope.h"

#include "config/text.h"
#include "control/control.h"

#include <errno.h>
#include <netdb.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

static enum ctl_reach try_socket(struct ctl_scope *scope, const char *path)
{
    struct ctl_agent agent;
    scope->no_agent_reason[0] = '\0';
    if (scope->options->direct || !*path) {
        sicp_append(scope->no_agent_reason, sizeof(scope->no_agent_reason),
                    "no control socket is configured");
        return CTL_NO_AGENT;
    }
    enum ctl_reach reach = ctl_agent_connect(&agent, path);
    if (reach == CTL_REACHED) {
        scope->socket = sicp_copy(path);
        scope->agent_config = sicp_copy(agent.config);
        scope->agent_has_bulk = agent.has_bulk;
    }
    sicp_append(scope->no_agent_reason, sizeof(scope->no_agent_reason), "%s", agent.error);
    ctl_agent_close(&agent);
    return reach;
}

/* Tries the environment's socket, or else the default one and then the one that the default file
 * names. Errors in that file are not printed, since the command needs nothing else from it. */
static enum ctl_reach try_default(struct ctl_scope *scope)
{
    enum ctl_reach reach = try_socket(scope, control_socket_of(NULL));
    if (reach != CTL_NO_AGENT || scope->options->direct || getenv(CONTROL_SOCKET_VARIABLE))
        return reach;
    char *errors = NULL;
    struct config *config = config_load(CONFIG_DEFAULT_PATH, &errors);
    if (config && config->control_socket)
        reach = try_socket(scope, config->control_socket);
    config_free(config);
    free(errors);
    return reach;
}

/* Whether the command may go on after this attempt to reach an agent; prints the reason if not. An
 * agent that is there but does not work may still have the link, so only --direct bypasses it. */
static bool may_proceed(const struct ctl_scope *scope, enum ctl_reach reach, enum ctl_needs needs)
{
    if (reach == CTL_REACHED || (reach == CTL_NO_AGENT && !scope->options->socket))
        return true;
    if (scope->options->socket || (reach == CTL_BARRED && needs != CTL_NEEDS_LINK && !scope->file))
        return ctl_error("%s", scope->no_agent_reason);
    if (reach == CTL_AGENT_UNUSABLE)
        return ctl_error("%s (--direct goes past it)", scope->no_agent_reason);
    ctl_error("%s. Going on without sicpd", scope->no_agent_reason);
    return true;
}

static bool is_same_file(const char *a, const char *b)
{
    char *first = realpath(a, NULL), *second = realpath(b, NULL);
    bool same = strcmp(first ? first : a, second ? second : b) == 0;
    free(first);
    free(second);
    return same;
}

/* The agent goes on with its old configuration when its file is faulty, and so can we. A typo in
 * one display's line must not keep anyone from switching off another that is overheating. */
static bool open_without_faulty_file(struct ctl_scope *scope)
{
    const struct ctl_options *options = scope->options;
    const char *path = options->socket ? options->socket : control_socket_of(NULL);
    if (try_socket(scope, path) != CTL_REACHED ||
        !is_same_file(scope->agent_config, ctl_config_path(options)))
        return false;
    ctl_error("going on with the configuration that sicpd has loaded");
    return true;
}

static bool open_with_file(struct ctl_scope *scope, enum ctl_needs needs)
{
    const struct ctl_options *options = scope->options;
    scope->file = ctl_config_load(options);
    if (!scope->file)
        return open_without_faulty_file(scope);
    const char *path = options->socket ? options->socket : control_socket_of(scope->file);
    return may_proceed(scope, try_socket(scope, path), needs);
}

bool ctl_scope_open(struct ctl_scope *scope, const struct ctl_options *options,
                    enum ctl_needs needs)
{
    *scope = (struct ctl_scope){.options = options};
    if (options->config)
        return open_with_file(scope, needs);
    if (options->socket)
        return may_proceed(scope, try_socket(scope, options->socket), needs);
    if (needs == CTL_NEEDS_LINK)
        return may_proceed(scope, try_default(scope), needs);

    int unreadable = access(CONFIG_DEFAULT_PATH, R_OK) == 0 ? 0 : errno;
    if (!unreadable && needs == CTL_NEEDS_NAMES)
        return open_with_file(scope, needs);
    enum ctl_reach reach = try_socket(scope, control_socket_of(NULL));
    if (reach == CTL_REACHED &&
        (unreadable == ENOENT || is_same_file(scope->agent_config, CONFIG_DEFAULT_PATH)))
        return true;
    if (reach != CTL_REACHED && reach != CTL_NO_AGENT && unreadable)
        return may_proceed(scope, reach, needs);
    ctl_scope_close(scope);
    return open_with_file(scope, needs);
}

void ctl_scope_close(struct ctl_scope *scope)
{
    config_free(scope->file);
    free(scope->socket);
    free(scope->agent_config);
    *scope = (struct ctl_scope){.options = scope->options};
}

bool ctl_scope_matches_agent(const struct ctl_scope *scope)
{
    return scope->socket &&
           (!scope->file || is_same_file(scope->agent_config, ctl_config_path(scope->options)));
}

const char *ctl_scope_path(const struct ctl_scope *scope)
{
    return scope->file || !scope->socket ? ctl_config_path(scope->options) : scope->agent_config;
}

char *ctl_device_for_agent(const char *device)
{
    char *real = realpath(device, NULL);
    return real ? real : sicp_full_path(device);
}

json_t *ctl_open_link(struct ctl_agent *agent, const struct sicp_endpoint *link,
                      const struct config_display *display, bool trace)
{
    struct control_request request = {.op = CONTROL_OPEN,
                                      .trace = trace,
                                      .vocabulary = control_vocabulary(),
                                      .link = *link,
                                      .id = display->id,
                                      .timeout_ms = display->timeout_ms,
                                      .gap_ms = display->gap_ms,
                                      .boot_wait = display->boot_wait,
                                      .hints = display->hints,
                                      .serial_code = display->serial_code};
    request.link.device = link->device ? ctl_device_for_agent(link->device) : NULL;
    bool agent_may_have_it = config_is_printable(link->device ? request.link.device : link->host);
    if (agent_may_have_it)
        ctl_agent_send(agent, &request);
    free(request.link.device);
    return agent_may_have_it ? ctl_agent_receive(agent) : json_pack("{sb}", "held", false);
}

static bool is_not_held(const json_t *reply)
{
    return json_is_false(json_object_get(reply, "held"));
}

json_t *ctl_open_resolved(struct ctl_agent *agent, const struct sicp_endpoint *link,
                          const struct config_display *display, bool trace)
{
    struct addrinfo *found = NULL;
    json_t *reply = ctl_open_link(agent, link, display, trace);
    if (!link->host || !is_not_held(reply) ||
        getaddrinfo(link->host, NULL, &(struct addrinfo){.ai_socktype = SOCK_STREAM}, &found) != 0)
        return reply;
    for (const struct addrinfo *next = found; next && is_not_held(reply); next = next->ai_next) {
        char address[NI_MAXHOST];
        struct sicp_endpoint other = *link;
        other.host = address;
        if (getnameinfo(next->ai_addr, next->ai_addrlen, address, sizeof(address), NULL, 0,
                        NI_NUMERICHOST) != 0)
            continue;
        json_decref(reply);
        reply = ctl_open_link(agent, &other, display, trace);
    }
    freeaddrinfo(found);
    return reply;
}
