#include "nagios/ini.h"

#include <setjmp.h>
#include <stdarg.h>
#include <stdint.h>
#include <string.h>
#include <cmocka.h>

#define COUNT(array) (sizeof(array) / sizeof(array)[0])

static void turns_a_section_into_options(void **state)
{
    (void)state;
    static const char text[] = "\xEF\xBB\xBF# comment\r\n[ site ]\r\n"
                               "  authpasswd = a=b ;c #d \r\n; comment\n\tC=x\nall=\n"
                               "[site2]\nnot ours, so not judged\n[site]\nport=1161";
    static const char *const expected[] = {"--authpasswd=a=b ;c #d", "-Cx", "--all", "--port=1161"};
    struct ini_words words = {0};
    unsigned line;
    assert_null(ini_parse_section(text, strlen(text), "site", &words, &line));
    assert_int_equal(words.count, COUNT(expected));
    for (size_t i = 0; i < COUNT(expected); i++)
        assert_string_equal(words.word[i], expected[i]);
    assert_null(words.word[words.count]);
    ini_words_free(&words);
}

static void assert_fault(const char *text, size_t length, unsigned at, const char *cause)
{
    struct ini_words words = {0};
    unsigned line;
    const char *fault = ini_parse_section(text, length, "a", &words, &line);
    assert_non_null(strstr(fault ? fault : "", cause));
    assert_int_equal(line, at);
    ini_words_free(&words);
}

#define ASSERT_FAULT(text, at, cause) assert_fault(text, sizeof(text) - 1, at, cause)

static void names_the_line_of_a_fault(void **state)
{
    (void)state;
    ASSERT_FAULT("port=1\n[a]\n", 1, "[section] must come before");
    ASSERT_FAULT("\n[a\n", 2, "lacks its ]");
    ASSERT_FAULT("[a]\n\nsecret\n", 3, "option=value");
    ASSERT_FAULT("[a]\n = 1\n", 2, "option=value");
    ASSERT_FAULT("\xFF\xFE[\0a\0]\0", 1, "UTF-8");
    ASSERT_FAULT("[ab]\nport=1\n", 0, "no such section");
    ASSERT_FAULT("", 0, "no such section");
}

static void refuses_endless_options(void **state)
{
    (void)state;
    char text[4 + 3 * (INI_WORDS_MAX + 1)] = "[a]\n";
    for (size_t at = 4; at < sizeof text; at++)
        text[at] = "v=\n"[(at - 4) % 3];
    assert_fault(text, sizeof text, INI_WORDS_MAX + 2, "too many");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(turns_a_section_into_options),
        cmocka_unit_test(names_the_line_of_a_fault),
        cmocka_unit_test(refuses_endless_options),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
