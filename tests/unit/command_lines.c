#include "tests/unit/command_lines.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "protocol/form.h"
#include "protocol/network.h"
#include "protocol/value.h"

#define CHANGES_MAX 32
#define CODES 256
#define WORD_SIZE 64
#define VALUES_TRIED_FROM (-300)
#define VALUES_TRIED_TO 11000

struct meaning {
    struct sicp_values values;
    struct sicp_change changes[CHANGES_MAX];
    size_t count;
};

/* Goes on after a failure, so that one run shows each line that a change to the catalogue broke. */
SICP_PRINTF(3, 4) static bool expect(struct run *run, bool holds, const char *format, ...)
{
    if (holds || run->failed_line == run->line->number)
        return holds;
    run->failed_line = run->line->number;
    const struct sicp_profile *profile = &run->model->profile;
    va_list args;
    va_start(args, format);
    print_error("commands.txt:%u: %s %u %s: ", run->line->number,
                sicp_dialect_name(profile->dialect), profile->version,
                sicp_platform_name(profile->traits));
    vprint_error(format, args);
    print_error("\n");
    va_end(args);
    run->failures++;
    return false;
}

static struct sicp_message message_of(const char *opcode, const char *payload, uint8_t blank)
{
    struct sicp_message message = {.opcode = (uint8_t)strtoul(opcode, NULL, 16)};
    message.length = (uint8_t)table_bytes(payload, blank, message.payload, SICP_PAYLOAD_MAX);
    return message;
}

static struct sicp_message request_of(const char *bytes)
{
    return message_of(bytes, bytes + 2, 0);
}

static void expect_message(struct run *run, const char *what, const struct sicp_message *got,
                           const struct sicp_message *wanted)
{
    char text[4 * SICP_FRAME_MAX] = "";
    for (size_t i = 0; i < got->length; i++)
        sicp_append(text, sizeof(text), " %02X", got->payload[i]);
    expect(run, sicp_message_equal(got, wanted), "%s is %02X%s", what, got->opcode, text);
}

/* "window-x.2" */
static struct sicp_change place_of(const char *text)
{
    char name[WORD_SIZE];
    const char *dot = text + strcspn(text, ".=");
    snprintf(name, sizeof(name), "%.*s", (int)(dot - text), text);
    const struct sicp_setting *setting = sicp_setting_find(name);
    if (!setting)
        fail_msg("the catalogue has no %s", name);
    return (struct sicp_change){.id = setting ? setting->id : 0,
                                .instance =
                                    (uint8_t)(*dot == '.' ? strtoul(dot + 1, NULL, 10) : 1)};
}

static int32_t value_of(size_t id, const char *text)
{
    int32_t value = SICP_ABSENT;
    if (strcmp(text, "-") != 0 && !sicp_value_parse(id, text, &value))
        fail_msg("%s has no value %s", sicp_setting(id)->name, text);
    return value;
}

static void meaning_parse(struct meaning *meaning, const char *text)
{
    sicp_values_clear(&meaning->values);
    meaning->count = 0;
    for (char word[WORD_SIZE]; table_word(&text, word, sizeof(word));) {
        struct sicp_change change = place_of(word);
        const char *value = word + strcspn(word, "=") + 1;
        if (sicp_setting(change.id)->is_text) {
            sicp_text_put(&meaning->values, change.id, (const uint8_t *)value, strlen(value));
        } else {
            change.value = value_of(change.id, value);
            sicp_number_put(&meaning->values, change.id, change.instance, change.value);
        }
        assert_true(meaning->count < CHANGES_MAX);
        meaning->changes[meaning->count++] = change;
    }
}

static void cover(struct run *run, const struct sicp_change *changes, size_t count, enum side side)
{
    for (size_t i = 0; i < count; i++) {
        const struct sicp_row *row = run->model->rows[changes[i].id];
        size_t number = row ? (size_t)(row - sicp_setting(changes[i].id)->rows) : 0;
        assert_true(number < ROWS_MAX);
        if (row)
            run->covered[changes[i].id][number][run->model->profile.dialect] |= (uint8_t)side;
    }
}

static void expect_number(struct run *run, const struct sicp_values *values,
                          const struct sicp_change *wanted)
{
    int32_t got = sicp_number(values, wanted->id, wanted->instance);
    expect(run, got == wanted->value, "%s.%d is %d, not %d", sicp_setting(wanted->id)->name,
           wanted->instance, got, wanted->value);
}

