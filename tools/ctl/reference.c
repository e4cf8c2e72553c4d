/* sicp-reference: prints docs/commands.md from the catalogue. This program is not installed. */
#include "protocol/model.h"

#include <ctype.h>
#include <stdio.h>
#include <string.h>

#define FIRST_DIALECT (SICP_UNKNOWN + 1)
#define OLDEST_VERSION 160
#define FORMS_MAX 16

/* The SICP versions of one dialect in which some display takes a row. */
struct span {
    bool used;
    unsigned from, to;
};

struct survey {
    struct span dialects[SICP_DIALECTS_END];
    struct span rows[SICP_SETTINGS_MAX][FORMS_MAX][SICP_DIALECTS_END];
    uint32_t flags[SICP_SETTINGS_MAX][FORMS_MAX]; /* of the commands that a row is part of */
};

static const char introduction[] =
    "# Commands by dialect\n\n"
    "Generated from the catalogue in `protocol/catalogue/` by `make update-commands`.\n\n"
    "A setting has a line for each form that it takes, and the first line that fits a display\n"
    "holds for it. A dialect's column says whether it has that form, and in which SICP versions.\n"
    "Get and Set are opcodes in hex, a Get with its selector byte if it has one. Settings with\n"
    "the same opcodes are fields of one command. `sicpctl list` shows what holds for one "
    "display.\n\n"
    "| note | meaning |\n|---|---|\n"
    "| dangerous | refused without `allow_dangerous`, and never restored |\n"
    "| action | does something rather than stores it; never resent |\n"
    "| transient | a passing state, left out of dumps |\n"
    "| per source | the display keeps it for each input |\n"
    "| optional | some displays leave it out of their report |\n"
    "| only, not | the platforms that have or lack this form or value |\n"
    "| also if reported | any display has this form once its report [shows it](dialects.md#forms) "
    "|\n"
    "| drivers only | no document of the maker has it; nor has any the dialect `bdm` |\n";

/* The names of the profile's trait bits that do not stand for a platform. */
static const struct {
    unsigned bit;
    const char *name;
} traits[] = {
    {SICP_ZERO_BEZEL, "zero-bezel or from 2.10"},
    {SICP_BASE_UNKNOWN, "where the wall's base is not known"},
    {SICP_WHOLE_KEYPAD, "10BDL3151T, 24BDL2451T"},
};

static void widen(struct span *span, unsigned version)
{
    if (!span->used)
        *span = (struct span){true, version, version};
    span->to = version;
}

static void survey_profile(struct survey *survey, const struct sicp_profile *profile)
{
    struct sicp_model *models = NULL;
    const struct sicp_model *model = sicp_model_get(&models, profile);
    widen(&survey->dialects[profile->dialect], profile->version);
    for (size_t id = 0; id < sicp_setting_count(); id++) {
        if (!model->rows[id])
            continue;
        size_t form = (size_t)(model->rows[id] - sicp_setting(id)->rows);
        widen(&survey->rows[id][form][profile->dialect], profile->version);
        survey->flags[id][form] |= sicp_command_of(model, id, 1)->flags;
    }
    sicp_models_free(models);
}

static void survey_platforms(struct survey *survey, enum sicp_dialect dialect, unsigned version)
{
    for (unsigned platform = 1; platform; platform <<= 1)
        if (sicp_platform_name(platform))
            survey_profile(survey, &(struct sicp_profile){dialect, version, platform, 0});
    for (size_t i = 0; i < SICP_COUNT(traits); i++)
        survey_profile(survey,
                       &(struct sicp_profile){dialect, version, SICP_GENERIC | traits[i].bit, 0});
}

static unsigned newest_version(void)
{
    unsigned newest = OLDEST_VERSION;
    for (size_t id = 0; id < sicp_setting_count(); id++)
        for (size_t i = 0; i < sicp_setting(id)->row_count; i++)
            if (sicp_setting(id)->rows[i].since > newest)
                newest = sicp_setting(id)->rows[i].since;
    return newest;
}

