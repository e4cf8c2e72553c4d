#include "agent/http/gzip.h"

#include "protocol/base.h"

#include <stdlib.h>
#include <string.h>
#include <zlib.h>

/* Lines repeat their neighbours, so a small window does, and a client costs 40 KiB and not 260. */
#define WINDOW_BITS 12
#define MEMORY_LEVEL 5
#define WITH_GZIP_HEADER 16

struct gzip {
    struct http_stream stream;
    struct http_stream *plain;
    z_stream deflater;
};

static bool more(struct http_stream *stream, struct evbuffer *out)
{
    struct gzip *gzip = (struct gzip *)stream;
    z_stream *deflater = &gzip->deflater;
    struct evbuffer *piece = sicp_must(evbuffer_new());
    bool goes_on = gzip->plain->more(gzip->plain, piece);
    deflater->next_in = evbuffer_pullup(piece, -1);
    deflater->avail_in = (uInt)evbuffer_get_length(piece);
    Bytef bytes[4096];
    do {
        deflater->next_out = bytes;
        deflater->avail_out = sizeof(bytes);
        deflate(deflater, goes_on ? Z_NO_FLUSH : Z_FINISH);
        evbuffer_add(out, bytes, sizeof(bytes) - deflater->avail_out);
    } while (deflater->avail_out == 0);
    deflater->next_out = NULL;
    evbuffer_free(piece);
    return goes_on;
}

static void free_gzip(struct http_stream *stream)
{
    struct gzip *gzip = (struct gzip *)stream;
    deflateEnd(&gzip->deflater);
    gzip->plain->free(gzip->plain);
    free(gzip);
}

/* The header is a list such as "br, gzip;q=0.5", where a quality of zero is a refusal. */
static bool takes_gzip(const char *header)
{
    char *copy = sicp_copy(header);
    bool takes = false;
    for (char *rest = copy, *item; (item = strsep(&rest, ","));) {
        item += strspn(item, " \t");
        const char *quality = strcasestr(item, "q=");
        if (strcspn(item, " \t;") == strlen("gzip") && !strncasecmp(item, "gzip", strlen("gzip")))
            takes = !quality || strtod(quality + strlen("q="), NULL) > 0;
    }
    free(copy);
    return takes;
}

struct http_stream *http_gzip_if_asked(struct evhttp_request *request, struct http_stream *plain)
{
    struct evkeyvalq *headers = evhttp_request_get_output_headers(request);
    evhttp_add_header(headers, "Vary", "Accept-Encoding");
    if (!takes_gzip(
            evhttp_find_header(evhttp_request_get_input_headers(request), "Accept-Encoding")))
        return plain;
    struct gzip *gzip = sicp_alloc(1, sizeof(*gzip));
    *gzip = (struct gzip){{more, free_gzip}, .plain = plain};
    if (deflateInit2(&gzip->deflater, Z_BEST_SPEED, Z_DEFLATED, WINDOW_BITS + WITH_GZIP_HEADER,
                     MEMORY_LEVEL, Z_DEFAULT_STRATEGY) != Z_OK) {
        free(gzip);
        return plain;
    }
    evhttp_add_header(headers, "Content-Encoding", "gzip");
    return &gzip->stream;
}
