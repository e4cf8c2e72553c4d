/* Files as people save them: encodings, syntax, includes, limits, and what is no file at all. */
#include "tests/unit/config_checks.h"

#include "config/rewrite.h"
#include "config/source.h"

#include <iconv.h>
#include <sys/stat.h>
#include <unistd.h>

#define CLEAN "displays = (\n{ index = 10; name = \"café “€”\"; host = \"::1\"; }\n);\n"

static void encodings_load_alike(void **state)
{
    (void)state;
    static const char *const encodings[] = {"UTF-8",    "UTF-16LE", "UTF-16BE",
                                            "UTF-32LE", "UTF-32BE", "WINDOWS-1252"};
    for (size_t i = 0; i < 2 * SICP_COUNT(encodings) - 1; i++) {
        char *from = i % 2 ? "\uFEFF" CLEAN : CLEAN;
        char bytes[512];
        char *to = bytes;
        size_t left = strlen(from), room = sizeof bytes;
        iconv_t converter = iconv_open(encodings[i / 2], "UTF-8");
        assert_int_equal(iconv(converter, &from, &left, &to, &room), 0);
        iconv_close(converter);
        assert_load_alike(FILES({"sicpd.conf", bytes, sizeof bytes - room}), CONF(CLEAN));
    }
    assert_loads_with(CONF(CLEAN), "display 10 café “€” ");
}

static void spellings_load_alike(void **state)
{
    (void)state;
    static const char *const texts[] = {
        "displays = (\r\n{ index = 10; name = \"café “€”\"; host = \"::1\"; }\r\n);\r\n\x1A",
        "# old Mac\rdisplays = ({ index = 10; name = \"café “€”\"; host = \"::1\"; });\r",
        "displays = ({ index = 010; name = \"café “€”\"; host = \"::1\"; },); # no newline",
        "displays: [{ index: 0xA, name: \"café\" \" “€”\", host: \"::1\", }] // \"",
        "displays\u00A0=({index=+10L /* \" \n */ name=\"caf\\xC3\\xA9 “€”\" host=\"::1\"})",
    };
    for (size_t i = 0; i < SICP_COUNT(texts); i++)
        assert_load_alike(CONF(texts[i]), CONF(CLEAN));
    assert_loads_with(CONF("snmp = { agentx = \"/a#b//c/*010,)\\\\\"; };"), "/a#b//c/*010,)\\ ");
}

/* The rewritten text is pinned too, since the load passes anyway before libconfig 1.8. */
static void a_backslash_that_escapes_nothing_is_kept(void **state)
{
    (void)state;
    assert_loads_with(CONF("snmp = { agentx = \"/hall\\a\\b\\v\\\\a\\x41\"; };"),
                      "/hall\\a\\b\\v\\aA ");

    struct config_scanner scanner = {.at = "a = \"\\a\\\\b\\\"\\x41\"", .line = 1};
    struct config_rewriter rewriter = {0};
    for (struct config_token token; (token = config_scan(&scanner)).kind != CONFIG_TOKEN_END;)
        assert_true(config_rewrite(&rewriter, &token, &(struct config_origin){0}));
    assert_string_equal(rewriter.text, "a=\"\\\\a\\\\b\\\"\\x41\"");
    free(rewriter.text);
    free(rewriter.origins);
}

