#include "config/text.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

size_t config_character(const char *text, uint32_t *code)
{
    static const uint32_t least[] = {0, 0, 0x80, 0x800, 0x10000};
    const unsigned char *bytes = (const unsigned char *)text;
    *code = bytes[0];
    if (*code < 0x80)
        return 1;
    if (*code < 0xC0 || *code > 0xF4)
        return 0;
    size_t length = *code >= 0xF0 ? 4 : *code >= 0xE0 ? 3 : 2;
    *code &= 0x7FU >> length;
    for (size_t i = 1; i < length; i++) {
        if ((bytes[i] & 0xC0) != 0x80)
            return 0;
        *code = *code << 6 | (bytes[i] & 0x3FU);
    }
    bool surrogate = *code >= 0xD800 && *code <= 0xDFFF;
    return *code < least[length] || *code > 0x10FFFF || surrogate ? 0 : length;
}

size_t config_blank_length(const char *text)
{
    uint32_t code;
    size_t length = config_character(text, &code);
    bool blank = code == ' ' || (code >= '\t' && code <= '\r') || code == 0xA0 ||
                 (code >= 0x2000 && code <= 0x200F) || code == 0x202F || code == 0x3000 ||
                 code == 0xFEFF;
    return blank ? length : 0;
}

bool config_turns_text(uint32_t code)
{
    return code == 0x61C || code == 0x200E || code == 0x200F ||
           (code >= 0x202A && code <= 0x202E) || (code >= 0x2066 && code <= 0x2069);
}

static size_t printable_length(const char *text)
{
    uint32_t code;
    size_t length = config_character(text, &code);
    return code < 0x20 || (code >= 0x7F && code < 0xA0) ? 0 : length;
}

bool config_is_printable(const char *text)
{
    for (size_t length; *text; text += length)
        if (!(length = printable_length(text)))
            return false;
    return true;
}

static void quote_into(char *quoted, size_t size, const char *text)
{
    size_t used = 0;
    quoted[used++] = '"';
    while (*text && used + sizeof "\\xFF...\"" <= size) {
        uint32_t code;
        size_t length = printable_length(text);
        if (!length || (config_character(text, &code) && config_turns_text(code))) {
            used += (size_t)snprintf(quoted + used, size - used, "\\x%02X", (uint8_t)*text++);
            continue;
        }
        if (*text == '"' || *text == '\\')
            quoted[used++] = '\\';
        while (length--)
            quoted[used++] = *text++;
    }
    snprintf(quoted + used, size - used, "%s\"", *text ? "..." : "");
}

char *config_quote(const char *text)
{
    size_t size = 4 * strlen(text) + 16;
    char *quoted = sicp_alloc(size, 1);
    quote_into(quoted, size, text);
    return quoted;
}

struct config_excerpt config_excerpt(const char *text)
{
    struct config_excerpt excerpt;
    quote_into(excerpt.text, sizeof excerpt.text, text);
    return excerpt;
}