/* Asks the model about every kind of display, so that the page has no rules of its own. */
static void survey_all(struct survey *survey)
{
    for (unsigned version = OLDEST_VERSION; version <= newest_version(); version++)
        survey_platforms(survey, sicp_dialect_of_version(version), version);
    for (enum sicp_dialect dialect = FIRST_DIALECT; dialect < SICP_DIALECTS_END; dialect++)
        if (!survey->dialects[dialect].used)
            survey_platforms(survey, dialect, 0);
}

struct cell {
    char text[512];
};

static void add(struct cell *cell, const char *separator, const char *text)
{
    sicp_append(cell->text, sizeof(cell->text), "%s%s", *cell->text ? separator : "", text);
}

static void add_version(struct cell *cell, const char *word, unsigned version)
{
    add(cell, " ", word);
    sicp_append(cell->text, sizeof(cell->text), " %u.%02u", version / 100, version % 100);
}

static void add_platforms(struct cell *cell, const char *word, uint32_t bits)
{
    struct cell names = {""};
    for (unsigned bit = 1; bit; bit <<= 1)
        if (bits & bit && sicp_platform_name(bit))
            add(&names, ", ", sicp_platform_name(bit));
    for (size_t i = 0; i < SICP_COUNT(traits); i++)
        if (bits & traits[i].bit)
            add(&names, ", ", traits[i].name);
    if (!*names.text)
        return;
    add(cell, "; ", word);
    add(cell, " ", names.text);
}

static void print_span(const struct span *span, const struct span *dialect)
{
    struct cell cell = {""};
    if (span->used && span->from > dialect->from)
        add_version(&cell, "from", span->from);
    if (span->used && span->to < dialect->to)
        add_version(&cell, "to", span->to);
    printf(" %s |", !span->used ? "-" : *cell.text ? cell.text : "yes");
}

static void print_label(const struct sicp_label *label, bool has_versions)
{
    struct cell notes = {""};
    if (label->since && has_versions)
        add_version(&notes, "from", label->since);
    if (label->until && has_versions)
        add_version(&notes, "to", label->until);
    add_platforms(&notes, "only", label->only);
    add_platforms(&notes, "not", label->except);
    if (label->report_only)
        add(&notes, "; ", "reported only");
    if (label->from_drivers)
        add(&notes, "; ", "drivers only");
    if (label->name)
        fputs(label->name, stdout);
    else
        printf("%d", label->value);
    if (*notes.text)
        printf(" (%s)", notes.text);
}

static void print_values(const struct sicp_row *row, bool has_versions)
{
    bool has_range = row->max > row->min;
    if (row->codec == SICP_TEXT || row->codec == SICP_MAC)
        fputs(" text", stdout);
    if (row->codec == SICP_ADDRESS)
        fputs(" address", stdout);
    if (has_range)
        printf(" %d to %d", row->min, row->max);
    if (row->step > 1)
        printf(" in steps of %d", row->step);
    struct sicp_label_list labels = row->set_labels.count ? row->set_labels : row->labels;
    for (size_t i = 0; i < labels.count; i++) {
        if (i > 0 && labels.items[i].code == SICP_ANY_CODE &&
            labels.items[i].value == labels.items[i - 1].value)
            continue;
        fputs(i || has_range ? ", " : " ", stdout);
        print_label(&labels.items[i], has_versions);
    }
    if (row->unit)
        printf(" (%s)", row->unit);
    fputs(" |", stdout);
}

