/* A line of snmp.access, cut into words as Net-SNMP cuts it.
 *
 * Any word may be a secret, even one in the wrong place, so no message repeats one.
 */
#ifndef AGENT_SNMP_STANDALONE_LINE_H
#define AGENT_SNMP_STANDALONE_LINE_H

#include "protocol/base.h"

#define LINE_SIZE 1024 /* Net-SNMP's limit */
#define LINE_WORDS_MAX 64

struct word {
    const char *typed; /* with its quotes and backslashes */
    const char *text;
};

struct line {
    struct word words[LINE_WORDS_MAX]; /* the first is the directive, in lower case */
    size_t count, next;
    char typed[LINE_SIZE], text[2 * LINE_SIZE];
};

/* Returns NULL, or what is wrong. Leaves `next` at the word after the directive. */
const char *line_split(struct line *line, const char *text);

/* The next word; NULL at the end. */
struct word *line_take(struct line *line);
/* Takes the next word only if it is this one. */
bool line_take_if(struct line *line, const char *typed);

/* The typed words, which the caller may have replaced. False if they no longer fit. */
bool line_join(const struct line *line, char text[LINE_SIZE]);

/* Whether the text starts with this directive, in any case. */
bool line_is(const char *text, const char *directive);

/* All that follows the directive, without the spaces around it. */
const char *line_rest(const char *text, size_t *length);

#endif
