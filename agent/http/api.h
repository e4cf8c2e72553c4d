/* The fleet as JSON, with faults first. */
#ifndef HTTP_API_H
#define HTTP_API_H

#include "agent/fleet.h"
#include "agent/http/stream.h"

/* /api/displays: the array of `sicpctl status --all --json`. */
struct http_stream *http_api_displays(struct fleet *fleet);

/* /api/wall: the agent's state and what the tiles show, in a quarter of the bytes. It is the page's
 * own, and page/agent.js reads its rows by position. */
struct http_stream *http_api_wall(struct fleet *fleet);

#endif
