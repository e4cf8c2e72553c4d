/* Holds the catalogue to the documents. data/commands.txt has the bytes, and explains its lines.
 * Agent and simulator share the catalogue, so no other test can see a mistake in it. */
#include "tests/unit/command_lines.h"

#include <stdlib.h>
#include <string.h>

static unsigned trait_of(const char *word)
{
    static const struct {
        const char *name;
        unsigned trait;
    } traits[] = {{"zero-bezel", SICP_ZERO_BEZEL},
                  {"base-unknown", SICP_BASE_UNKNOWN},
                  {"whole-keypad", SICP_WHOLE_KEYPAD},
                  {"version-unread", SICP_VERSION_UNREAD},
                  {"foreign", SICP_FOREIGN}};
    for (size_t i = 0; i < SICP_COUNT(traits); i++)
        if (strcmp(word, traits[i].name) == 0)
            return SICP_GENERIC | traits[i].trait;
    return sicp_platform_parse(word);
}

/* "pm-43", "1.86" or "2.07+dragon-1.5". A SICP display names its version and a model. */
static struct sicp_profile profile_of(char *word)
{
    const char *name = strsep(&word, "+");
    struct sicp_labels labels = {.model = "55BDL0000S"};
    enum sicp_dialect dialect =
        strcmp(name, "unknown") == 0 ? SICP_UNKNOWN : sicp_dialect_parse(name);
    if (!dialect) {
        assert_true(sicp_version_parse(name));
        dialect = sicp_dialect_of_version(sicp_version_parse(name));
        sicp_append(labels.version, sizeof(labels.version), "%s", name);
    }
    struct sicp_profile profile = sicp_profile_of(dialect, &(struct sicp_hints){0}, &labels);
    if (word)
        profile.traits = trait_of(word);
    assert_true(profile.traits);
    return profile;
}

static void choose_displays(struct run *run, const char *text)
{
    run->display_count = 0;
    for (char word[32]; table_word(&text, word, sizeof(word));) {
        struct sicp_profile profile = profile_of(word);
        assert_true(run->display_count < DISPLAYS_MAX);
        run->displays[run->display_count++] = sicp_model_get(&run->models, &profile);
    }
}

static void run_line(const struct table_line *line, void *context)
{
    struct run *run = context;
    run->line = line;
    if (strcmp(line->fields[0], "on") == 0)
        choose_displays(run, line->fields[1]);
    else
        command_line_check(run);
}

static int run_file(void **state)
{
    *state = sicp_alloc(1, sizeof(struct run));
    return table_read("commands.txt", run_line, *state) > 0 ? 0 : -1;
}

static int free_run(void **state)
{
    struct run *run = *state;
    sicp_models_free(run->models);
    free(run);
    return 0;
}

static void the_catalogue_says_what_the_documents_say(void **state)
{
    const struct run *run = *state;
    assert_int_equal(run->failures, 0);
}

static unsigned uncovered(const struct sicp_row *row, unsigned sides, const char *where)
{
    unsigned missing =
        ((row->get && !(row->flags & SICP_ACTION) ? GET : 0U) | (row->set ? SET : 0U)) & ~sides;
    if (row->flags & SICP_UNSETTLED)
        missing = sides & SET ? 0 : SET;
    if (missing)
        print_error("commands.txt has no line for a %s of %s %s\n",
                    missing & GET ? "report" : "Set", row->name, where);
    return missing != 0;
}

static void every_row_has_a_line(void **state)
{
    const struct run *run = *state;
    unsigned missing = 0;
    for (size_t id = 0; id < sicp_setting_count(); id++) {
        assert_true(sicp_setting(id)->row_count <= ROWS_MAX);
        for (size_t row = 0; row < sicp_setting(id)->row_count; row++) {
            unsigned sides = 0;
            for (size_t dialect = 0; dialect < SICP_DIALECTS_END; dialect++)
                sides |= run->covered[id][row][dialect];
            missing += uncovered(&sicp_setting(id)->rows[row], sides, "in one of its forms");
        }
    }
    assert_int_equal(missing, 0);
}

static void every_setting_has_a_line_in_each_dialect(void **state)
{
    const struct run *run = *state;
    unsigned missing = 0, dialects = 0;
    for (size_t i = 0; i < run->whole_count; i++) {
        enum sicp_dialect dialect = run->whole[i]->profile.dialect;
        dialects |= 1U << dialect;
        for (size_t id = 0; id < sicp_setting_count(); id++) {
            const struct sicp_row *row = run->whole[i]->rows[id];
            if (row)
                missing += uncovered(row, run->covered[id][row - sicp_setting(id)->rows][dialect],
                                     sicp_dialect_name(dialect));
        }
    }
    assert_int_equal(dialects, (1U << SICP_DIALECTS_END) - (1U << SICP_1_6));
    assert_int_equal(missing, 0);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_catalogue_says_what_the_documents_say),
        cmocka_unit_test(every_row_has_a_line),
        cmocka_unit_test(every_setting_has_a_line_in_each_dialect),
    };
    return cmocka_run_group_tests(tests, run_file, free_run);
}
