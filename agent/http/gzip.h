/* Compression of a long answer, for a client that takes gzip. */
#ifndef HTTP_GZIP_H
#define HTTP_GZIP_H

#include "agent/http/stream.h"

#include <event2/http.h>

/* Takes over `plain`, and returns the stream to send: that, or its compression. Adds the headers
 * that say which. */
struct http_stream *http_gzip_if_asked(struct evhttp_request *request, struct http_stream *plain);

#endif
