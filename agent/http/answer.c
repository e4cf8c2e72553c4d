#include "agent/http/answer.h"

#include "protocol/base.h"

#include <event2/http_struct.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static const struct {
    const char *name, *value;
} safeguards[] = {
    /* Trusted types make the browser refuse any string that a script hands it as markup. */
    {"Content-Security-Policy",
     "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self'; connect-src 'self'; "
     "base-uri 'none'; form-action 'none'; frame-ancestors 'none'; "
     "require-trusted-types-for 'script'; trusted-types 'none'"},
    {"X-Content-Type-Options", "nosniff"},
    {"Cross-Origin-Resource-Policy", "same-origin"},
    {"Referrer-Policy", "no-referrer"},
    {"Cache-Control", "no-store"},
};

static void add_headers(struct evhttp_request *request, const char *type)
{
    struct evkeyvalq *headers = evhttp_request_get_output_headers(request);
    evhttp_add_header(headers, "Content-Type", type);
    for (size_t i = 0; i < SICP_COUNT(safeguards); i++)
        evhttp_add_header(headers, safeguards[i].name, safeguards[i].value);
}

static bool is_head(const struct evhttp_request *request)
{
    return evhttp_request_get_command(request) == EVHTTP_REQ_HEAD;
}

/* The body is in the request's output buffer. libevent would send it to a HEAD too. */
static void send_whole(struct evhttp_request *request, int status, const char *type)
{
    struct evbuffer *body = evhttp_request_get_output_buffer(request);
    char length[24];
    snprintf(length, sizeof(length), "%zu", evbuffer_get_length(body));
    evhttp_add_header(evhttp_request_get_output_headers(request), "Content-Length", length);
    add_headers(request, type);
    if (is_head(request))
        evbuffer_drain(body, evbuffer_get_length(body));
    evhttp_send_reply(request, status, NULL, NULL);
}

void http_answer_file(struct evhttp_request *request, const struct http_file *file)
{
    evbuffer_add_reference(evhttp_request_get_output_buffer(request), file->bytes, file->length,
                           NULL, NULL);
    send_whole(request, HTTP_OK, file->type);
}

void http_add_json(struct evbuffer *out, json_t *json)
{
    char *text = sicp_must(json_dumps(json, JSON_COMPACT | JSON_REAL_PRECISION(9)));
    evbuffer_add(out, text, strlen(text));
    free(text);
    json_decref(json);
}

void http_answer_json(struct evhttp_request *request, json_t *json)
{
    http_add_json(evhttp_request_get_output_buffer(request), json);
    send_whole(request, HTTP_OK, HTTP_JSON);
}

void http_refuse(struct evhttp_request *request, int status, const char *why)
{
    evbuffer_add_printf(evhttp_request_get_output_buffer(request), "%s\n", why);
    send_whole(request, status, "text/plain; charset=utf-8");
}

/* HTTP/1.0 has no chunks, so only a close can end the answer. Asked to keep the connection alive,
 * libevent would announce a length of zero. */
static void close_unless_chunked(struct evhttp_request *request)
{
    if (request->major == 1 && request->minor >= 1)
        return;
    while (evhttp_remove_header(evhttp_request_get_input_headers(request), "Connection") == 0)
        continue;
}

void http_answer_stream(struct http_clients *clients, struct evhttp_request *request,
                        const char *type, struct http_stream *stream)
{
    add_headers(request, type);
    close_unless_chunked(request);
    if (is_head(request)) {
        stream->free(stream);
        evhttp_send_reply(request, HTTP_OK, NULL, NULL);
    } else {
        http_clients_stream(clients, request, stream);
    }
}
