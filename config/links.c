/* Finds the displays that share a serial port, or a host and port. */
#include "config/print.h"
#include "config/sections.h"
#include "protocol/link/baud.h"

#include <stdlib.h>
#include <string.h>

struct station {
    struct config_draft *draft;
    char *resolved;    /* the device behind any symbolic links; NULL for TCP */
    const char *where; /* a path starts with a slash, which no host has */
    uint16_t port;
};

static int compare_links(const struct station *a, const struct station *b)
{
    int order = strcmp(a->where, b->where);
    return order ? order : a->port - b->port;
}

static int compare_stations(const void *left, const void *right)
{
    const struct station *a = left, *b = right;
    int order = compare_links(a, b);
    return order ? order : (a->draft > b->draft) - (a->draft < b->draft);
}

/* An adapter that is unplugged has no real path, but "//" and "/./" still mean nothing. */
char *config_tidy_device(const char *device)
{
    char *path = sicp_alloc(strlen(device) + 1, 1);
    for (size_t length = 0; *device; device++) {
        bool after_slash = length && path[length - 1] == '/';
        if (!after_slash || (device[0] != '/' && strncmp(device, "./", 2) != 0))
            path[length++] = *device;
    }
    return path;
}

char *config_resolve_device(const char *device)
{
    char *path = realpath(device, NULL);
    return path ? path : config_tidy_device(device);
}

static struct station station_of(struct config_draft *draft)
{
    const struct sicp_endpoint *endpoint = &draft->endpoint;
    if (!endpoint->device)
        return (struct station){.draft = draft, .where = endpoint->host, .port = endpoint->port};
    char *resolved = config_resolve_device(endpoint->device);
    return (struct station){draft, resolved, resolved, 0};
}

static void refuse_id(struct config_loader *loader, const struct config_draft *draft,
                      const struct config_draft *owner)
{
    const struct sicp_endpoint *endpoint = &draft->endpoint;
    char *link = endpoint->device ? sicp_copy(endpoint->device)
                                  : sicp_printf("%s port %u", endpoint->host, endpoint->port);
    config_fault(loader->source, config_member_or_group(draft->setting, "id"),
                 "duplicate id %u on %s: %s has it too; correct the address, or give each display "
                 "of a chain its own id",
                 draft->display.id, link, config_mention(loader->source, owner->setting).text);
    free(link);
}

static void check_ids(struct config_loader *loader, const struct station *stations, size_t count)
{
    const struct config_draft *owners[UINT8_MAX + 1] = {0};
    for (size_t i = 0; i < count; i++) {
        const struct config_draft *draft = stations[i].draft;
        /* A display that has been retired keeps its index, and its successor takes its address. */
        if (draft->display.out_of_service)
            continue;
        if (owners[draft->display.id])
            refuse_id(loader, draft, owners[draft->display.id]);
        else
            owners[draft->display.id] = draft;
    }
}

/* A key of the whole link, as the first of its displays that gives it has it. */
struct shared {
    const config_setting_t *setting;      /* NULL if none does */
    const struct sicp_endpoint *endpoint; /* then one with the default */
};

static bool same_baud(const struct sicp_endpoint *a, const struct sicp_endpoint *b)
{
    return a->baud == b->baud;
}

static bool same_gateway(const struct sicp_endpoint *a, const struct sicp_endpoint *b)
{
    return a->gateway == b->gateway;
}

static void refuse_conflict(struct config_loader *loader, const config_setting_t *setting,
                            const struct shared *first)
{
    char *own = config_value_text(setting), *other = config_value_text(first->setting);
    config_fault(loader->source, setting, "%s %s conflicts with the %s of %s on the same %s",
                 config_setting_name(setting), own, other,
                 config_mention(loader->source, first->setting).text,
                 first->endpoint->device ? "device" : "host and port");
    free(own);
    free(other);
}

static struct shared agree(struct config_loader *loader, const struct station *stations,
                           size_t count, const char *key,
                           bool (*same)(const struct sicp_endpoint *, const struct sicp_endpoint *))
{
    struct shared first = {NULL, &stations[0].draft->endpoint};
    for (size_t i = 0; i < count; i++) {
        const struct config_draft *draft = stations[i].draft;
        const config_setting_t *named = config_setting_get_member(draft->setting, key);
        if (named && !first.setting)
            first = (struct shared){named, &draft->endpoint};
        else if (named && !same(&draft->endpoint, first.endpoint))
            refuse_conflict(loader, named, &first);
    }
    return first;
}

/* A baud in `defaults` is usually meant for the serial ports, so it does not reach every gateway
 * that could take it. */
static void settle_gateway(struct config_loader *loader, const struct station *stations,
                           size_t count, const config_setting_t *baud)
{
    struct sicp_endpoint *endpoint = &stations[0].draft->endpoint;
    endpoint->gateway = agree(loader, stations, count, "gateway", same_gateway).endpoint->gateway;
    if (baud && endpoint->gateway == SICP_GATEWAY_RAW)
        config_fault(loader->source, baud,
                     "baud goes with device or a telnet gateway; a raw gateway's speed is set on "
                     "the gateway");
    if (!baud && endpoint->gateway != SICP_GATEWAY_TELNET)
        endpoint->baud = 0;
}

/* Settles the endpoint of the link's first display, and points `link` of all to that display. */
static void join(struct config_loader *loader, const struct station *stations, size_t count,
                 const struct config_draft *drafts)
{
    struct sicp_endpoint *endpoint = &stations[0].draft->endpoint;
    if (count > 1)
        check_ids(loader, stations, count);
    struct shared baud = agree(loader, stations, count, "baud", same_baud);
    endpoint->baud = baud.endpoint->baud;
    if (endpoint->device)
        *endpoint =
            (struct sicp_endpoint){.device = endpoint->device,
                                   .baud = endpoint->baud ? endpoint->baud : SICP_DEFAULT_BAUD};
    else
        settle_gateway(loader, stations, count, baud.setting);
    for (size_t i = 0; i < count; i++)
        stations[i].draft->display.link = (size_t)(stations[0].draft - drafts);
}

void config_make_links(struct config_loader *loader, struct config_draft *drafts, size_t count)
{
    struct station *stations = sicp_alloc(count, sizeof *stations);
    size_t placed = 0;
    for (size_t i = 0; i < count; i++) {
        drafts[i].display.link = i;
        if (drafts[i].sound)
            stations[placed++] = station_of(&drafts[i]);
    }
    qsort(stations, placed, sizeof *stations, compare_stations);
    size_t links = count - placed;
    for (size_t first = 0, end = 0; first < placed; first = end, links++) {
        while (end < placed && compare_links(&stations[first], &stations[end]) == 0)
            end++;
        join(loader, stations + first, end - first, drafts);
    }
    for (size_t i = 0; i < placed; i++)
        free(stations[i].resolved);
    free(stations);

    struct config *config = loader->config;
    config->links = config_keep(config, links, sizeof *config->links);
    for (size_t i = 0; i < count; i++) {
        size_t first = drafts[i].display.link;
        if (first == i)
            config->links[config->link_count++] = drafts[i].endpoint;
        drafts[i].display.link = first == i ? config->link_count - 1 : drafts[first].display.link;
    }
}
