/* Properties of every codec, on every kind of display, with seeded random values.
 * SICP_TEST_SEED picks another seed. */
#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>
#include <stdint.h>
#include <stdlib.h>
#include <string.h>

#include <cmocka.h>

#include "protocol/codec.h"
#include "protocol/field.h"
#include "protocol/value.h"

#define ROUNDS 4
#define RELATIVE (1U << SICP_NUDGE)

struct trial {
    unsigned seed;
    const struct sicp_model *model;
    const struct sicp_command *command;
    unsigned codecs; /* bits, of those that a property has been tried on */
};

struct changes {
    struct sicp_change items[SICP_PAYLOAD_MAX];
    size_t count;
};

#define EXPECT(trial, condition)                                                                   \
    do {                                                                                           \
        if (!(condition))                                                                          \
            fail_msg("%s %u traits %x, %s: not %s",                                                \
                     sicp_dialect_name((trial)->model->profile.dialect),                           \
                     (trial)->model->profile.version, (trial)->model->profile.traits,              \
                     sicp_setting((trial)->command->fields[0])->name, #condition);                 \
    } while (0)

static unsigned below(struct trial *trial, size_t limit)
{
    return limit ? (unsigned)rand_r(&trial->seed) % (unsigned)limit : 0;
}

static int32_t random_value(struct trial *trial, size_t id)
{
    const struct sicp_row *row = trial->model->rows[id];
    struct sicp_label_list labels = sicp_set_labels(row);
    int32_t step = row->step ? row->step : 1;
    for (;;) {
        if (row->max > row->min && (labels.count == 0 || below(trial, 4)))
            return row->min +
                   (int32_t)below(trial, (size_t)(row->max - row->min) / (size_t)step + 1) * step;
        const struct sicp_label *label = &labels.items[below(trial, labels.count)];
        if (sicp_label_settable(&trial->model->profile, label))
            return label->value;
    }
}

static int compare_values(const void *a, const void *b)
{
    return ((const struct sicp_change *)a)->value - ((const struct sicp_change *)b)->value;
}

/* A value for every field of the command. */
static struct changes random_changes(struct trial *trial)
{
    const struct sicp_command *command = trial->command;
    struct changes changes = {0};
    for (size_t i = 0; i < command->field_count; i++) {
        uint16_t id = command->fields[i];
        for (unsigned n = command->page; n <= sicp_last_instance(trial->model, command, id); n++)
            if (!trial->model->rows[id]->settable || n <= trial->model->rows[id]->settable)
                changes.items[changes.count++] =
                    (struct sicp_change){id, (uint8_t)n, random_value(trial, id)};
    }
    if (command->flags & SICP_TWINNED)
        changes.items[1].value = changes.items[0].value;
    if (command->flags & SICP_ORDERED) {
        qsort(changes.items, changes.count, sizeof(changes.items[0]), compare_values);
        changes.items[0].id = command->fields[0];
        changes.items[1].id = command->fields[2];
        changes.items[2].id = command->fields[1];
    }
    return changes;
}

static void apply(const struct changes *changes, struct sicp_values *values)
{
    for (const struct sicp_change *c = changes->items; c < changes->items + changes->count; c++)
        sicp_number_put(values, c->id, c->instance, c->value);
}

static struct sicp_values random_values(struct trial *trial)
{
    struct sicp_values values;
    sicp_values_clear(&values);
    if (!sicp_setting(trial->command->fields[0])->is_text) {
        struct changes changes = random_changes(trial);
        apply(&changes, &values);
        return values;
    }
    uint8_t text[SICP_PAYLOAD_MAX];
    size_t length = 1 + below(trial, sizeof(text));
    for (size_t i = 0; i < length; i++)
        text[i] = (uint8_t)('!' + below(trial, '~' - '!'));
    for (size_t i = 0; i < trial->command->field_count; i++)
        sicp_text_put(&values, trial->command->fields[i], text, length);
    return values;
}

static bool same_values(const struct sicp_values *a, const struct sicp_values *b)
{
    for (size_t i = 0; i < SICP_TEXTS_MAX; i++)
        if (strcmp(a->texts[i], b->texts[i]) != 0)
            return false;
    return memcmp(a->narrow, b->narrow, sizeof(a->narrow)) == 0 &&
           memcmp(a->medium, b->medium, sizeof(a->medium)) == 0 &&
           memcmp(a->known, b->known, sizeof(a->known)) == 0 &&
           memcmp(a->wide, b->wide, sizeof(a->wide)) == 0;
}

static struct sicp_message through_wire(struct trial *trial, const struct sicp_message *message,
                                        enum sicp_direction direction)
{
    struct sicp_frame frame = {below(trial, SICP_FRAMINGS), (uint8_t)below(trial, 256), 0,
                               *message};
    uint8_t bytes[SICP_FRAME_MAX];
    size_t length = sicp_frame_encode(&frame, direction, bytes), used;
    struct sicp_frame parsed;
    EXPECT(trial, sicp_frame_parse(frame.framing, direction, bytes, length, &parsed, &used) ==
                      SICP_PARSED);
    return parsed.message;
}

/* PM-48 can be switched to its network input, and has no code by which to report that. */
static bool can_be_reported(const struct sicp_values *values)
{
    int32_t network;
    assert_true(sicp_value_parse(SICP_SOURCE, "network", &network));
    return sicp_number(values, SICP_SOURCE, 1) != network;
}

static bool report_comes_back(struct trial *trial)
{
    struct sicp_values values = random_values(trial), read;
    if (!trial->command->get || !can_be_reported(&values))
        return false;
    struct sicp_message report = sicp_encode_report(trial->model, trial->command, &values);
    report = through_wire(trial, &report, SICP_FROM_DISPLAY);
    sicp_values_clear(&read);
    EXPECT(trial, sicp_decode_report(trial->model, trial->command, &report, &read));
    EXPECT(trial, same_values(&read, &values));
    return true;
}

/* Sends the changes to a display that holds `before`, which must end up with them and the rest. */
static void set_and_compare(struct trial *trial, const struct sicp_values *before,
                            const struct changes *changes)
{
    const struct sicp_model *model = trial->model;
    const struct sicp_command *command = trial->command;
    struct sicp_message report = sicp_encode_report(model, command, before);
    bool needed = sicp_needs_report(model, command, changes->items, changes->count);
    struct sicp_request request;
    EXPECT(trial, !sicp_set_request(model, command, needed ? &report : NULL, changes->items,
                                    changes->count, &request));

    bool is_set;
    struct sicp_message set = through_wire(trial, &request.message, SICP_TO_DISPLAY);
    struct sicp_values held = *before, wanted = *before;
    /* From 2.09, a source without a playlist has none. */
    if (command->fields[0] == SICP_SOURCE && model->profile.version >= 209 &&
        command->field_count > 1)
        sicp_number_put(&wanted, sicp_setting_find("source-playlist")->id, 1, 0);
    apply(changes, &wanted);
    EXPECT(trial, sicp_match_request(model, &set, &is_set) == command && is_set);
    EXPECT(trial, sicp_decode_set(model, command, &set, &held));
    EXPECT(trial, same_values(&held, &wanted));
}

static bool whole_set_arrives(struct trial *trial)
{
    if (!trial->command->set)
        return false;
    struct sicp_values before = random_values(trial);
    struct changes changes = random_changes(trial);
    set_and_compare(trial, &before, &changes);
    return true;
}

static bool one_field_leaves_the_others(struct trial *trial)
{
    const struct sicp_command *command = trial->command;
    if (!command->set || !command->get || command->flags & (SICP_ORDERED | SICP_TWINNED))
        return false;
    struct sicp_values before = random_values(trial);
    struct changes changes = random_changes(trial);
    changes.items[0] = changes.items[below(trial, changes.count)];
    changes.count = 1;
    set_and_compare(trial, &before, &changes);
    return true;
}

static bool is_meaningful(const struct sicp_row *row, size_t id, int32_t value)
{
    for (size_t i = 0; i < row->labels.count; i++)
        if (row->labels.items[i].value == value)
            return true;
    return sicp_in_range(row, value) || (id == SICP_SOURCE && sicp_value_label(id, value));
}

static bool noise_makes_nothing_up(struct trial *trial)
{
    const struct sicp_command *command = trial->command;
    if (!command->get || sicp_setting(command->fields[0])->is_text)
        return false;
    struct sicp_message report = {.opcode = command->get};
    report.length = (uint8_t)(below(trial, 2) ? command->longest : below(trial, SICP_PAYLOAD_MAX));
    for (size_t i = 0; i < report.length; i++)
        report.payload[i] = (uint8_t)below(trial, below(trial, 2) ? 4 : 256);
    struct sicp_values values = random_values(trial);
    bool accepted = sicp_decode_report(trial->model, command, &report, &values);
    struct changes fields = random_changes(trial);
    for (const struct sicp_change *c = fields.items; c < fields.items + fields.count; c++) {
        int32_t value = sicp_number(&values, c->id, c->instance);
        EXPECT(trial, value == SICP_ABSENT ||
                          (accepted && is_meaningful(trial->model->rows[c->id], c->id, value)));
    }
    return true;
}

/* Steps and the network's parameters do not: commands.txt has those. */
static bool carries_own_fields(const struct sicp_command *command)
{
    return !(command->flags & SICP_ITEMIZED) && !(command->flags & SICP_ACTION && command->get);
}

static void try_profile(struct trial *trial, struct sicp_profile profile,
                        bool (*property)(struct trial *trial))
{
    struct sicp_model *models = NULL;
    trial->model = sicp_model_get(&models, &profile);
    for (size_t i = 0; i < ROUNDS * trial->model->command_count; i++) {
        trial->command = &trial->model->commands[i / ROUNDS];
        bool tried = carries_own_fields(trial->command) && property(trial);
        for (size_t f = 0; tried && f < trial->command->field_count; f++)
            trial->codecs |= 1U << trial->model->rows[trial->command->fields[f]]->codec;
    }
    sicp_models_free(models);
}

/* `spared` are the codecs to which the property does not apply. */
static void try_everywhere(bool (*property)(struct trial *trial), unsigned spared)
{
    static const unsigned versions[] = {160, 170, 182, 185, 186, 187, 188, 199, 203, 207, 210, 212};
    const char *seed = getenv("SICP_TEST_SEED");
    struct trial trial = {.seed = seed ? (unsigned)strtoul(seed, NULL, 10) : 1};
    for (enum sicp_dialect dialect = SICP_PM_43; dialect < SICP_DIALECTS_END; dialect++)
        try_profile(&trial, (struct sicp_profile){dialect, 0, SICP_GENERIC, 0}, property);
    for (size_t i = 0; i < SICP_COUNT(versions); i++) {
        struct sicp_profile profile = {sicp_dialect_of_version(versions[i]), versions[i], 0, 0};
        for (unsigned trait = 1; trait <= SICP_ZERO_BEZEL; trait <<= 1) {
            profile.traits = sicp_platform_name(trait) ? trait : trait | SICP_GENERIC;
            try_profile(&trial, profile, property);
        }
        for (profile.forms = 1; profile.forms <= SICP_LOW_KELVIN; profile.forms <<= 1)
            try_profile(&trial, profile, property);
    }
    assert_int_equal(trial.codecs | spared | RELATIVE | 1U << SICP_ADDRESS | 1U << SICP_MAC,
                     (2U << SICP_NO_FIELD) - 1);
}

static void a_report_carries_every_value(void **state)
{
    (void)state;
    try_everywhere(report_comes_back, 1U << SICP_NO_FIELD | 1U << SICP_DIGITS);
}

static void a_set_carries_every_value(void **state)
{
    (void)state;
    try_everywhere(whole_set_arrives, 1U << SICP_TEXT | 1U << SICP_HOTTEST);
}

static void a_set_of_one_field_changes_no_other(void **state)
{
    (void)state;
    try_everywhere(one_field_leaves_the_others,
                   1U << SICP_TEXT | 1U << SICP_HOTTEST | 1U << SICP_NO_FIELD | 1U << SICP_DIGITS);
}

static void a_random_report_yields_no_impossible_value(void **state)
{
    (void)state;
    try_everywhere(noise_makes_nothing_up,
                   1U << SICP_TEXT | 1U << SICP_NO_FIELD | 1U << SICP_DIGITS);
}

static void a_second_sensor_counts_by_platform(void **state)
{
    (void)state;
    static const struct {
        unsigned traits;
        uint8_t second;
        unsigned valid, unused;
    } cases[] = {{SICP_GENERIC, 85, 3, 0},
                 {SICP_DRAGON_1_0, 85, 1, 2},
                 {SICP_GENERIC | SICP_PLATFORM_UNREAD, 20, 1, 2},
                 {SICP_GENERIC | SICP_PLATFORM_UNREAD, 200, 1, 0},
                 {SICP_GENERIC | SICP_PLATFORM_UNREAD, 85, 0, 2}};
    struct sicp_model *models = NULL;
    for (size_t i = 0; i < SICP_COUNT(cases); i++) {
        struct sicp_profile profile = {SICP_2_07, 207, cases[i].traits, 0};
        struct sicp_sensors sensors =
            sicp_sensors_of(sicp_model_get(&models, &profile),
                            &(struct sicp_message){0x2F, 2, {35, cases[i].second}});
        assert_int_equal(sensors.valid, cases[i].valid);
        assert_int_equal(sensors.unused & 3, cases[i].unused);
    }
    sicp_models_free(models);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_second_sensor_counts_by_platform),
        cmocka_unit_test(a_report_carries_every_value),
        cmocka_unit_test(a_set_carries_every_value),
        cmocka_unit_test(a_set_of_one_field_changes_no_other),
        cmocka_unit_test(a_random_report_yields_no_impossible_value),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