static void expect_values(struct run *run, const struct sicp_values *got,
                          const struct sicp_values *wanted)
{
    for (size_t id = 0; id < sicp_setting_count(); id++) {
        const struct sicp_setting *setting = sicp_setting(id);
        if (setting->is_text)
            expect(run, strcmp(sicp_text(got, id), sicp_text(wanted, id)) == 0, "%s is \"%s\"",
                   setting->name, sicp_text(got, id));
        for (uint8_t n = 1; !setting->is_text && n <= setting->count; n++)
            expect_number(run, got,
                          &(struct sicp_change){(uint16_t)id, n, sicp_number(wanted, id, n)});
    }
}

/* The command that this Get is of, as both ends see it. */
static const struct sicp_command *command_of_get(struct run *run, const char *bytes)
{
    struct sicp_message get = request_of(bytes);
    bool is_set;
    const struct sicp_command *command = sicp_match_request(run->model, &get, &is_set);
    if (!expect(run, command && !is_set, "there is no Get %s", bytes))
        return NULL;
    struct sicp_request request = sicp_get_request(command);
    expect_message(run, "the Get", &request.message, &get);
    return command;
}

static void check_report(struct run *run, const char *get, const char *payload, const char *text,
                         bool both_ends)
{
    const struct sicp_command *command = command_of_get(run, get);
    if (!command)
        return;
    struct sicp_message report = message_of(get, payload, 0);
    struct meaning meaning;
    struct sicp_values values;
    meaning_parse(&meaning, text);
    sicp_values_clear(&values);
    expect(run, sicp_decode_report(run->model, command, &report, &values), "it is rejected");
    expect_values(run, &values, &meaning.values);
    cover(run, meaning.changes, meaning.count, GET);
    if (both_ends) {
        struct sicp_message sent = sicp_encode_report(run->model, command, &meaning.values);
        expect_message(run, "the report", &sent, &report);
    }
}

static void check_rejected(struct run *run, const struct sicp_command *command,
                           const struct sicp_message *report)
{
    struct sicp_values values, nothing;
    sicp_values_clear(&nothing);
    values = nothing;
    if (!sicp_setting(command->fields[0])->is_text)
        sicp_number_put(&values, command->fields[0], command->page, 1);
    expect(run, !sicp_decode_report(run->model, command, report, &values),
           "a report of %d bytes is accepted", report->length);
    expect_values(run, &values, &nothing);
}

static void check_lengths(struct run *run, const char *get, struct sicp_message longest)
{
    const struct sicp_command *command = command_of_get(run, get);
    if (!command)
        return;
    longest.length++;
    check_rejected(run, command, &longest);
    longest.length = 0;
    check_rejected(run, command, &longest);
}

/* `wanted` is NULL where no Set can be made, and `others` where there is no report to go by. */
static void check_set(struct run *run, const struct sicp_change *changes, size_t count,
                      const struct sicp_message *others, const struct sicp_message *wanted)
{
    const struct sicp_command *command =
        sicp_command_of(run->model, changes->id, changes->instance);
    if (!expect(run, command, "there is no %s", sicp_setting(changes->id)->name) || !command)
        return;
    struct sicp_request request;
    struct sicp_message report = others ? *others : (struct sicp_message){0};
    report.opcode = command->get;
    const char *problem =
        sicp_set_request(run->model, command, others ? &report : NULL, changes, count, &request);
    if (!wanted && problem == sicp_unsettled(run->model->rows[changes->id]))
        cover(run, changes, count, SET);
    if (!expect(run, !problem == !!wanted, "%s", problem ? problem : "it is not refused") ||
        !wanted)
        return;
    expect_message(run, "the Set", &request.message, wanted);
    cover(run, changes, count, SET);
    /* To the display these are a Set of the volume, or of one item; and it knows its own base. */
    if (run->model->profile.traits & SICP_BASE_UNKNOWN ||
        run->model->rows[changes->id]->codec == SICP_NUDGE ||
        (command->flags & SICP_ITEMIZED && count > 1))
        return;

    bool is_set;
    struct sicp_values values;
    sicp_values_clear(&values);
    expect(run, sicp_match_request(run->model, wanted, &is_set) == command && is_set,
           "the display does not know the Set");
    expect(run, sicp_decode_set(run->model, command, wanted, &values), "the display refuses it");
    for (size_t i = 0; i < count; i++)
        expect_number(run, &values, &changes[i]);
}

static void check_meaning_set(struct run *run, const char *text, const char *others,
                              const struct sicp_message *wanted)
{
    struct meaning meaning = {0};
    meaning_parse(&meaning, text);
    struct sicp_message report = message_of("00", others ? others : "", 0);
    check_set(run, meaning.changes, meaning.count, others ? &report : NULL, wanted);
}

