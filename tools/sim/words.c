#include "tools/sim/words.h"

#include <ctype.h>
#include <errno.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#define BLANKS " \t\r\n"

void sim_words_add(struct sim_words *words, char *word)
{
    if (words->count == words->room) {
        words->room = words->room * 2 + 8;
        words->items = sicp_resize(words->items, words->room, sizeof(char *));
    }
    words->items[words->count++] = word;
}

void sim_words_free(struct sim_words *words)
{
    free(words->items);
    *words = (struct sim_words){0};
}

/* Ends the word that starts at `text`, and returns what follows it; NULL for an open quote. */
static char *cut_word(char *text)
{
    char *out = text;
    char quote = 0;
    for (; *text && *text != '\n' && (quote || !strchr(BLANKS, *text)); text++) {
        if (quote ? *text == quote : *text == '"' || *text == '\'')
            quote = (char)(quote ? 0 : *text);
        else
            *out++ = *text;
    }
    char *rest = *text ? text + 1 : text;
    *out = '\0';
    return quote ? NULL : rest;
}

bool sim_words_split(struct sim_words *words, char *text)
{
    while (text && *(text += strspn(text, BLANKS))) {
        if (*text == '#') {
            text += strcspn(text, "\n");
            continue;
        }
        sim_words_add(words, text);
        text = cut_word(text);
    }
    return text != NULL;
}

void sim_words_split_commas(struct sim_words *words, char *text)
{
    sim_words_add(words, strsep(&text, ","));
    for (char *word; (word = strsep(&text, ","));)
        if (*word)
            sim_words_add(words, word);
}

const char *sim_word_value(const char *word, const char *key)
{
    char name[64] = "";
    size_t length = strcspn(word, "=");
    sicp_append(name, sizeof(name), "%.*s", (int)length, word);
    if (!sicp_same_name(name, key))
        return NULL;
    return word[length] ? word + length + 1 : "yes";
}

bool sim_parse_number(const char *text, int min, int max, int *number)
{
    char *end;
    errno = 0;
    long value = strtol(text, &end, 10);
    if (end == text || *end || errno || value < min || value > max)
        return false;
    *number = (int)value;
    return true;
}

bool sim_parse_hex(const char *text, struct sim_bytes *bytes)
{
    size_t length = 0;
    enum sicp_hex hex = sicp_hex_parse(text, bytes->bytes, sizeof(bytes->bytes), &length);
    bytes->length = (uint8_t)length;
    return hex == SICP_HEX_GOOD;
}

bool sim_fail(char *error, const char *format, ...)
{
    va_list args;
    va_start(args, format);
    vsnprintf(error, SIM_ERROR_SIZE, format, args);
    va_end(args);
    return false;
}

bool sim_fail_at(char *error, const char *place)
{
    char *reason = sicp_copy(error);
    sim_fail(error, "%s: %s", place, reason);
    free(reason);
    return false;
}
