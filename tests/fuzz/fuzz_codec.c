/* Input: dialect, version, platform, bezel; then a payload, for every command as report and Set. */
#include "protocol/codec.h"
#include "protocol/value.h"
#include "tests/fuzz/fuzz.h"

static struct sicp_profile choose_profile(struct fuzz_input *input)
{
    enum sicp_dialect dialect =
        SICP_UNKNOWN + fuzz_byte(input) % (SICP_DIALECTS_END - SICP_UNKNOWN);
    unsigned version = 100U + fuzz_byte(input);
    struct sicp_labels labels = {.version = ""};
    sicp_append(labels.version, sizeof labels.version, "%u.%02u", version / 100, version % 100);
    unsigned platform = 1U << fuzz_byte(input) % 32;
    struct sicp_hints hints = {.platform = sicp_platform_name(platform) ? platform : 0,
                               .zero_bezel = fuzz_byte(input) % 2 ? SICP_YES : SICP_NO};
    return sicp_profile_of(dialect, &hints, &labels);
}

static bool is_described(const struct sicp_model *model, size_t id, int32_t value)
{
    const struct sicp_row *row = model->rows[id];
    for (size_t i = 0; i < row->labels.count; i++)
        if (row->labels.items[i].value == value)
            return true;
    return sicp_value_label(id, value) || sicp_is_address(id) ||
           (row->flags & SICP_ACTION && value == SICP_IDLE) ||
           (value >= row->min && value <= row->max);
}

/* Lists the numbers that are present, after checking that the command has stored nothing else. */
static size_t collect(const struct sicp_model *model, const struct sicp_command *command,
                      const struct sicp_values *values, struct sicp_change *changes)
{
    size_t count = 0;
    for (size_t i = 0; i < command->field_count; i++) {
        uint16_t id = command->fields[i];
        if (sicp_setting(id)->is_text) {
            for (const char *text = sicp_text(values, id); *text; text++)
                assert(*text >= ' ' && *text <= '~');
            continue;
        }
        for (unsigned n = command->page; n <= sicp_last_instance(model, command, id); n++)
            if (sicp_number(values, id, n) != SICP_ABSENT)
                changes[count++] = (struct sicp_change){id, (uint8_t)n, sicp_number(values, id, n)};
    }
    size_t present = 0;
    for (size_t i = 0; i < sizeof values->known; i++)
        present += (size_t)__builtin_popcount(values->known[i]);
    for (size_t i = 0; i < SICP_MEDIUM_MAX; i++)
        present += values->medium[i] != INT16_MIN;
    for (size_t i = 0; i < SICP_WIDE_MAX; i++)
        present += values->wide[i] != SICP_ABSENT;
    assert(present == count);
    return count;
}

static void check_report(const struct sicp_model *model, const struct sicp_command *command,
                         struct sicp_message report)
{
    struct sicp_values values;
    struct sicp_change changes[SICP_NUMBERS_MAX];
    sicp_values_clear(&values);
    report.opcode = command->get;
    bool fits = sicp_decode_report(model, command, &report, &values);
    size_t count = collect(model, command, &values, changes);
    /* A network parameter may come without its mode. */
    int spared = command->flags & SICP_ITEMIZED ? 1 : 0;
    assert(fits ? report.length + spared >= command->shortest : count == 0);
    for (size_t i = 0; i < count; i++)
        assert(is_described(model, changes[i].id, changes[i].value));

    /* What lies beyond the report's end has no say. */
    struct sicp_values padded;
    sicp_values_clear(&padded);
    memset(report.payload + report.length, 0x01, SICP_PAYLOAD_MAX - report.length);
    assert(sicp_decode_report(model, command, &report, &padded) == fits);
    assert(memcmp(values.narrow, padded.narrow, sizeof values.narrow) == 0);
    assert(memcmp(values.medium, padded.medium, sizeof values.medium) == 0);
    assert(memcmp(values.known, padded.known, sizeof values.known) == 0);
    assert(memcmp(values.wide, padded.wide, sizeof values.wide) == 0);

    /* A Set built on any report carries the value asked for, if a display can read it at all. */
    for (size_t i = 0; i < count && command->set; i++) {
        struct sicp_request set;
        sicp_values_clear(&values);
        if (!sicp_set_request(model, command, &report, &changes[i], 1, &set) &&
            sicp_decode_set(model, command, &set.message, &values))
            assert(sicp_number(&values, changes[i].id, changes[i].instance) == changes[i].value);
    }
}

static void check_set(const struct sicp_model *model, uint8_t opcode, struct sicp_message set)
{
    bool is_set;
    set.opcode = opcode;
    const struct sicp_command *command = sicp_match_request(model, &set, &is_set);
    if (!command || !is_set)
        return;
    struct sicp_values values;
    struct sicp_change changes[SICP_NUMBERS_MAX];
    sicp_values_clear(&values);
    bool taken = sicp_decode_set(model, command, &set, &values);
    size_t count = collect(model, command, &values, changes);
    assert(taken || count == 0);
    for (size_t i = 0; i < count; i++)
        assert(sicp_value_allowed(model, changes[i].id, changes[i].value));
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    struct fuzz_input input = {data, size};
    struct sicp_profile profile = choose_profile(&input);
    struct sicp_model *models = NULL;
    const struct sicp_model *model = sicp_model_get(&models, &profile);
    struct sicp_message message = {0};
    while (input.size && message.length < SICP_PAYLOAD_MAX)
        message.payload[message.length++] = fuzz_byte(&input);

    for (size_t i = 0; i < model->command_count; i++) {
        const struct sicp_command *command = &model->commands[i];
        if (command->get)
            check_report(model, command, message);
        if (command->set)
            check_set(model, command->set, message);
    }
    sicp_models_free(models);
    return 0;
}
