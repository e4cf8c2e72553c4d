#include "tests/unit/table.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "protocol/base.h"

/* Programs run by hand start from the top of the source tree. */
#ifndef TEST_DATA
#define TEST_DATA "tests/unit/data"
#endif

#define LISTS_MAX 64
#define LINE_SIZE 4096

struct reader {
    struct table_line line;
    char text[LINE_SIZE];
    struct {
        char *name, *text;
    } lists[LISTS_MAX];
    size_t list_count;
};

int table_word(const char **text, char *word, size_t size)
{
    *text += strspn(*text, " \n");
    size_t length = strcspn(*text, " \n");
    assert_true(length < size);
    snprintf(word, size, "%.*s", (int)length, *text);
    *text += length;
    return length > 0;
}

size_t table_bytes(const char *text, uint8_t blank, uint8_t *bytes, size_t size)
{
    size_t count = 0;
    for (char word[3]; table_word(&text, word, sizeof(word)); count++) {
        assert_true(count < size);
        assert_true(strcmp(word, "xx") == 0 || strspn(word, "0123456789ABCDEF") == 2);
        bytes[count] = word[0] == 'x' ? blank : (uint8_t)strtoul(word, NULL, 16);
    }
    return count;
}

static const char *expand(const struct reader *reader, const char *word)
{
    if (word[0] != '$')
        return word;
    for (size_t i = 0; i < reader->list_count; i++)
        if (strcmp(reader->lists[i].name, word + 1) == 0)
            return reader->lists[i].text;
    fail_msg("%s:%u: there is no list %s", reader->line.file, reader->line.number, word);
    return "";
}

static void add_words(struct reader *reader, const char *text)
{
    for (char word[64]; table_word(&text, word, sizeof(word));)
        sicp_append(reader->text, LINE_SIZE, "%s ", expand(reader, word));
    assert_true(strlen(reader->text) < LINE_SIZE - 1);
}

static void split_fields(struct reader *reader)
{
    char *rest = reader->text;
    for (size_t i = 0; i < TABLE_FIELDS_MAX; i++) {
        char *field = strsep(&rest, "|");
        for (size_t end = field ? strlen(field) : 0; end > 0 && field[end - 1] == ' '; end--)
            field[end - 1] = '\0';
        reader->line.fields[i] = field ? field + strspn(field, " ") : NULL;
    }
}

/* True if the line is one for the caller. */
static bool finish_line(struct reader *reader)
{
    if (!reader->text[0])
        return false;
    split_fields(reader);
    if (strcmp(reader->line.fields[0], "list") != 0)
        return true;
    assert_true(reader->list_count < LISTS_MAX);
    reader->lists[reader->list_count].name = sicp_copy(reader->line.fields[1]);
    reader->lists[reader->list_count++].text = sicp_copy(reader->line.fields[2]);
    return false;
}

unsigned table_read(const char *file, void (*visit)(const struct table_line *line, void *context),
                    void *context)
{
    char text[LINE_SIZE];
    snprintf(text, sizeof(text), "%s/%s", TEST_DATA, file);
    FILE *in = fopen(text, "r");
    assert_non_null(in);

    struct reader reader = {.line.file = file};
    unsigned visited = 0;
    bool more = true;
    for (unsigned number = 1; more; number++) {
        more = fgets(text, sizeof(text), in) != NULL;
        if (!more || text[0] != ' ') {
            if (finish_line(&reader)) {
                visit(&reader.line, context);
                visited++;
            }
            reader.text[0] = '\0';
            reader.line.number = number;
        }
        if (more && text[0] != '#')
            add_words(&reader, text);
    }
    for (size_t i = 0; i < reader.list_count; i++) {
        free(reader.lists[i].name);
        free(reader.lists[i].text);
    }
    fclose(in);
    return visited;
}