static void print_notes(const struct sicp_row *row, uint32_t command_flags)
{
    static const struct {
        uint32_t flag;
        const char *note;
    } marks[] = {{SICP_DANGEROUS, "**dangerous**"},   {SICP_ACTION, "action"},
                 {SICP_TRANSIENT, "transient"},       {SICP_PER_SOURCE, "per source"},
                 {SICP_FROM_DRIVERS, "drivers only"}, {SICP_TWINNED, "sets both outputs"},
                 {SICP_OPTIONAL, "optional"}};
    uint32_t flags = row->flags | (command_flags & ~(uint32_t)SICP_OPTIONAL);
    struct cell notes = {""};
    if (row->count > 1)
        snprintf(notes.text, sizeof(notes.text), "instances 1 to %u", row->count);
    for (size_t i = 0; i < SICP_COUNT(marks); i++)
        if (flags & marks[i].flag)
            add(&notes, "; ", marks[i].note);
    add_platforms(&notes, "only", row->only);
    add_platforms(&notes, "not", row->except);
    if (row->shown)
        add(&notes, "; ", "also if reported");
    printf(" %s |\n", notes.text);
}

static void print_names(const char *name)
{
    printf("| `%s` | `sicp", name);
    for (const char *at = name; *at; at++)
        if (*at != '-')
            putchar(at == name || at[-1] == '-' ? toupper((unsigned char)*at) : *at);
    fputs("` |", stdout);
}

static void print_opcode(uint8_t opcode, bool selects, uint8_t selector)
{
    if (!opcode)
        fputs(" - |", stdout);
    else if (selects)
        printf(" %02X %02X |", opcode, selector);
    else
        printf(" %02X |", opcode);
}

static void print_setting(const struct survey *survey, const struct sicp_setting *setting)
{
    bool named = false;
    for (size_t form = 0; form < setting->row_count; form++) {
        const struct sicp_row *row = &setting->rows[form];
        if (row->only & (SICP_VERSION_UNREAD | SICP_FOREIGN))
            continue;
        if (!named)
            print_names(setting->name);
        else
            fputs("| | |", stdout);
        named = true;
        print_opcode(row->get, row->selects, row->selector);
        print_opcode(row->set, false, 0);
        bool has_versions = false;
        for (enum sicp_dialect dialect = FIRST_DIALECT; dialect < SICP_DIALECTS_END; dialect++) {
            const struct span *span = &survey->rows[setting->id][form][dialect];
            print_span(span, &survey->dialects[dialect]);
            has_versions |= span->to > 0;
        }
        print_values(row, has_versions);
        print_notes(row, survey->flags[setting->id][form]);
    }
}

static bool starts_topic(size_t id)
{
    for (size_t earlier = 0; earlier < id; earlier++)
        if (strcmp(sicp_setting(earlier)->topic, sicp_setting(id)->topic) == 0)
            return false;
    return true;
}

static void print_topic(const struct survey *survey, const char *topic)
{
    printf("\n## %c%s\n\n| setting | MIB object | Get | Set |", toupper((unsigned char)*topic),
           topic + 1);
    for (enum sicp_dialect dialect = FIRST_DIALECT; dialect < SICP_DIALECTS_END; dialect++)
        printf(" %s |", sicp_dialect_name(dialect));
    fputs(" values | notes |\n|---|---|---|---|", stdout);
    for (enum sicp_dialect dialect = FIRST_DIALECT; dialect < SICP_DIALECTS_END; dialect++)
        fputs("---|", stdout);
    puts("---|---|");
    for (size_t id = 0; id < sicp_setting_count(); id++)
        if (strcmp(sicp_setting(id)->topic, topic) == 0)
            print_setting(survey, sicp_setting(id));
}

int main(void)
{
    for (size_t id = 0; id < sicp_setting_count(); id++) {
        if (sicp_setting(id)->row_count > FORMS_MAX) {
            fprintf(stderr, "%s has too many rows; raise FORMS_MAX\n", sicp_setting(id)->name);
            return 1;
        }
    }
    struct survey survey = {0};
    survey_all(&survey);
    fputs(introduction, stdout);
    for (size_t id = 0; id < sicp_setting_count(); id++)
        if (starts_topic(id))
            print_topic(&survey, sicp_setting(id)->topic);
    return fflush(stdout) != 0;
}
