#include "nagios/ini.h"

#include <ctype.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#define BYTE_ORDER_MARK "\xEF\xBB\xBF"

struct span {
    const char *start, *end;
};

struct parser {
    const char *section;
    struct ini_words *words;
    bool any_section, wanted, found;
};

bool ini_words_add(struct ini_words *words, const char *word)
{
    char *copy = words->count < INI_WORDS_MAX ? strdup(word) : NULL;
    if (!copy)
        return false;
    words->word[words->count++] = copy;
    return true;
}

void ini_words_free(struct ini_words *words)
{
    while (words->count > 0) {
        free(words->word[--words->count]);
        words->word[words->count] = NULL;
    }
}

static size_t span_length(struct span span)
{
    return (size_t)(span.end - span.start);
}

static struct span trimmed(const char *start, const char *end)
{
    while (start < end && isspace((unsigned char)*start))
        start++;
    while (start < end && isspace((unsigned char)end[-1]))
        end--;
    return (struct span){start, end};
}

static const char *parse_heading(struct parser *parser, struct span line)
{
    const char *bracket = memchr(line.start, ']', span_length(line));
    if (!bracket)
        return "the section's name lacks its ]";
    struct span name = trimmed(line.start + 1, bracket);
    parser->any_section = true;
    parser->wanted = span_length(name) == strlen(parser->section) &&
                     memcmp(name.start, parser->section, span_length(name)) == 0;
    parser->found |= parser->wanted;
    return NULL;
}

static const char *parse_option(struct parser *parser, struct span line)
{
    const char *equals = memchr(line.start, '=', span_length(line));
    if (!equals || equals == line.start)
        return "write option=value, or option= for one that takes no value";
    struct span key = trimmed(line.start, equals), value = trimmed(equals + 1, line.end);
    bool is_long = span_length(key) > 1;
    char *word;
    if (asprintf(&word, "%s%.*s%s%.*s", is_long ? "--" : "-", (int)span_length(key), key.start,
                 is_long && span_length(value) > 0 ? "=" : "", (int)span_length(value),
                 value.start) < 0)
        return "out of memory";
    bool added = ini_words_add(parser->words, word);
    free(word);
    return added ? NULL : "too many options";
}

static const char *parse_line(struct parser *parser, struct span line)
{
    if (memchr(line.start, '\0', span_length(line)))
        return "it holds a NUL byte: save the file as UTF-8";
    if (line.start == line.end || *line.start == '#' || *line.start == ';')
        return NULL;
    if (*line.start == '[')
        return parse_heading(parser, line);
    if (!parser->any_section)
        return "a [section] must come before the first option";
    return parser->wanted ? parse_option(parser, line) : NULL;
}

const char *ini_parse_section(const char *text, size_t length, const char *section,
                              struct ini_words *words, unsigned *line)
{
    struct parser parser = {.section = section, .words = words};
    size_t at = strlen(BYTE_ORDER_MARK);
    if (length < at || memcmp(text, BYTE_ORDER_MARK, at) != 0)
        at = 0;
    for (*line = 1; at < length; ++*line) {
        const char *newline = memchr(text + at, '\n', length - at);
        const char *end = newline ? newline : text + length;
        const char *fault = parse_line(&parser, trimmed(text + at, end));
        if (fault)
            return fault;
        at = (size_t)(end - text) + 1;
    }
    *line = 0;
    return parser.found ? NULL : "there is no such section";
}