struct codes {
    int32_t values[CODES], rest;
    bool listed[CODES], settable[CODES], has_rest;
};

/* "0A=hdmi1", "0A~hdmi1", "00..0A=0..100" or "*=other" */
static void codes_add(struct codes *codes, size_t id, char *word)
{
    char *value = word + strcspn(word, "=~") + 1;
    char *dots = strstr(value, "..");
    if (dots)
        *dots = '\0';
    int32_t low = value_of(id, value);
    int32_t high = dots ? value_of(id, dots + 2) : low;
    if (word[0] == '*') {
        codes->rest = low;
        codes->has_rest = true;
        return;
    }
    int first = (int)strtol(word, NULL, 16);
    int last = dots ? (int)strtol(word + strlen("00.."), NULL, 16) : first;
    for (int code = first; code <= last; code++) {
        codes->values[code] =
            last > first ? low + (high - low) / (last - first) * (code - first) : low;
        codes->listed[code] = true;
        codes->settable[code] = value[-1] == '=';
    }
}

static void check_code_reports(struct run *run, const struct codes *codes, struct sicp_change place,
                               const struct sicp_command *command, const char *get,
                               const char *payload)
{
    for (int code = 0; command && code < CODES; code++) {
        struct sicp_message report = message_of(get, payload, (uint8_t)code);
        struct sicp_values values;
        sicp_values_clear(&values);
        sicp_decode_report(run->model, command, &report, &values);
        place.value = codes->listed[code] ? codes->values[code] : codes->rest;
        if (codes->listed[code] || codes->has_rest)
            expect_number(run, &values, &place);
    }
    cover(run, &place, 1, GET);
}

static void check_code_sets(struct run *run, const struct codes *codes, struct sicp_change place,
                            const char *set, const char *payload, bool reported)
{
    size_t settable = 0, allowed = 0;
    struct sicp_message others = message_of("00", payload, 0);
    for (int code = 0; code < CODES; code++) {
        if (!codes->settable[code])
            continue;
        struct sicp_message wanted = message_of(set, payload, (uint8_t)code);
        place.value = codes->values[code];
        check_set(run, &place, 1, reported ? &others : NULL, &wanted);
        others = wanted;
        settable++;
    }
    for (int32_t value = VALUES_TRIED_FROM; value <= VALUES_TRIED_TO; value++)
        allowed += sicp_value_allowed(run->model, place.id, value);
    expect(run, allowed == settable, "%zu values are allowed, not %zu", allowed, settable);
}

static void run_codes(struct run *run, const char *const *fields)
{
    const char *get = fields[1], *set = fields[2], *payload = fields[3], *text = fields[4];
    struct sicp_change place = place_of(fields[0]);
    struct codes codes = {0};
    for (char word[WORD_SIZE]; table_word(&text, word, sizeof(word));)
        codes_add(&codes, place.id, word);
    if (*get)
        check_code_reports(run, &codes, place, command_of_get(run, get), get, payload);
    if (*set)
        check_code_sets(run, &codes, place, set, payload, *get);
    if (*get && *set)
        check_lengths(run, get, message_of(get, payload, 1));
}

static void run_field(struct run *run, const char *const *fields)
{
    const char *text = fields[3];
    struct sicp_change place = place_of(fields[0]);
    struct codes codes = {0};
    for (char word[WORD_SIZE]; table_word(&text, word, sizeof(word));)
        codes_add(&codes, place.id, word);
    const struct sicp_command *command = sicp_command_of(run->model, place.id, place.instance);
    if (expect(run, command && command->get == request_of(fields[1]).opcode,
               "there is no such Get"))
        check_code_reports(run, &codes, place, command, fields[1], fields[2]);
}

static void run_get(struct run *run, const char *const *fields)
{
    check_report(run, fields[0], fields[1], fields[2], true);
}

static void run_read(struct run *run, const char *const *fields)
{
    check_report(run, fields[0], fields[1], fields[2], false);
}

static void run_bad(struct run *run, const char *const *fields)
{
    const struct sicp_command *command = command_of_get(run, fields[0]);
    struct sicp_message report = message_of(fields[0], fields[1], 0);
    if (command)
        check_rejected(run, command, &report);
}

static void run_set(struct run *run, const char *const *fields)
{
    struct sicp_message set = request_of(fields[0]);
    check_meaning_set(run, fields[1], fields[2], &set);
}

