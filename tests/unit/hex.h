/* Bytes written as in the specifications: "05 01 00 19 1D". */
#ifndef TESTS_HEX_H
#define TESTS_HEX_H

#include "protocol/frame.h"

#include <stdlib.h>
#include <string.h>

static inline size_t hex_bytes(const char *text, uint8_t *bytes)
{
    size_t length = 0;
    for (char *end; *text; text = end)
        bytes[length++] = (uint8_t)strtoul(text, &end, 16);
    return length;
}

/* The opcode, then the payload. */
static inline struct sicp_message hex_message(const char *text)
{
    uint8_t bytes[SICP_FRAME_MAX] = {0};
    size_t length = hex_bytes(text, bytes);
    struct sicp_message message = {.opcode = bytes[0], .length = (uint8_t)(length - 1)};
    memcpy(message.payload, bytes + 1, message.length);
    return message;
}

#endif
