/* An answer that is made a piece at a time, each when the client has taken the one before. So a
 * large fleet costs little memory, and its lock is held only briefly. */
#ifndef HTTP_STREAM_H
#define HTTP_STREAM_H

#include <event2/buffer.h>
#include <stdbool.h>

/* The first member of its maker's own struct. */
struct http_stream {
    /* Adds a piece, which may be empty. False if that was the last. */
    bool (*more)(struct http_stream *stream, struct evbuffer *out);
    void (*free)(struct http_stream *stream);
};

#endif
