/* The http group. */
#include "config/http.h"

#include "config/address.h"
#include "config/sections.h"

#include <string.h>

static void take_listen(struct config_loader *loader, const config_setting_t *setting,
                        const struct config_key *key, void *field)
{
    struct config_http *http = field;
    const char *text = config_want_string(loader, setting, key->name);
    if (!text)
        return;
    char host[CONFIG_HOST_SIZE];
    http->port = CONFIG_HTTP_PORT;
    const char *fault = config_host_port_parse(text, host, &http->port);
    if (fault)
        config_fault(loader->source, setting,
                     "http: listen \"%s\" %s; write it as \"127.0.0.1:9161\" or \"[::]:9161\"",
                     text, fault);
    else
        http->host = config_keep_text(loader->config, host);
}

static void take_host(struct config_loader *loader, const config_setting_t *setting,
                      struct config_http *http)
{
    const char *text = config_want_string(loader, setting, "hosts");
    if (!text)
        return;
    char host[CONFIG_HOST_SIZE];
    uint16_t port = 0;
    const char *fault = config_host_port_parse(text, host, &port);
    if (fault || port)
        config_fault(loader->source, setting,
                     "http: hosts: \"%s\" %s; give the name alone, as in \"signs.example.org\"",
                     text, fault ? fault : "includes a port");
    else
        http->hosts[http->host_count++] = config_keep_text(loader->config, host);
}

static void take_hosts(struct config_loader *loader, const config_setting_t *list,
                       const struct config_key *key, void *field)
{
    struct config_http *http = field;
    if (!config_want(loader, list, key->name, CONFIG_TYPE_LIST))
        return;
    http->hosts = config_keep(loader->config, (size_t)config_setting_length(list), sizeof(char *));
    const config_setting_t *setting;
    for (unsigned i = 0; (setting = config_setting_get_elem(list, i)); i++)
        take_host(loader, setting, http);
}

static const struct config_key http_keys[] = {
    {"listen", .take = take_listen},
    {"hosts", .take = take_hosts},
    {0},
};

void config_take_http(struct config_loader *loader, const config_setting_t *setting,
                      const struct config_key *key, void *field)
{
    if (config_want(loader, setting, key->name, CONFIG_TYPE_GROUP))
        config_take_keys(loader, setting, http_keys, field);
}

static size_t length_without_root(const char *name)
{
    size_t length = strlen(name);
    return length - (length && name[length - 1] == '.');
}

static bool same_host(const char *a, const char *b)
{
    size_t length = length_without_root(a);
    return length == length_without_root(b) && strncmp(a, b, length) == 0;
}

static bool is_address(const char *host)
{
    return strchr(host, ':') || !host[strspn(host, "0123456789.")];
}

bool config_http_serves(const struct config_http *http, const char *host_header)
{
    char host[CONFIG_HOST_SIZE];
    uint16_t port;
    if (config_host_port_parse(host_header, host, &port))
        return false;
    for (size_t i = 0; i < http->host_count; i++)
        if (same_host(host, http->hosts[i]))
            return true;
    return is_address(host) || same_host(host, "localhost") ||
           (http->host && same_host(host, http->host));
}
