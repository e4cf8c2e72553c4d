/* The HTTP front's connections, and what each may cost. libevent 2.1 limits neither their number
 * nor the time for a request that trickles in. All of it belongs to the front's thread. */
#ifndef HTTP_CLIENTS_H
#define HTTP_CLIENTS_H

#include "agent/http/stream.h"

#include <event2/http.h>

/* One more closes the one that has been quiet for longest, so idle ones shut nobody out. */
#define HTTP_CLIENTS_MAX 64
/* For the whole of a request, and for taking each piece of an answer. */
#define HTTP_PATIENCE_SECONDS 10
/* Of a request's first line and headers, and likewise of its body. */
#define HTTP_REQUEST_MAX 8192

struct http_clients;

struct http_clients *http_clients_new(struct event_base *base, struct evhttp *http);
/* After evhttp_free, which closes the connections. */
void http_clients_free(struct http_clients *clients);

/* A whole request has come: its client's time starts anew. */
void http_clients_note(struct http_clients *clients, struct evhttp_request *request);

/* Answers with status 200 and the stream, which it takes over. */
void http_clients_stream(struct http_clients *clients, struct evhttp_request *request,
                         struct http_stream *stream);

#endif
