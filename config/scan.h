/* Splits decoded configuration text into tokens, passing over blanks and comments. No I/O. */
#ifndef CONFIG_SCAN_H
#define CONFIG_SCAN_H

#include "protocol/base.h"

enum config_token_kind {
    CONFIG_TOKEN_END,
    CONFIG_TOKEN_WORD,    /* a key, a number, true or false, or text that lacks its quotes */
    CONFIG_TOKEN_STRING,  /* with its quotes and escapes */
    CONFIG_TOKEN_INCLUDE, /* the string that follows @include */
    CONFIG_TOKEN_MARK,    /* one of = : ; , { } ( ) [ ] */
    CONFIG_TOKEN_BAD,
};

struct config_token {
    enum config_token_kind kind;
    const char *text;
    size_t length;
    unsigned line;
    const char *problem; /* of a bad token; lasts until the next is read */
};

/* The caller sets `at` to the text and `line` to 1. */
struct config_scanner {
    const char *at;
    unsigned line;
    char problem[96];
};

struct config_token config_scan(struct config_scanner *scanner);

/* Whether that line of the text has a typographic quote, as word processors and mail put in. */
bool config_has_curly_quote(const char *text, unsigned line);

#endif
