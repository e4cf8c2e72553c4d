#include "agent/snmp/netsnmp.h"

#include "agent/snmp/standalone/line.h"

#include <ctype.h>
#include <string.h>
#include <strings.h>

/* NULL if a quote is left open. Net-SNMP would then take the rest of the line for this word, and
 * with it the source or the view that was meant to limit a community. */
static char *end_of_word(char *at)
{
    bool quoted = *at == '"' || *at == '\'';
    int last = quoted ? *at++ : ' ';
    for (; *at && *at != last; at++)
        at += *at == '\\' && at[1];
    if (!quoted)
        return at;
    return *at ? at + 1 : NULL;
}

const char *line_split(struct line *line, const char *text)
{
    *line = (struct line){.next = 1};
    sicp_append(line->typed, sizeof(line->typed), "%s", text);
    for (char *at = line->typed; *at && *at != ' '; at++)
        *at = (char)tolower((unsigned char)*at);

    char *at = line->typed, *plain = line->text;
    while (*(at += strspn(at, " "))) {
        char *end = end_of_word(at);
        if (!end)
            return "a quote is not closed";
        if (*end && *end != ' ')
            return "a closing quote needs a space after it";
        if (line->count == LINE_WORDS_MAX)
            return "it has too many words";
        bool more = *end;
        *end = '\0';
        copy_nword(at, plain, LINE_SIZE);
        line->words[line->count++] = (struct word){at, plain};
        plain += strlen(plain) + 1;
        at = end + more;
    }
    return NULL;
}

struct word *line_take(struct line *line)
{
    return line->next < line->count ? &line->words[line->next++] : NULL;
}

bool line_take_if(struct line *line, const char *typed)
{
    return line->next < line->count && strcmp(line->words[line->next].typed, typed) == 0 &&
           line_take(line);
}

bool line_join(const struct line *line, char text[LINE_SIZE])
{
    size_t length = 0;
    text[0] = '\0';
    for (size_t i = 0; i < line->count; i++) {
        length += strlen(line->words[i].typed) + 1;
        sicp_append(text, LINE_SIZE, "%s%s", i ? " " : "", line->words[i].typed);
    }
    return length <= LINE_SIZE;
}

bool line_is(const char *text, const char *directive)
{
    size_t length = strlen(directive);
    return strncasecmp(text, directive, length) == 0 && (text[length] == ' ' || !text[length]);
}

const char *line_rest(const char *text, size_t *length)
{
    text += strcspn(text, " ");
    text += strspn(text, " ");
    *length = strlen(text);
    while (*length && text[*length - 1] == ' ')
        --*length;
    return text;
}
