/* Input: a sheet for sicpctl import, merged into a small configuration, with and without --sites.
 */
#include "config/text.h"
#include "tests/fuzz/fuzz.h"
#include "tests/unit/config_support.h"
#include "tools/ctl/import/context.h"

static const char existing[] =
    "displays = ({ index = 5; name = \"lobby\"; host = \"::1\"; gap_ms = 9; expect_hours = "
    "\"any\"; },"
    "{ index = 9; name = \"wall-1\"; device = \"/x/tty\"; baud = 19200; site = \"Kew\"; });"
    "sites = ({ index = 2; name = \"Kew\"; expect_power = \"on\"; expect_hours = \"08:00-20:00\"; "
    "});"
    "groups = ({ index = 3; name = \"tills\"; members = [ \"lobby\" ]; });";

/* NULL if the sheet is refused. */
static char *import(const struct memory_file *sheet, const char *onto,
                    const struct import_options *options)
{
    char *out, *messages;
    bool good = import_memory((struct memory_file[]){*sheet, {"c", onto, 0}, {0}}, options, &out,
                              &messages);
    assert(*messages && good == (*out != '\0'));
    for (char *rest = messages, *line; (line = strsep(&rest, "\n"));)
        assert(config_is_printable(line));
    free(messages);
    if (good)
        return out;
    free(out);
    return NULL;
}

/* The output always loads, and keeps the displays that were there. */
static char *meaning(const char *text)
{
    char *errors;
    assert(text);
    struct config *config = load_memory((struct memory_file[]){{"c", text, 0}, {0}}, &errors);
    assert(config);
    assert(config_find_display(config, "lobby")->index == 5);
    assert(config_find_display(config, "wall-1")->index == 9);
    assert(config_find_group(config, "Kew")->index == 2);
    assert(config_find_group(config, "tills")->index == 3);
    char *description = describe_config(config);
    config_free(config);
    return description;
}

static void import_twice(const struct memory_file *sheet, const struct import_options *options)
{
    char *once = import(sheet, existing, options);
    if (!once)
        return;
    /* Importing the same sheet again changes nothing. */
    char *twice = import(sheet, once, options);
    char *first = meaning(once), *second = meaning(twice);
    assert(strcmp(first, second) == 0);
    free(first);
    free(second);
    free(once);
    free(twice);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    struct memory_file sheet = {"s", size ? (const char *)data : "", size};
    import_twice(&sheet, &(struct import_options){0});
    import_twice(&sheet, &(struct import_options){.sites = true});
    return 0;
}
