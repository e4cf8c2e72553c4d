#include "config/scan.h"

#include "config/text.h"

#include <stdio.h>
#include <string.h>

static bool is_word_character(char c)
{
    return (c >= 'a' && c <= 'z') || (c >= 'A' && c <= 'Z') || (c >= '0' && c <= '9') || c == '_' ||
           c == '-' || c == '+' || c == '.';
}

static const char *line_end(const char *at)
{
    while (*at && *at != '\n')
        at++;
    return at;
}

/* NULL if the comment has no end. */
static const char *comment_end(const char *at)
{
    for (at += 2; *at; at++)
        if (at[0] == '*' && at[1] == '/')
            return at + 2;
    return NULL;
}

/* Stops at a comment that is never closed. */
static void skip_blanks(struct config_scanner *scanner)
{
    for (;;) {
        const char *at = scanner->at;
        const char *next = NULL;
        size_t length = config_blank_length(at);
        if (length)
            next = at + length;
        else if (at[0] == '#' || (at[0] == '/' && at[1] == '/'))
            next = line_end(at);
        else if (at[0] == '/' && at[1] == '*')
            next = comment_end(at);
        if (!next)
            return;
        while (scanner->at < next)
            scanner->line += *scanner->at++ == '\n';
    }
}

static struct config_token take(struct config_scanner *scanner, enum config_token_kind kind,
                                size_t length)
{
    scanner->at += length;
    return (struct config_token){kind, scanner->at - length, length, scanner->line, NULL};
}

static struct config_token refuse(const struct config_scanner *scanner, const char *problem)
{
    return (struct config_token){CONFIG_TOKEN_BAD, scanner->at, 0, scanner->line, problem};
}

/* libconfig lets a string run over lines. No key takes one that does, and a missing quote would
 * be blamed on a later line. */
static struct config_token scan_string(struct config_scanner *scanner, enum config_token_kind kind)
{
    const char *at = scanner->at + 1;
    for (; *at != '"'; at++) {
        if (!*at || *at == '\n')
            return refuse(scanner, "the string is not closed: a \" is missing on this line");
        if (*at != '\\')
            continue;
        if ((at[1] == 'x' || at[1] == 'X') && at[2] == '0' && at[3] == '0')
            return refuse(scanner, "a string cannot hold \\x00");
        if (at[1] == '"' || at[1] == '\\')
            at++;
    }
    return take(scanner, kind, (size_t)(at + 1 - scanner->at));
}

static struct config_token scan_include(struct config_scanner *scanner)
{
    static const char usage[] = "write an include as: @include \"file\"";
    if (strncmp(scanner->at, "@include", strlen("@include")) != 0)
        return refuse(scanner, usage);
    scanner->at += strlen("@include");
    while (*scanner->at == ' ' || *scanner->at == '\t')
        scanner->at++;
    if (*scanner->at != '"')
        return refuse(scanner, usage);
    return scan_string(scanner, CONFIG_TOKEN_INCLUDE);
}

static struct config_token refuse_character(struct config_scanner *scanner)
{
    uint32_t code;
    config_character(scanner->at, &code);
    if (code == '\'')
        return refuse(scanner, "text takes double quotes (\"), not single ones");
    if (code > ' ' && code < 0x7F)
        snprintf(scanner->problem, sizeof scanner->problem,
                 "unexpected character '%c'; text needs double quotes around it", (char)code);
    else
        snprintf(scanner->problem, sizeof scanner->problem,
                 "unexpected character U+%04X; text needs double quotes around it", code);
    return refuse(scanner, scanner->problem);
}

struct config_token config_scan(struct config_scanner *scanner)
{
    skip_blanks(scanner);
    const char *at = scanner->at;
    size_t length = 0;
    while (is_word_character(at[length]))
        length++;
    if (length)
        return take(scanner, CONFIG_TOKEN_WORD, length);
    if (!*at)
        return take(scanner, CONFIG_TOKEN_END, 0);
    if (*at == '"')
        return scan_string(scanner, CONFIG_TOKEN_STRING);
    if (strchr("=:;,{}()[]", *at))
        return take(scanner, CONFIG_TOKEN_MARK, 1);
    if (*at == '@')
        return scan_include(scanner);
    if (at[0] == '/' && at[1] == '*')
        return refuse(scanner, "unclosed comment: this /* has no */");
    return refuse_character(scanner);
}

bool config_has_curly_quote(const char *text, unsigned line)
{
    for (unsigned at = 1; *text && at <= line; at += *text++ == '\n') {
        uint32_t code;
        if (at == line && config_character(text, &code) &&
            ((code >= 0x2018 && code <= 0x201F) || code == 0xAB || code == 0xBB))
            return true;
    }
    return false;
}
