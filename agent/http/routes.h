/* Which requests are answered, and with what. */
#ifndef HTTP_ROUTES_H
#define HTTP_ROUTES_H

#include "agent/fleet.h"
#include "agent/http/clients.h"
#include "agent/http/trend.h"

struct http_routes {
    struct fleet *fleet;
    struct http_clients *clients;
    struct trend *trend;
    time_t started; /* the agent, on the wall clock */
};

/* `routes` must last as long as `http`. */
void http_routes_attach(struct http_routes *routes, struct evhttp *http);

#endif
