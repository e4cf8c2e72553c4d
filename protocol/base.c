#include "protocol/base.h"

#include <ctype.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>
#include <unistd.h>

void *sicp_must(void *allocated)
{
    if (!allocated) {
        fputs("out of memory\n", stderr);
        abort();
    }
    return allocated;
}

void *sicp_alloc(size_t count, size_t size)
{
    return sicp_must(calloc(count ? count : 1, size));
}

void *sicp_resize(void *memory, size_t count, size_t size)
{
    return sicp_must(reallocarray(memory, count ? count : 1, size));
}

/* It doubles whenever the count is a power of two, and so needs no record of its capacity. */
void *sicp_grow(void *array, size_t count, size_t size)
{
    return count & (count - 1) ? array : sicp_resize(array, count ? 2 * count : 1, size);
}

char *sicp_copy(const char *text)
{
    return text ? sicp_must(strdup(text)) : NULL;
}

char *sicp_printf(const char *format, ...)
{
    char *text;
    va_list args;
    va_start(args, format);
    int length = vasprintf(&text, format, args);
    va_end(args);
    return sicp_must(length < 0 ? NULL : text);
}

sicp_time sicp_now(void)
{
    struct timespec now;
    clock_gettime(CLOCK_MONOTONIC, &now);
    return now.tv_sec * SICP_SECOND + now.tv_nsec / 1000;
}

struct timespec sicp_timespec(sicp_time time)
{
    return (struct timespec){.tv_sec = (time_t)(time / SICP_SECOND),
                             .tv_nsec = (long)(time % SICP_SECOND * 1000)};
}

static void drop_split_character(char *text, size_t length)
{
    size_t start = length;
    while (start > 0 && (text[start - 1] & 0xC0) == 0x80)
        start--;
    if (start == 0 || !(text[start - 1] & 0x80))
        return;
    unsigned char lead = (unsigned char)text[start - 1];
    size_t followers = lead >= 0xF0 ? 3 : lead >= 0xE0 ? 2 : 1;
    if (length - start < followers)
        text[start - 1] = '\0';
}

void sicp_append(char *text, size_t size, const char *format, ...)
{
    size_t used = strlen(text);
    va_list args;
    va_start(args, format);
    int wanted = vsnprintf(text + used, size - used, format, args);
    va_end(args);
    if (wanted > 0 && (size_t)wanted >= size - used)
        drop_split_character(text, size - 1);
}

static const char *skip_separators(const char *text)
{
    while (*text == ' ' || *text == '-' || *text == '_')
        text++;
    return text;
}

bool sicp_same_name(const char *a, const char *b)
{
    for (;; a++, b++) {
        a = skip_separators(a);
        b = skip_separators(b);
        if (tolower((unsigned char)*a) != tolower((unsigned char)*b))
            return false;
        if (!*a)
            return true;
    }
}

void sicp_hex_append(char *text, size_t size, const uint8_t *bytes, size_t length, char separator)
{
    for (size_t i = 0; i < length; i++)
        sicp_append(text, size, "%.*s%02X", i > 0, &separator, bytes[i]);
}

enum sicp_hex sicp_hex_parse(const char *text, uint8_t *bytes, size_t size, size_t *length)
{
    static const char separators[] = " \t,:-";
    for (text += strspn(text, separators); *text; text += 2 + strspn(text + 2, separators)) {
        if (strncasecmp(text, "0x", 2) == 0)
            text += 2;
        if (!isxdigit((unsigned char)text[0]) || !isxdigit((unsigned char)text[1]))
            return SICP_HEX_BAD;
        if (*length == size)
            return SICP_HEX_LONG;
        bytes[(*length)++] = (uint8_t)strtoul((char[]){text[0], text[1], '\0'}, NULL, 16);
    }
    return SICP_HEX_GOOD;
}

char *sicp_full_path(const char *path)
{
    char *folder = path[0] == '/' ? NULL : getcwd(NULL, 0);
    if (!folder)
        return sicp_printf("%s", path);
    char *full = sicp_printf("%s/%s", folder, path + (strncmp(path, "./", 2) == 0 ? 2 : 0));
    free(folder);
    return full;
}