static void bad_syntax_names_line_and_cause(void **state)
{
    (void)state;
    static const char *const examples[][2] = {
        {"a = 1;\nb = “x”;", ":2: unexpected character U+201C"},
        {"a = 1;\r\nb = \x93x\x94;", "curly quotes"},
        {"a = 1;\nb = \"x”; c = \"y\";\n", "curly quotes"},
        {"a = 1;\n/* b\n\n", ":2: unclosed comment"},
        {"a = 1;\nb = \"x;\nc = \"y\";", ":2: the string is not closed"},
        {"\na = 9223372036854775808;", ":2: the number is too large"},
        {"a = 0xFFFFFFFFFFFFFFFF;", "too large"},
        {"a = 'x';", "double quotes"},
        {"a = 127.0.0.1;", "text needs double quotes"},
        {"a = /dev/x;", "text needs double quotes"},
        {"a = ;", "a value is missing"},
        {"a\nb = 1;", ":1: expected ="},
        {"\"a\" = 1;", "expected a key"},
        {"a = (\n{}\n{});", ":3: expected a comma"},
        {"a = [\"x\"\n\"y\"];", ":2: expected a comma"},
        {"a = (\n{ b = 1;\n{ b = 2; });",
         ":3: expected a key, or the } that closes the { of line 2"},
        {"\na = (\n{},\n", ":2: this ( is never closed"},
        {"a = (\n};", ":2: found }, but the ( of line 1 is not closed"},
        {"a = 1;\n};", ":2: this } closes nothing"},
        {"a = \"x\\x00y\";", "\\x00"},
        {"@import \"x\"", "@include \"file\""},
        {"a = \"é\";\nb = \"\xE9\";", ":2: this line is not UTF-8"},
        {"\n\x81", ":2: the file is damaged"},
        {"# nothing\n", "the file is empty"},
    };
    for (size_t i = 0; i < SICP_COUNT(examples); i++)
        assert_refused(CONF(examples[i][0]), examples[i][1]);
    assert_refused(FILES(BYTES("a", "displays = ();\n\0\0\0")), "a:2: this is not a text file");
    assert_refused(FILES(BYTES("a", "\xFF\xFEx\0\n\0y")), "a:2: the file is damaged");
}

static void includes_are_relative_and_keep_their_lines(void **state)
{
    (void)state;
    assert_load_alike(FILES(TEXT("etc/main", "displays = (\n@include \"d/one\"\n);"),
                            TEXT("etc/d/one", "\uFEFF{ index = 10; @include \"two\" },# end"),
                            TEXT("etc/d/two", "name = \"café “€”\";\n@include \"/three\""),
                            TEXT("/three", "host = \"::1\";")),
                      CONF(CLEAN));
    assert_refused(FILES(TEXT("a", "@include \"b\"\n"), TEXT("b", "\n\npoll = 1;")), "b:3: poll");
    assert_refused(FILES(TEXT("a", "@include \"b\"\npoll = 1;"), TEXT("b", "\n\n\n")), "a:2: poll");
    assert_refused(FILES(TEXT("a", "@include \"b\"\n*/"), TEXT("b", "/*")), "b:1: unclosed");
    assert_refused(FILES(TEXT("a", "@include \"b\""), TEXT("b", "\n@include \"a\"")),
                   "b:2: cannot include \"a\": it includes itself");
    assert_refused(CONF("\n@include \"b\""), "sicpd.conf:2: cannot include \"b\": no such file");
}

/* `format` is printed with the numbers from 1 to `count`. */
static char *repeated(const char *start, const char *format, int count, const char *end)
{
    char *text;
    size_t length;
    FILE *out = open_memstream(&text, &length);
    fputs(start, out);
    for (int i = 1; i <= count; i++)
        fprintf(out, format, i, i, i);
    fputs(end, out);
    fclose(out);
    return text;
}

static void assert_limit(char *text, const char *fault)
{
    assert_refused(FILES(TEXT("a", text), TEXT("empty", "")), fault);
    free(text);
}

static void limits_are_enforced(void **state)
{
    (void)state;
    assert_limit(repeated("a = ", "(", 100000, ""), "nested too deeply: the limit is 16");
    assert_limit(repeated("", "k%d = 1;\n", 1000, ""), "a:101: too many keys");
    assert_limit(repeated("a = (", "{},\n", 200001, ")"), "a:200001: too many entries");
    assert_limit(repeated("a = ", "\"x\"", 5000, ";"), "the string is too long");
    assert_limit(repeated("", "@include \"empty\"\n", 100001, ""), "a:100001: too many includes");

    char paths[20][8], texts[20][24];
    struct memory_file files[21] = {0};
    for (int i = 0; i < 20; i++) {
        snprintf(paths[i], sizeof paths[i], "f%d", i);
        snprintf(texts[i], sizeof texts[i], "@include \"f%d\"", i + 1);
        files[i] = (struct memory_file)TEXT(paths[i], texts[i]);
    }
    assert_refused(files, "f16:1: includes are nested too deeply");
}

