/* /metrics: the agent's own state, and then each of families.h in turn. */
#ifndef HTTP_METRICS_H
#define HTTP_METRICS_H

#include "agent/fleet.h"
#include "agent/http/stream.h"

#define HTTP_METRICS_TYPE "text/plain; version=0.0.4; charset=utf-8"

/* `started` is when the agent did. */
struct http_stream *http_metrics(struct fleet *fleet, time_t started);

#endif
