/* Answers, each with the headers that keep a browser safe. To a HEAD they send the headers alone.
 */
#ifndef HTTP_ANSWER_H
#define HTTP_ANSWER_H

#include "agent/http/clients.h"
#include "agent/http/files.h"

#include <jansson.h>

#define HTTP_JSON "application/json"

void http_answer_file(struct evhttp_request *request, const struct http_file *file);

/* These take over their last argument. */
void http_answer_json(struct evhttp_request *request, json_t *json);
void http_answer_stream(struct http_clients *clients, struct evhttp_request *request,
                        const char *type, struct http_stream *stream);
void http_add_json(struct evbuffer *out, json_t *json);

/* As plain text, which must repeat nothing of the request. */
void http_refuse(struct evhttp_request *request, int status, const char *why);

#endif
