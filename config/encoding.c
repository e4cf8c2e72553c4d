#include "config/encoding.h"

#include "config/text.h"

#include <errno.h>
#include <iconv.h>
#include <stdlib.h>
#include <string.h>

/* NULL for an encoding of single bytes. Without a mark, the first character has to be Latin. */
static const char *wide_encoding(const unsigned char *bytes, size_t length)
{
    if (length >= 4 && !bytes[2] && !bytes[3] && bytes[0] && (!bytes[1] || bytes[1] == 0xFE))
        return "UTF-32LE";
    if (length >= 4 && !bytes[0] && !bytes[1] && bytes[3])
        return "UTF-32BE";
    if (length >= 2 && ((bytes[0] == 0xFF && bytes[1] == 0xFE) || (bytes[0] && !bytes[1])))
        return "UTF-16LE";
    if (length >= 2 && ((bytes[0] == 0xFE && bytes[1] == 0xFF) || (!bytes[0] && bytes[1])))
        return "UTF-16BE";
    return NULL;
}

/* What has been decoded, and why it ends there if that is too soon. */
struct decoded {
    char *text;
    size_t length;
    const char *problem;
};

static struct decoded convert(const char *encoding, const void *bytes, size_t length)
{
    size_t room = 3 * length;
    struct decoded out = {.text = sicp_alloc(room + 1, 1)};
    iconv_t converter = iconv_open("UTF-8", encoding);
    if ((intptr_t)converter == -1) {
        out.problem = "this system cannot convert the file's encoding; save it as UTF-8";
        return out;
    }
    char *from = (char *)bytes;
    char *to = out.text;
    if (iconv(converter, &from, &length, &to, &room) == (size_t)-1)
        out.problem = "the file is damaged, or is not UTF-8, UTF-16 or Windows-1252 text; "
                      "save it as UTF-8";
    iconv_close(converter);
    out.length = (size_t)(to - out.text);
    return out;
}

/* Where the first byte lies that is not UTF-8; `length` if there is none. */
static size_t utf8_end(const char *text, size_t length, bool *has_multibyte)
{
    size_t end = length;
    *has_multibyte = false;
    for (size_t at = 0, step; at < length; at += step ? step : 1) {
        uint32_t code;
        step = config_character(text + at, &code);
        *has_multibyte |= step > 1;
        if (!step && at < end)
            end = at;
    }
    return end;
}

/* Western words have few accented letters in a row. Cyrillic, Greek or East Asian text that is read
 * as Windows-1252 has little else. */
static size_t western_end(const unsigned char *bytes, size_t length)
{
    for (size_t at = 0, run = 0; at < length; at++) {
        bool is_punctuation = (bytes[at] >= 0x91 && bytes[at] <= 0x97) || bytes[at] == 0xA0;
        run = bytes[at] < 0x80 ? 0 : run + !is_punctuation;
        if (run == 4)
            return at;
    }
    return length;
}

static struct decoded decode_bytes(const void *bytes, size_t length)
{
    struct decoded out = {.text = sicp_alloc(length + 1, 1)};
    if (length)
        memcpy(out.text, bytes, length);
    bool has_utf8;
    out.length = utf8_end(out.text, length, &has_utf8);
    if (out.length == length)
        return out;
    if (has_utf8) {
        out.problem = "this line is not UTF-8, though other text in the file is; "
                      "retype its accented letters and save the file as UTF-8";
        return out;
    }
    out.length = western_end(bytes, length);
    if (out.length < length) {
        out.problem = "this line is in a code page other than Windows-1252; save the file as UTF-8";
        return out;
    }
    free(out.text);
    return convert("WINDOWS-1252", bytes, length);
}

bool config_is_unicode(const struct config_file *file)
{
    bool has_utf8;
    return wide_encoding((const unsigned char *)file->bytes, file->length) ||
           utf8_end(file->bytes, file->length, &has_utf8) == file->length;
}

/* Drops byte-order marks and the DOS end-of-file mark, and unifies line ends. Returns the number
 * of the line where it stopped. */
static unsigned tidy(struct decoded *decoded)
{
    const char *from = decoded->text;
    const char *end = from + decoded->length;
    while (end - from >= 3 && memcmp(from, "\xEF\xBB\xBF", 3) == 0)
        from += 3;
    if (end > from && end[-1] == '\x1A')
        end--;

    unsigned line = 1;
    char *to = decoded->text;
    for (; from < end && *from; from++) {
        if (*from == '\r' && from + 1 < end && from[1] == '\n')
            continue;
        *to = (char)(*from == '\r' ? '\n' : *from);
        line += *to++ == '\n';
    }
    *to = '\0';
    if (from < end)
        decoded->problem = "this is not a text file: it holds a NUL byte";
    return line;
}

char *config_decode(const void *bytes, size_t length, const char **problem, unsigned *line)
{
    const char *wide = wide_encoding(bytes, length);
    struct decoded decoded = wide ? convert(wide, bytes, length) : decode_bytes(bytes, length);
    *line = tidy(&decoded);
    *problem = decoded.problem;
    if (!decoded.problem)
        return decoded.text;
    free(decoded.text);
    return NULL;
}
