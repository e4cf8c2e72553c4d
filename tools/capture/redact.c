#include "tools/capture/redact.h"

#include "protocol/network.h"
#include "protocol/survey.h"

#include <ctype.h>
#include <stdlib.h>
#include <string.h>

#define SHORTEST_SECRET 6 /* a shorter one is found in other frames by chance */
#define SHORTEST_TEXT 4

struct secrets {
    char (*texts)[SICP_TEXT_SIZE];
    size_t count;
};

static bool is_printable(uint8_t byte)
{
    return byte >= ' ' && byte <= '~';
}

/* What shapes the text stays: punctuation, and padding. */
static void mask(uint8_t *bytes, size_t length)
{
    for (uint8_t *at = bytes; at < bytes + length; at++) {
        if (is_printable(*at))
            *at = isdigit(*at) ? '0' : isalpha(*at) ? 'X' : *at;
        else if (*at != 0x00 && *at != 0xFF)
            *at = 0x7F;
    }
}

/* Returns its number, from 1. */
static size_t add_secret(struct secrets *secrets, const char *text)
{
    for (size_t i = 0; i < secrets->count; i++)
        if (strcmp(secrets->texts[i], text) == 0)
            return i + 1;
    secrets->texts = sicp_grow(secrets->texts, secrets->count, sizeof(*secrets->texts));
    secrets->texts[secrets->count][0] = '\0';
    sicp_append(secrets->texts[secrets->count], SICP_TEXT_SIZE, "%s", text);
    return ++secrets->count;
}

/* Adds an address as people write it: its groups of `width`, with `separator` between them. */
static void add_spelling(struct secrets *secrets, const char *address, int width, char separator)
{
    char text[SICP_TEXT_SIZE] = "";
    for (const char *group = address; *group; group += width) {
        int zeros = 0;
        while (separator == '.' && zeros < width - 1 && group[zeros] == '0')
            zeros++;
        sicp_append(text, sizeof(text), "%.*s%.*s", group > address, &separator, width - zeros,
                    group + zeros);
    }
    add_secret(secrets, text);
}

/* The stand-ins are from the ranges that RFC 5737 and RFC 7042 set aside for examples. Equal
 * addresses stay equal. */
static void replace_address(struct secrets *addresses, enum sicp_private kind, const char *address,
                            uint8_t *bytes)
{
    unsigned number = (uint8_t)add_secret(addresses, address);
    char text[SICP_TEXT_SIZE] = "";
    if (kind == SICP_PRIVATE_MAC)
        sicp_append(text, sizeof(text), "00005E0053%02X", number);
    else if (strncmp(address, "255", 3) == 0)
        sicp_append(text, sizeof(text), "255255255000");
    else
        sicp_append(text, sizeof(text), "192000002%03u", number);
    memcpy(bytes, text, SICP_NETWORK_DIGITS);
}

struct redactor {
    enum sicp_framing framing;
    struct secrets quotable; /* what other frames must not hold */
    struct secrets addresses;
};

static void replace_private(struct redactor *redactor, struct sicp_message *report)
{
    size_t start;
    enum sicp_private kind = sicp_private_part(report, &start);
    uint8_t *bytes = report->payload + start;
    size_t length = report->length - start;
    char text[SICP_TEXT_SIZE];
    sicp_text_clean(text, bytes, length);
    if (kind == SICP_PUBLIC || (*text && !text[strspn(text, "0")]))
        return;
    add_secret(&redactor->quotable, text);

    const char *digits = kind == SICP_PRIVATE_MAC ? "0123456789ABCDEFabcdef" : "0123456789";
    if (kind == SICP_PRIVATE_SERIAL || length != SICP_NETWORK_DIGITS ||
        strspn(text, digits) != length) {
        mask(bytes, length);
        return;
    }
    replace_address(&redactor->addresses, kind, text, bytes);
    for (const char *mark = kind == SICP_PRIVATE_MAC ? ":-" : "."; *mark; mark++)
        add_spelling(&redactor->quotable, text, *mark == '.' ? 3 : 2, *mark);
}

static void replace_quotes(struct redactor *redactor, struct sicp_message *report)
{
    size_t start;
    if (sicp_private_part(report, &start) != SICP_PUBLIC)
        return;
    for (size_t i = 0; i < redactor->quotable.count; i++) {
        const char *secret = redactor->quotable.texts[i];
        size_t length = strlen(secret);
        for (size_t at = 0; length >= SHORTEST_SECRET && at + length <= report->length; at++)
            if (strncasecmp((const char *)report->payload + at, secret, length) == 0)
                mask(report->payload + at, length);
    }
}

static void mask_text(struct capture_bytes *junk)
{
    for (size_t start = 0, end = 0; start < junk->length; start = ++end) {
        while (end < junk->length && is_printable(junk->bytes[end]))
            end++;
        if (end - start >= SHORTEST_TEXT)
            mask(junk->bytes + start, end - start);
    }
}

static void edit_pieces(struct capture *capture, struct redactor *redactor,
                        void (*edit)(struct redactor *redactor, struct sicp_message *report))
{
    for (size_t i = 0; i < capture->exchange_count; i++) {
        const struct capture_exchange *exchange = &capture->exchanges[i];
        for (size_t k = 0; k < exchange->piece_count; k++) {
            struct capture_piece *piece = &exchange->pieces[k];
            struct sicp_frame frame;
            if (!piece->is_frame ||
                !capture_frame(&piece->data, redactor->framing, SICP_FROM_DISPLAY, &frame)) {
                mask_text(&piece->data);
                continue;
            }
            edit(redactor, &frame.message);
            piece->data = capture_bytes_of(&frame, SICP_FROM_DISPLAY);
        }
    }
}

void capture_redact(struct capture *capture, enum sicp_framing framing, const char *host)
{
    struct redactor redactor = {.framing = framing};
    /* A bare name may well be the model's, which detection needs. */
    if (host && strpbrk(host, ".:"))
        add_secret(&redactor.quotable, host);
    edit_pieces(capture, &redactor, replace_private);
    edit_pieces(capture, &redactor, replace_quotes);
    free(redactor.quotable.texts);
    free(redactor.addresses.texts);
}