static void a_fault_after_100000_displays_has_its_line(void **state)
{
    (void)state;
    assert_limit(repeated("displays = (\n",
                          "{ index = %d; name = \"d%d\"; host = \"h%d.invalid\"; },\n", 100000,
                          "{ index = 100001; name = \"z\"; host = \"H99999.invalid\"; });"),
                 "a:100002: display \"z\": duplicate id 1 on h99999.invalid port 5000: display "
                 "\"d99999\" (a:100000)");
}

static void write_file(const char *path, const char *text)
{
    FILE *file = fopen(path, "w");
    assert_non_null(file);
    fputs(text, file);
    assert_int_equal(fclose(file), 0);
}

static int enter_folder(void **state)
{
    *state = sicp_copy("/tmp/sicp-config-XXXXXX");
    return mkdtemp(*state) ? chdir(*state) : -1;
}

static int leave_folder(void **state)
{
    static const char *const names[] = {"main", "folder", "fifo", "huge", "tty", "alias"};
    for (size_t i = 0; i < SICP_COUNT(names); i++)
        remove(names[i]);
    int status = chdir("/") || rmdir(*state);
    free(*state);
    return status;
}

static void assert_unreadable(const char *path, const char *cause)
{
    char *text = sicp_printf("\n@include \"%s\"\n", path);
    write_file("main", text);
    free(text);
    for (int included = 0; included < 2; included++) {
        char *errors;
        assert_null(config_load(included ? "main" : path, &errors));
        assert_contains(errors, included ? "main:2: cannot include" : ": cannot read the file");
        assert_contains(errors, path);
        assert_contains(errors, cause);
        free(errors);
    }
}

static void only_regular_files_are_read(void **state)
{
    (void)state;
    write_file("huge", "");
    assert_int_equal(truncate("huge", CONFIG_BYTES_MAX + 1), 0);
    assert_int_equal(mkdir("folder", 0700), 0);
    assert_int_equal(mkfifo("fifo", 0600), 0);
    assert_unreadable("huge", "the limit is 64 MiB");
    assert_unreadable("folder", "it is a directory");
    assert_unreadable("fifo", "not a regular file");
    assert_unreadable("absent", "No such file");
}

static void two_names_of_a_device_share_a_link(void **state)
{
    const char *folder = *state;
    write_file("tty", "");
    assert_int_equal(symlink("tty", "alias"), 0);
    char *text = sicp_printf("displays = ({ index = 1; name = \"a\"; device = \"%s/alias\"; },"
                             "{ index = 2; name = \"b\"; device = \"%s/tty\"; id = 2; });",
                             folder, folder);
    assert_loads_with(CONF(text), "/alias 9600 - 0\ndisplay 1");
    assert_loads_with(CONF(text), "b () link 0");
    free(text);
}

static void quoted_text_reads_back(void **state)
{
    (void)state;
    char *quoted = config_quote("a\"b\\n é\n\xFF");
    assert_string_equal(quoted, "\"a\\\"b\\\\n é\\x0A\\xFF\"");
    free(quoted);
    quoted = config_quote("\\x00 \"é\" \\");
    char *text = sicp_printf("snmp = { agentx = %s; };", quoted);
    assert_loads_with(CONF(text), "agentx \\x00 \"é\" \\ listen");
    free(text);
    free(quoted);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(encodings_load_alike),
        cmocka_unit_test(spellings_load_alike),
        cmocka_unit_test(a_backslash_that_escapes_nothing_is_kept),
        cmocka_unit_test(bad_syntax_names_line_and_cause),
        cmocka_unit_test(includes_are_relative_and_keep_their_lines),
        cmocka_unit_test(limits_are_enforced),
        cmocka_unit_test(a_fault_after_100000_displays_has_its_line),
        cmocka_unit_test(only_regular_files_are_read),
        cmocka_unit_test(two_names_of_a_device_share_a_link),
        cmocka_unit_test(quoted_text_reads_back),
    };
    return cmocka_run_group_tests(tests, enter_folder, leave_folder);
}
