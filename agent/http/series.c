#include "agent/http/series.h"

#include <string.h>

#define NUMBER_SIZE 24
#define ROOM_FOR_THE_VALUE ((size_t)2 * NUMBER_SIZE)

void series_describe(struct evbuffer *out, const char *name, const char *help)
{
    const char *last_word = strrchr(name, '_');
    bool counts = last_word && strcmp(last_word, "_total") == 0;
    evbuffer_add_printf(out, "# HELP %s %s\n# TYPE %s %s\n", name, help, name,
                        counts ? "counter" : "gauge");
}

static void add(struct series *series, const char *text)
{
    size_t length = strlen(text);
    memcpy(series->text + series->length, text, length);
    series->length += length;
}

void series_init(struct series *series, struct evbuffer *out, const char *name)
{
    series->out = out;
    series->length = 0;
    add(series, name);
    series->name_length = series->length;
}

void series_begin(struct series *series)
{
    series->length = series->name_length;
}

/* The length of the UTF-8 character at `text`, or zero. Our texts are valid where they come from
 * the configuration or a display, but one from the system could fail the whole scrape. */
static size_t character_length(const unsigned char *text)
{
    if (*text < 0xC2 || *text > 0xF4)
        return *text < 0x80;
    size_t length = *text < 0xE0 ? 2 : *text < 0xF0 ? 3 : 4;
    for (size_t i = 1; i < length; i++)
        if ((text[i] & 0xC0) != 0x80)
            return 0;
    return length;
}

static void add_escaped(struct series *series, const char *value)
{
    char *to = series->text + series->length;
    while (*value) {
        size_t length = character_length((const unsigned char *)value);
        if (*value == '\\' || *value == '"' || *value == '\n')
            *to++ = '\\';
        if (!length || *value == '\n') {
            *to++ = length ? 'n' : '?';
            value++;
            continue;
        }
        while (length-- > 0)
            *to++ = *value++;
    }
    series->length = (size_t)(to - series->text);
}

void series_label(struct series *series, const char *name, const char *value)
{
    if (!value || !*value)
        return;
    size_t longest = strlen(name) + 2 * strlen(value) + sizeof(",=\"\"");
    if (series->length + longest + ROOM_FOR_THE_VALUE > sizeof(series->text))
        return;
    add(series, series->length == series->name_length ? "{" : ",");
    add(series, name);
    add(series, "=\"");
    add_escaped(series, value);
    add(series, "\"");
}

/* With `decimals` of its digits after the point. Returns where it starts in `text`. */
static const char *spell(char text[NUMBER_SIZE], int64_t value, int decimals)
{
    char *at = text + NUMBER_SIZE;
    *--at = '\0';
    uint64_t rest = value < 0 ? -(uint64_t)value : (uint64_t)value;
    for (int place = 0; rest || place <= decimals; place++, rest /= 10) {
        if (decimals && place == decimals)
            *--at = '.';
        *--at = (char)('0' + rest % 10);
    }
    if (value < 0)
        *--at = '-';
    return at;
}

void series_label_number(struct series *series, const char *name, int64_t value)
{
    char text[NUMBER_SIZE];
    series_label(series, name, spell(text, value, 0));
}

static void end(struct series *series, int64_t value, int decimals)
{
    char text[NUMBER_SIZE];
    add(series, series->length == series->name_length ? " " : "} ");
    add(series, spell(text, value, decimals));
    add(series, "\n");
    evbuffer_add(series->out, series->text, series->length);
    series_begin(series);
}

void series_value(struct series *series, int64_t value)
{
    end(series, value, 0);
}

void series_seconds(struct series *series, sicp_time time)
{
    end(series, time, 6);
}

void series_member(struct series *series, const char *name, const char *value)
{
    size_t shared = series->length;
    series_label(series, name, value);
    series_value(series, 1);
    series->length = shared;
}
