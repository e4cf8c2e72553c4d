/* Input: a file for the plugins' --extra-opts, from which section "s" is read. */
#include "nagios/ini.h"
#include "tests/fuzz/fuzz.h"

/* Another section at the end adds nothing to this one. */
static void check_neighbour(const char *text, size_t size, const struct ini_words *words)
{
    static const char neighbour[] = "\n[t]\nkey=value";
    char *longer = malloc(size + sizeof neighbour);
    assert(longer);
    memcpy(longer, text, size);
    memcpy(longer + size, neighbour, sizeof neighbour);
    struct ini_words again = {0};
    unsigned line;
    assert(!ini_parse_section(longer, size + strlen(neighbour), "s", &again, &line));
    assert(again.count == words->count);
    for (int i = 0; i < again.count; i++)
        assert(strcmp(again.word[i], words->word[i]) == 0);
    ini_words_free(&again);
    free(longer);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    const char *text = (const char *)data;
    struct ini_words words = {0};
    unsigned line, lines = 1;
    const char *fault = ini_parse_section(text, size, "s", &words, &line);
    for (size_t i = 0; i < size; i++)
        lines += text[i] == '\n';
    assert(line <= lines && (unsigned)words.count < lines && !words.word[words.count]);

    /* Each word is an option, and its value stands in the file unchanged. */
    for (int i = 0; i < words.count; i++) {
        const char *word = words.word[i];
        assert(word[0] == '-' && word[1] && !strchr(word, '\n'));
        const char *value = word[1] == '-' ? strchrnul(word, '=') : word + 1;
        assert(!*value || memmem(text, size, value + 1, strlen(value + 1)));
    }
    if (!fault)
        check_neighbour(text, size, &words);
    ini_words_free(&words);
    return 0;
}
