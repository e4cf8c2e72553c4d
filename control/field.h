/* The fields that requests and replies share, to and from JSON. No I/O, no state.
 *
 * Input is never trusted. A missing field reads as zero, false or NULL. So does a field of the
 * wrong type or out of range, and its key is also stored through the reader's `bad`. A caller can
 * therefore read all fields, and check `bad` once at the end.
 */
#ifndef CONTROL_FIELD_H
#define CONTROL_FIELD_H

#include "config/loaded.h"
#include "protocol/codec.h"

#include <jansson.h>
#include <stdio.h>

struct field_reader {
    const json_t *object;
    const char **bad; /* gets the first key at fault */
};

struct field_reader field_object(struct field_reader reader, const char *key);
/* The object at a place in an array. */
struct field_reader field_element(struct field_reader reader, const char *key, size_t place);
size_t field_length(struct field_reader reader, const char *key);
void field_reject(struct field_reader reader, const char *key);

unsigned field_number(struct field_reader reader, const char *key, unsigned max);
bool field_flag(struct field_reader reader, const char *key);
/* The string belongs to the reader's JSON object. */
const char *field_text(struct field_reader reader, const char *key);
/* Reads a string of hex bytes, and returns the number of bytes. */
size_t field_bytes(struct field_reader reader, const char *key, uint8_t *bytes, size_t size);

/* Reads an opcode and its payload, in hex. False if the field is missing, empty or bad. */
bool field_message(struct field_reader reader, const char *key, struct sicp_message *message);
struct sicp_change field_change(struct field_reader reader);
struct sicp_profile field_profile(struct field_reader reader);
struct sicp_hints field_hints(struct field_reader reader);
/* The endpoint's strings belong to the reader's JSON object. */
struct sicp_endpoint field_endpoint(struct field_reader reader);

/* Each of these returns a new reference. A NULL text or message becomes JSON null. */
json_t *field_text_json(const char *text);
json_t *field_bytes_json(const uint8_t *bytes, size_t length);
json_t *field_message_json(const struct sicp_message *message);
json_t *field_change_json(const struct sicp_change *change);
json_t *field_profile_json(const struct sicp_profile *profile);
json_t *field_hints_json(const struct sicp_hints *hints);
json_t *field_endpoint_json(const struct sicp_endpoint *endpoint);

/* A table with a row for each display of a fleet goes as one string: a line for each row, with tabs
 * between its cells. That is several times faster than a JSON value for each cell. The struct must
 * not move while it is open. */
struct field_lines {
    FILE *stream;
    char *text;
    size_t length;
};
void field_lines_open(struct field_lines *lines);
/* Closes the stream, and gives what was printed to it. */
json_t *field_lines_json(struct field_lines *lines);
/* Takes a line's first cell, and leaves `*line` at the next, or NULL after the last. False unless
 * the cell is a number up to `most`. */
bool field_take_number(char **line, uint32_t most, uint32_t *number);

#endif
