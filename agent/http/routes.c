#include "agent/http/routes.h"

#include "agent/http/answer.h"
#include "agent/http/api.h"
#include "agent/http/detail.h"
#include "agent/http/gzip.h"
#include "agent/http/metrics.h"
#include "config/http.h"

#include <stdlib.h>
#include <string.h>

#define HTTP_FORBIDDEN 403
#define ONE_DISPLAY "/api/displays/"

/* Only a browser can be misled about the host, and every browser names one. */
static bool is_for_us(const struct http_routes *routes, struct evhttp_request *request)
{
    const char *host = evhttp_find_header(evhttp_request_get_input_headers(request), "Host");
    const struct fleet_view *view = fleet_lock(routes->fleet);
    bool served = !host || config_http_serves(&view->config->http, host);
    fleet_unlock(routes->fleet);
    return served;
}

static void answer_display(const struct http_routes *routes, struct evhttp_request *request,
                           const char *digits)
{
    unsigned long long index = strtoull(digits, NULL, 10);
    bool is_index = !digits[strspn(digits, "0123456789")] && index <= UINT32_MAX;
    json_t *detail = is_index ? http_detail(routes->fleet, routes->trend, (uint32_t)index) : NULL;
    if (detail)
        http_answer_json(request, detail);
    else
        http_refuse(request, HTTP_NOTFOUND, "No display has that index.");
}

static void answer_file(struct evhttp_request *request, const char *path)
{
    const struct http_file *file = http_files;
    while (file->path && strcmp(file->path, path) != 0)
        file++;
    if (file->path)
        http_answer_file(request, file);
    else
        http_refuse(request, HTTP_NOTFOUND, "Not found. There are /, /api/displays and /metrics.");
}

static void route(const struct http_routes *routes, struct evhttp_request *request,
                  const char *path)
{
    if (strcmp(path, "/metrics") == 0)
        http_answer_stream(
            routes->clients, request, HTTP_METRICS_TYPE,
            http_gzip_if_asked(request, http_metrics(routes->fleet, routes->started)));
    else if (strcmp(path, "/api/displays") == 0)
        http_answer_stream(routes->clients, request, HTTP_JSON, http_api_displays(routes->fleet));
    else if (strcmp(path, "/api/wall") == 0)
        http_answer_stream(routes->clients, request, HTTP_JSON, http_api_wall(routes->fleet));
    else if (strncmp(path, ONE_DISPLAY, strlen(ONE_DISPLAY)) == 0)
        answer_display(routes, request, path + strlen(ONE_DISPLAY));
    else
        answer_file(request, path);
}

static void on_request(struct evhttp_request *request, void *argument)
{
    const struct http_routes *routes = argument;
    http_clients_note(routes->clients, request);
    enum evhttp_cmd_type method = evhttp_request_get_command(request);
    const char *path = evhttp_uri_get_path(evhttp_request_get_evhttp_uri(request));
    if (method != EVHTTP_REQ_GET && method != EVHTTP_REQ_HEAD) {
        struct evkeyvalq *headers = evhttp_request_get_output_headers(request);
        evhttp_add_header(headers, "Allow", "GET, HEAD");
        /* libevent leaves the body of some methods unread, and would take it for a request. */
        evhttp_add_header(headers, "Connection", "close");
        http_refuse(request, HTTP_BADMETHOD, "This only reads. Write with sicpctl or SNMP.");
    } else if (!is_for_us(routes, request)) {
        http_refuse(request, HTTP_FORBIDDEN,
                    "sicpd does not answer to this host name. Add it to http.hosts in sicpd.conf.");
    } else {
        route(routes, request, path ? path : "");
    }
}

void http_routes_attach(struct http_routes *routes, struct evhttp *http)
{
    /* So that the refusal is ours: libevent's says "not implemented". */
    evhttp_set_allowed_methods(http, UINT16_MAX);
    evhttp_set_gencb(http, on_request, routes);
}
