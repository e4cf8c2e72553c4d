/* The documents' example frames, through the framing code and into the catalogue. */
#include "tests/unit/table.h"

#include <string.h>

#include "protocol/codec.h"

#define FRAMES 413
#define MISPRINTS 10

struct example {
    const struct table_line *line;
    enum sicp_dialect dialect;
    enum sicp_framing framing;
    enum sicp_direction direction;
    const char *kind;
    uint8_t bytes[SICP_FRAME_MAX];
    size_t length;
};

#define EXPECT(example, condition)                                                                 \
    do {                                                                                           \
        if (!(condition))                                                                          \
            fail_msg("frames.txt:%u: not %s", (example)->line->number, #condition);                \
    } while (0)

static bool is(const struct example *example, const char *kind)
{
    return strcmp(example->kind, kind) == 0;
}

static struct example example_of(const struct table_line *line)
{
    struct example example = {line, sicp_dialect_parse(line->fields[0]), .kind = line->fields[2]};
    example.framing = strcmp(line->fields[1], "A6") == 0      ? SICP_A6
                      : strcmp(line->fields[1], "plain") == 0 ? SICP_PLAIN
                                                              : SICP_GROUP;
    example.direction = is(&example, "get") || is(&example, "set") || is(&example, "invalid")
                            ? SICP_TO_DISPLAY
                            : SICP_FROM_DISPLAY;
    example.length = table_bytes(line->fields[3], 0, example.bytes, sizeof(example.bytes));
    return example;
}

static enum sicp_parse parse(const struct example *example, size_t length, struct sicp_frame *frame)
{
    size_t used = 0;
    enum sicp_parse result = sicp_frame_parse(example->framing, example->direction, example->bytes,
                                              length, frame, &used);
    return result == SICP_PARSED && used != example->length ? SICP_JUNK : result;
}

static void check_both_ways(const struct table_line *line, void *context)
{
    (void)context;
    static const size_t opcode_at[SICP_FRAMINGS][2] = {
        [SICP_PLAIN] = {2, 2}, [SICP_GROUP] = {3, 3}, [SICP_A6] = {7, 6}};
    struct example example = example_of(line);
    size_t at = opcode_at[example.framing][example.direction];
    struct sicp_frame frame;
    EXPECT(&example, parse(&example, example.length, &frame) == SICP_PARSED);
    EXPECT(&example, frame.id == example.bytes[1]);
    EXPECT(&example, frame.group == (example.framing == SICP_GROUP ? example.bytes[2] : 0));
    EXPECT(&example, frame.message.opcode == example.bytes[at]);
    EXPECT(&example, frame.message.length == example.length - at - 2);
    EXPECT(&example, !memcmp(frame.message.payload, example.bytes + at + 1, frame.message.length));

    uint8_t again[SICP_FRAME_MAX];
    EXPECT(&example, sicp_frame_encode(&frame, example.direction, again) == example.length);
    EXPECT(&example, memcmp(again, example.bytes, example.length) == 0);
}

static void check_damage(const struct table_line *line, void *context)
{
    (void)context;
    struct example example = example_of(line);
    struct sicp_frame frame;
    for (size_t length = 0; length < example.length; length++)
        EXPECT(&example, parse(&example, length, &frame) == SICP_PARTIAL);
    for (size_t bit = 0; bit < 8 * example.length; bit++) {
        struct example damaged = example;
        damaged.bytes[bit / 8] ^= (uint8_t)(1 << bit % 8);
        EXPECT(&example, parse(&damaged, damaged.length, &frame) != SICP_PARSED);
    }
}

static void check_misprint(const struct table_line *line, void *count)
{
    if (!line->fields[4])
        return;
    struct example example = example_of(line);
    struct sicp_frame frame;
    table_bytes(line->fields[4], 0, &example.bytes[example.length - 1], 1);
    EXPECT(&example, parse(&example, example.length, &frame) == SICP_JUNK);
    ++*(unsigned *)count;
}

static bool is_some_report(const struct sicp_model *model, const struct sicp_message *message)
{
    struct sicp_values values;
    for (size_t i = 0; i < model->command_count; i++)
        if (sicp_decode_report(model, &model->commands[i], message, &values))
            return true;
    return false;
}

static void check_kind(const struct table_line *line, void *models)
{
    struct example example = example_of(line);
    struct sicp_profile profile = sicp_profile_of(
        example.dialect, &(struct sicp_hints){.version = 207}, &(struct sicp_labels){0});
    const struct sicp_model *model = sicp_model_get(models, &profile);
    struct sicp_frame frame;
    EXPECT(&example, parse(&example, example.length, &frame) == SICP_PARSED);

    if (example.direction == SICP_FROM_DISPLAY) {
        enum sicp_outcome outcome = sicp_status_decode(example.framing, &frame.message);
        static const char *const kinds[] = {"report", "ack", "nack", "nav"};
        EXPECT(&example, is(&example, kinds[outcome]));
        EXPECT(&example, outcome != SICP_REPORT || is_some_report(model, &frame.message));
        return;
    }
    bool is_set;
    struct sicp_values values;
    const struct sicp_command *command = sicp_match_request(model, &frame.message, &is_set);
    if (is(&example, "invalid"))
        EXPECT(&example, !command || !sicp_decode_set(model, command, &frame.message, &values));
    else
        EXPECT(&example, command && is_set == is(&example, "set"));
}

static void frames_parse_and_encode_to_the_same_bytes(void **state)
{
    (void)state;
    assert_int_equal(table_read("frames.txt", check_both_ways, NULL), FRAMES);
}

static void a_cut_or_damaged_frame_is_no_frame(void **state)
{
    (void)state;
    assert_int_equal(table_read("frames.txt", check_damage, NULL), FRAMES);
}

static void misprinted_checksums_are_rejected(void **state)
{
    (void)state;
    unsigned count = 0;
    table_read("frames.txt", check_misprint, &count);
    assert_int_equal(count, MISPRINTS);
}

static void each_frame_is_known_to_its_dialect(void **state)
{
    (void)state;
    struct sicp_model *models = NULL;
    assert_int_equal(table_read("frames.txt", check_kind, &models), FRAMES);
    sicp_models_free(models);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(frames_parse_and_encode_to_the_same_bytes),
        cmocka_unit_test(a_cut_or_damaged_frame_is_no_frame),
        cmocka_unit_test(misprinted_checksums_are_rejected),
        cmocka_unit_test(each_frame_is_known_to_its_dialect),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
