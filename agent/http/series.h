/* Writes lines of Prometheus' text format. A scrape of a large fleet has 200,000 of them, so this
 * does without printf. */
#ifndef HTTP_SERIES_H
#define HTTP_SERIES_H

#include "protocol/base.h"

#include <event2/buffer.h>

/* A line in the making. Labels that would overfill it are left out, whole. */
struct series {
    struct evbuffer *out;
    size_t length, name_length;
    char text[4096];
};

/* Writes HELP and TYPE: a counter if the name ends in _total, or else a gauge. */
void series_describe(struct evbuffer *out, const char *name, const char *help);

/* For any number of lines with this name. */
void series_init(struct series *series, struct evbuffer *out, const char *name);
/* Starts a line, and drops one that was not ended. */
void series_begin(struct series *series);

/* Prometheus takes an empty label for none, so NULL and "" add none. */
void series_label(struct series *series, const char *name, const char *value);
void series_label_number(struct series *series, const char *name, int64_t value);

/* Either ends the line and writes it. */
void series_value(struct series *series, int64_t value);
void series_seconds(struct series *series, sicp_time time);

/* Writes the line with one more label and the value 1, and keeps it as it was, for further ones. */
void series_member(struct series *series, const char *name, const char *value);

#endif
