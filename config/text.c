#include "config/text.h"

#include <errno.h>
#include <fcntl.h>
#include <iconv.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

static const char *read_all(int fd, size_t expected, size_t limit, struct config_file *file)
{
    size_t room = expected + 1;
    file->bytes = sicp_resize(NULL, room + 1, 1);
    for (;;) {
        ssize_t got = read(fd, file->bytes + file->length, room - file->length);
        if (got < 0 && errno == EINTR)
            continue;
        if (got < 0)
            return strerror(errno);
        file->length += (size_t)got;
        file->bytes[file->length] = '\0';
        if (got == 0)
            return NULL;
        if (file->length > limit)
            return CONFIG_TOO_LARGE;
        if (file->length == room) {
            room *= 2;
            file->bytes = sicp_resize(file->bytes, room + 1, 1);
        }
    }
}

const char *config_file_read(const char *path, size_t limit, struct config_file *file)
{
    *file = (struct config_file){0};
    struct stat status;
    if (stat(path, &status) != 0)
        return strerror(errno);
    if (S_ISDIR(status.st_mode))
        return "it is a directory (folder), not a file";
    if (!S_ISREG(status.st_mode))
        return "it is a pipe, socket or device, not a regular file";
    if ((uintmax_t)status.st_size > limit)
        return CONFIG_TOO_LARGE;

    int fd = open(path, O_RDONLY | O_NONBLOCK | O_NOCTTY | O_CLOEXEC);
    if (fd < 0)
        return strerror(errno);
    file->device = status.st_dev;
    file->inode = status.st_ino;
    const char *problem = read_all(fd, (size_t)status.st_size, limit, file);
    close(fd);
    if (problem) {
        free(file->bytes);
        *file = (struct config_file){0};
    }
    return problem;
}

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

static void quote_into(char *quoted, size_t size, const char *text)
{
    size_t used = 0;
    quoted[used++] = '"';
    while (*text && used + sizeof "\\xFF...\"" <= size) {
        size_t length = printable_length(text);
        if (!length) {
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
