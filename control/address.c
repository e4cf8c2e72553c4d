#include "control/address.h"

#include <stdlib.h>
#include <string.h>

struct address {
    char *where;   /* the configuration's host, or our own copy of a device's real path */
    uint16_t port; /* zero for a device */
    uint8_t id;
    bool out_of_service;
    uint32_t place; /* among the view's displays */
};

static int compare_links(const struct address *a, const struct address *b)
{
    return a->port != b->port ? a->port - b->port : strcmp(a->where, b->where);
}

static int compare_addresses(const void *left, const void *right)
{
    const struct address *a = left, *b = right;
    int order = compare_links(a, b);
    return order ? order : a->id - b->id;
}

static int compare_with_service(const void *left, const void *right)
{
    const struct address *a = left, *b = right;
    int order = compare_addresses(a, b);
    return order ? order : a->out_of_service - b->out_of_service;
}

static int compare_by_link(const void *left, const void *right)
{
    return compare_links(left, right);
}

static void clear(struct address_table *table)
{
    for (size_t i = 0; i < table->count; i++)
        if (!table->items[i].port)
            free(table->items[i].where);
    free(table->items);
    *table = (struct address_table){0};
}

static void fill(struct address_table *table, const struct fleet_view *view, bool devices)
{
    const struct config *config = view->config;
    clear(table);
    *table =
        (struct address_table){.items = sicp_alloc(config->display_count, sizeof(*table->items)),
                               .config = config,
                               .loaded_at = view->loaded_at};
    for (size_t i = 0; i < config->display_count; i++) {
        const struct sicp_endpoint *link = &config->links[config->displays[i].link];
        if ((link->device != NULL) == devices)
            table->items[table->count++] =
                (struct address){devices ? config_resolve_device(link->device) : link->host,
                                 devices ? 0 : link->port, config->displays[i].id,
                                 config->displays[i].out_of_service, (uint32_t)i};
    }
    qsort(table->items, table->count, sizeof(*table->items), compare_with_service);
}

static const struct display_view *search(const struct address_table *table,
                                         const struct fleet_view *view,
                                         const struct address *wanted)
{
    if (table->config != view->config || table->loaded_at != view->loaded_at)
        return NULL;
    const struct address *found =
        bsearch(wanted, table->items, table->count, sizeof(*found), compare_with_service);
    if (!found)
        found = bsearch(wanted, table->items, table->count, sizeof(*found), compare_addresses);
    if (!found)
        found = bsearch(wanted, table->items, table->count, sizeof(*found), compare_by_link);
    return found ? view->displays[found->place] : NULL;
}

static bool is_on_port(const struct display_view *display, const struct fleet_view *view,
                       const char *real_path)
{
    char *own = config_resolve_device(view->config->links[display->config->link].device);
    bool same = strcmp(own, real_path) == 0;
    free(own);
    return same;
}

/* A client's path could lead to a disk that hangs, so only those of the configuration are followed.
 * The caller frees the result. */
static char *resolve_if_configured(const struct config *config, const char *device)
{
    for (size_t i = 0; i < config->link_count; i++)
        if (config->links[i].device && strcmp(config->links[i].device, device) == 0)
            return config_resolve_device(device);
    return config_tidy_device(device);
}

/* Symbolic links change as adapters come and go, so the table is believed only where a path still
 * leads to the same device. */
static const struct display_view *find_on_device(struct address_table *table,
                                                 const struct fleet_view *view, const char *device,
                                                 uint8_t id)
{
    struct address wanted = {.where = resolve_if_configured(view->config, device), .id = id};
    const struct display_view *found = search(table, view, &wanted);
    if (!found || !is_on_port(found, view, wanted.where)) {
        fill(table, view, true);
        found = search(table, view, &wanted);
    }
    free(wanted.where);
    return found;
}

const struct display_view *address_find(struct address_book *book, const struct fleet_view *view,
                                        const struct sicp_endpoint *link, uint8_t id)
{
    if (link->device)
        return find_on_device(&book->devices, view, link->device, id);
    if (book->hosts.config != view->config || book->hosts.loaded_at != view->loaded_at)
        fill(&book->hosts, view, false);
    return search(&book->hosts, view, &(struct address){link->host, link->port, .id = id});
}

void address_book_clear(struct address_book *book)
{
    clear(&book->hosts);
    clear(&book->devices);
}