static void run_queue(struct run *run, const char *const *fields)
{
    struct meaning meaning = {0};
    meaning_parse(&meaning, fields[2]);
    struct sicp_message wanted = request_of(*fields[1] ? fields[1] : "81"),
                        set = {.opcode = wanted.opcode};
    sicp_network_queue(run->model, &meaning.values, meaning.changes, meaning.count,
                       (unsigned)strtoul(fields[0], NULL, 10) - 1, &set);
    expect_message(run, "the Set", &set, &wanted);
}

/* The lines that follow hold for the display as corrected. */
static void run_shown(struct run *run, const char *const *fields)
{
    struct sicp_message get = request_of(fields[0]), report = message_of(fields[0], fields[1], 0);
    struct sicp_profile profile = run->model->profile;
    expect(run, sicp_learn(&profile, &get, &report), "it corrects nothing");
    run->model = sicp_model_get(&run->models, &profile);
}

static void run_no_news(struct run *run, const char *const *fields)
{
    struct sicp_message get = request_of(fields[0]), report = message_of(fields[0], fields[1], 0);
    struct sicp_profile profile = run->model->profile;
    expect(run, !sicp_learn(&profile, &get, &report), "it corrects the profile");
}

static void run_takes(struct run *run, const char *const *fields)
{
    struct sicp_message set = request_of(fields[0]);
    struct meaning meaning;
    struct sicp_values values;
    bool is_set;
    meaning_parse(&meaning, fields[1]);
    sicp_values_clear(&values);
    const struct sicp_command *command = sicp_match_request(run->model, &set, &is_set);
    if (expect(run, command && is_set && sicp_decode_set(run->model, command, &set, &values),
               "the display refuses it"))
        expect_values(run, &values, &meaning.values);
}

static void run_refuse(struct run *run, const char *const *fields)
{
    check_meaning_set(run, fields[0], fields[1], NULL);
}

static void run_pair(struct run *run, const char *const *fields)
{
    struct sicp_message set = message_of(fields[1], fields[2], 0);
    check_report(run, fields[0], fields[2], fields[3], true);
    check_lengths(run, fields[0], message_of(fields[0], fields[2], 0));
    check_meaning_set(run, fields[3], NULL, &set);
}

static void run_lacks(struct run *run, const char *const *fields)
{
    const char *text = fields[0];
    for (char word[WORD_SIZE]; table_word(&text, word, sizeof(word));) {
        struct sicp_change place = place_of(word);
        expect(run, !sicp_command_of(run->model, place.id, place.instance), "it has %s", word);
    }
}

static void run_opcodes(struct run *run, const char *const *fields)
{
    uint8_t defined[CODES];
    size_t count = table_bytes(fields[0], 0, defined, sizeof(defined));
    bool has[CODES] = {false};
    for (size_t i = 0; i < run->model->command_count; i++)
        has[run->model->commands[i].get] = has[run->model->commands[i].set] = true;
    for (int opcode = 1; opcode < CODES; opcode++)
        expect(run, has[opcode] == (memchr(defined, opcode, count) != NULL), "%02X is %s", opcode,
               has[opcode] ? "not in the document" : "missing");
    assert_true(run->whole_count < DISPLAYS_MAX);
    run->whole[run->whole_count++] = run->model;
}

static void run_models(struct run *run, const char *const *fields)
{
    const char *text = fields[0];
    for (struct sicp_labels labels = {0}; table_word(&text, labels.model, sizeof(labels.model));) {
        unsigned traits = sicp_profile_of(SICP_2_07, &(struct sicp_hints){0}, &labels).traits;
        expect(run, traits & run->model->profile.traits, "%s is taken for %s", labels.model,
               sicp_platform_name(traits));
    }
}

void command_line_check(struct run *run)
{
    static const struct {
        const char *name;
        void (*run)(struct run *run, const char *const *fields);
    } kinds[] = {{"codes", run_codes},     {"get", run_get},     {"read", run_read},
                 {"bad", run_bad},         {"set", run_set},     {"refuse", run_refuse},
                 {"pair", run_pair},       {"lacks", run_lacks}, {"opcodes", run_opcodes},
                 {"models", run_models},   {"queue", run_queue}, {"shown", run_shown},
                 {"no-news", run_no_news}, {"takes", run_takes}, {"field", run_field}};
    const struct table_line *line = run->line;
    for (size_t k = 0; k < SICP_COUNT(kinds); k++) {
        if (strcmp(line->fields[0], kinds[k].name) != 0)
            continue;
        for (size_t i = 0; i < run->display_count; i++) {
            run->model = run->displays[i];
            kinds[k].run(run, line->fields + 1);
            run->displays[i] = run->model;
        }
        return;
    }
    fail_msg("commands.txt:%u: unknown kind of line", line->number);
}
