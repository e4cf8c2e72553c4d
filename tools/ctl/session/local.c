#include "tools/ctl/session/local.h"

#include "control/dispatch.h"
#include "protocol/host/host.h"

#include <stdlib.h>
#include <sys/resource.h>

struct ctl_local {
    struct sicp_host *host;
    struct config config;
    struct engine *engine;
    struct dispatch *dispatch;
    struct dispatch_client *client;
    json_t *lines; /* notices and replies that the caller has yet to receive */
};

static void on_frame(void *context, const struct fleet_frame *frame)
{
    const struct ctl_local *local = context;
    struct fleet_frame own = *frame;
    own.asker = dispatch_client_number(local->client);
    dispatch_take_frame(local->dispatch, &own);
}

static void on_line(void *context, json_t *line)
{
    const struct ctl_local *local = context;
    json_array_append_new(local->lines, line);
}

void ctl_raise_descriptor_limit(void)
{
    struct rlimit limit;
    getrlimit(RLIMIT_NOFILE, &limit);
    limit.rlim_cur = limit.rlim_max;
    setrlimit(RLIMIT_NOFILE, &limit);
}

struct ctl_local *ctl_local_new(struct config_display *displays, size_t display_count,
                                struct sicp_endpoint *links, size_t link_count)
{
    struct sicp_host *host = sicp_host_new(NULL);
    if (!host)
        return NULL;
    struct ctl_local *local = sicp_alloc(1, sizeof(*local));
    struct engine_hooks hooks = {.frame = on_frame, .context = local};
    local->host = host;
    for (size_t i = 0; i < display_count; i++)
        displays[i].site = NULL;
    local->config = (struct config){.displays = displays,
                                    .display_count = display_count,
                                    .links = links,
                                    .link_count = link_count};
    local->lines = json_array();
    local->engine = engine_new(sicp_host_world(host), &local->config, &hooks);
    local->dispatch = dispatch_new(local->engine, sicp_host_world(host), &hooks);
    local->client = dispatch_client_begin(local->dispatch, NULL, on_line, local);
    return local;
}

void ctl_local_free(struct ctl_local *local)
{
    if (!local)
        return;
    engine_stop(local->engine);
    dispatch_free(local->dispatch);
    engine_free(local->engine);
    sicp_host_free(local->host);
    json_decref(local->lines);
    free(local);
}

void ctl_local_send(struct ctl_local *local, const struct control_request *request)
{
    dispatch_client_request(local->client, request);
}

json_t *ctl_local_receive(struct ctl_local *local)
{
    while (json_array_size(local->lines) == 0)
        event_base_loop(sicp_host_base(local->host), EVLOOP_ONCE | EVLOOP_NO_EXIT_ON_EMPTY);
    json_t *line = json_incref(json_array_get(local->lines, 0));
    json_array_remove(local->lines, 0);
    return line;
}
