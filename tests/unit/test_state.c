/* The state file's format, and the rule for when it is written. */
#include "agent/state/format.h"
#include "agent/state/pace.h"
#include "agent/state/records.h"
#include "config/file.h"

#include <errno.h>
#include <setjmp.h>
#include <stdarg.h>
#include <stdlib.h>
#include <string.h>

#include <cmocka.h>

#define HEAD "{\"format\":\"sicpd-state\",\"version\":1,\"alarm_number\":0}\n"
#define SOUND "{\"kind\":\"display\",\"index\":9}\n"
#define HOUR (3600 * SICP_SECOND)

static struct state_reading read_bytes(const char *bytes, size_t length)
{
    FILE *stream = sicp_must(fmemopen((void *)bytes, length, "r"));
    struct state_reading reading = state_read(stream);
    fclose(stream);
    return reading;
}

static char *text_of(const struct memory *memory)
{
    char *text;
    size_t length;
    FILE *stream = sicp_must(open_memstream(&text, &length));
    assert_true(state_write(stream, memory));
    fclose(stream);
    return text;
}

static struct memory *written_and_read(struct memory *memory)
{
    char *text = text_of(memory);
    struct state_reading reading = read_bytes(text, strlen(text));
    assert_string_equal(reading.problem, "");
    memory_free(memory);
    free(text);
    return reading.memory;
}

/* A line with ' for ", between the head and a sound record. */
static struct state_reading read_with(const char *line)
{
    char *text = sicp_printf(HEAD "%s\n" SOUND "{'kind':'end','records':2}\n", line);
    for (char *quote = text; (quote = strchr(quote, '\''));)
        *quote = '"';
    struct state_reading reading = read_bytes(text, strlen(text));
    free(text);
    return reading;
}

static struct config_file released(void)
{
    struct config_file file;
    assert_null(
        config_file_read(TEST_DATA "/integration/released/state-0.3.0/state", 1 << 20, &file));
    return file;
}

static void version_1_keeps_its_meaning(void **state)
{
    (void)state;
    struct config_file file = released();
    struct state_reading reading = read_bytes(file.bytes, file.length);
    const struct memory *memory = reading.memory;
    assert_string_equal(reading.problem, "");
    assert_int_equal(memory->alarm_number, 12);

    const struct memory_display *lobby = &memory->displays[0], *bare = &memory->displays[2];
    assert_string_equal(lobby->serial, "HA1A0917123456");
    assert_string_equal(lobby->labels[0], "55BDL4050D");
    assert_string_equal(lobby->labels[SICP_PLATFORM - SICP_MODEL], "Dragon");
    assert_int_equal(lobby->hours, 70123);
    assert_int_equal(lobby->grounds, GROUND_BIT(GROUND_UNREACHABLE) | GROUND_BIT(GROUND_HOT));
    assert_int_equal(lobby->since, 1798000000);
    assert_int_equal(lobby->source, 13);
    assert_int_equal(lobby->told.faults,
                     1 << FLEET_LOST | 1 << FLEET_HEALTH_CHANGED | 1 << FLEET_HEAT_CHANGED);
    assert_int_equal(lobby->outage_count, 2);
    assert_int_equal(lobby->outages[1].ground, GROUND_UNREACHABLE);
    assert_int_equal(lobby->outages[1].until, 1796003600);
    assert_int_equal(memory->displays[1].hours, 0);
    assert_true(bare->hours == SICP_ABSENT && bare->temperature == SICP_ABSENT);
    assert_string_equal(bare->serial, "");

    assert_int_equal(memory->alarms[0].raised_ground, FLEET_ALARM_HOT);
    assert_int_equal(memory->alarms[1].raised_severity, FLEET_OK);
    assert_int_equal(memory->alarms[2].subject, FLEET_OF_LINK);
    assert_int_equal(memory->alarms[2].ground, FLEET_ALARM_NONE);
    assert_int_equal(memory->events[6].kind, FLEET_ALARM_CLEARED);
    assert_int_equal(memory->events[6].numbers[0], FLEET_ALARM_NO_SIGNAL);
    assert_int_equal(memory->events[6].numbers[1], FLEET_WARNING);

    char *text = text_of(memory);
    assert_string_equal(text, file.bytes);
    free(text);
    memory_free(reading.memory);
    free(file.bytes);
}

static void the_records_of_sites_and_overrides_open_whole(void **state)
{
    (void)state;
    struct config_file file;
    assert_null(
        config_file_read(TEST_DATA "/integration/released/state-0.3.0/sites", 1 << 20, &file));
    struct state_reading reading = read_bytes(file.bytes, file.length);
    assert_string_equal(reading.problem, "");
    char *text = text_of(reading.memory);
    assert_string_equal(text, file.bytes);
    free(text);
    memory_free(reading.memory);
    free(file.bytes);
}

static void the_file_holds_just_the_notifications_of_faults(void **state)
{
    (void)state;
    struct config_file file = released();
    struct memory *memory = read_bytes(file.bytes, file.length).memory;
    for (enum fleet_event_kind kind = FLEET_LOST; kind < FLEET_EVENT_KINDS_END; kind++) {
        bool held = false;
        for (size_t i = 0; i < memory->event_count; i++)
            held |= memory->events[i].kind == kind;
        assert_int_equal(held, event_tells_fault(kind));
    }
    memory_free(memory);
    free(file.bytes);
}

static void a_file_cut_anywhere_keeps_its_whole_records(void **state)
{
    (void)state;
    struct config_file file = released();
    size_t lines = 0;
    for (size_t length = 0; length < file.length - 1; length++) {
        lines += file.bytes[length] == '\n';
        struct state_reading reading = read_bytes(file.bytes, length);
        assert_string_equal(reading.problem, "is cut short");
        assert_int_equal(records_count(reading.memory), lines ? lines - 1 : 0);
        memory_free(reading.memory);
    }
    free(file.bytes);
}

#define DISPLAY "{'kind':'display','index':1,"
#define ALARM "{'kind':'alarm','subject':'link','index':1,"
#define NOTICE "{'kind':'notification','index':1,"
#define OUTAGE "{'ground':'hot','since':1,'until':2}"

static void a_wrong_record_is_named_and_the_rest_is_kept(void **state)
{
    (void)state;
    static const char *const cases[][2] = {
        {"{'index':1}", "kind"},
        {"{'kind':'display'}", "index"},
        {"{'kind':'display','index':0}", "index"},
        {"{'kind':'display','index':4294967297}", "index"},
        {DISPLAY "'hours':-1}", "hours"},
        {DISPLAY "'hours':'12'}", "hours"},
        {DISPLAY "'hours':1.5}", "hours"},
        {DISPLAY "'temperature':256}", "temperature"},
        {DISPLAY "'source':256}", "source"},
        {DISPLAY "'serial':'é'}", "serial"},
        {DISPLAY "'model':'a\\n'}", "model"},
        {DISPLAY "'model':'0123456789012345678901234567890123456'}", "model"},
        {DISPLAY "'grounds':1}", "grounds"},
        {DISPLAY "'grounds':['hot','cold']}", "grounds"},
        {DISPLAY "'since':-5}", "since"},
        {DISPLAY "'since':253402300800}", "since"},
        {DISPLAY "'told_heat':'unknown'}", "told_heat"},
        {DISPLAY "'told_health':3}", "told_health"},
        {DISPLAY "'told_lost':1}", "told_lost"},
        {DISPLAY "'outages':{}}", "outages"},
        {DISPLAY "'outages':[1]}", "outages"},
        {DISPLAY "'outages':[" OUTAGE "," OUTAGE "," OUTAGE "," OUTAGE "," OUTAGE "," OUTAGE "]}",
         "outages"},
        {ALARM "'name':'x'}", "since"},
        {ALARM "'since':1,'ground':'hot'}", "severity"},
        {ALARM "'since':1,'raised_severity':'warning'}", "raised_severity"},
        {NOTICE "'health':'ok'}", "of"},
        {NOTICE "'of':'health'}", "health"},
        {NOTICE "'of':'heat','temperature':300,'heat':'ok'}", "temperature"},
        {NOTICE "'of':'raised','subject':'link','ground':'hot','severity':'ok'}", "severity"},
    };
    for (size_t i = 0; i < SICP_COUNT(cases); i++) {
        struct state_reading reading = read_with(cases[i][0]);
        char *wanted =
            sicp_printf("is damaged: on line 2, \"%s\" is missing or wrong", cases[i][1]);
        assert_string_equal(reading.problem, wanted);
        assert_int_equal(records_count(reading.memory), 1);
        assert_int_equal(reading.memory->displays[0].index, 9);
        memory_free(reading.memory);
        free(wanted);
    }
}

static void what_a_later_release_adds_is_passed_over(void **state)
{
    (void)state;
    static const struct {
        const char *line;
        size_t records;
    } cases[] = {
        {DISPLAY "'playlist':{'source':'hdmi2'}}", 2},
        {"{'kind':'override','index':'all'}", 1},
        {"{'kind':'alarm','subject':'zone','index':101,'ground':'zoneDown'}", 1},
        {NOTICE "'of':'raised','subject':'zone'}", 1},
        {NOTICE "'of':'overridden'}", 1},
    };
    for (size_t i = 0; i < SICP_COUNT(cases); i++) {
        struct state_reading reading = read_with(cases[i].line);
        assert_string_equal(reading.problem, "");
        assert_int_equal(records_count(reading.memory), cases[i].records);
        memory_free(reading.memory);
    }
}

static void expect(struct state_reading reading, const char *problem, size_t records)
{
    assert_string_equal(reading.problem, problem);
    assert_int_equal(records_count(reading.memory), records);
    memory_free(reading.memory);
}

#define READ(text) read_bytes(text, sizeof(text) - 1)
#define END "{\"kind\":\"end\",\"records\":1}\n"

static void damage_between_the_records_is_found(void **state)
{
    (void)state;
    expect(READ(SOUND END), "is damaged: it does not begin as a state file does", 0);
    expect(READ("{\"format\":\"sicpd-state\",\"version\":2}\n" SOUND END),
           "is from a newer sicpd: it has version 2, and this one reads 1", 0);
    expect(READ(HEAD "\0\0\0\n" SOUND END), "is damaged: line 2 is no JSON object", 1);
    expect(READ(HEAD SOUND SOUND END),
           "is damaged: it has 2 records, which is not what its last line says", 2);
    expect(READ(HEAD SOUND END SOUND), "is damaged: line 4 follows its end", 1);
    expect(READ(HEAD "\r\n" SOUND END "\n"), "", 1);
}

static void lines_and_files_have_limits(void **state)
{
    (void)state;
    char *line = sicp_printf(DISPLAY "'more':'%*s'}", STATE_LINE_MAX, "");
    expect(read_with(line), "is damaged: line 2 is no JSON object", 1);
    free(line);

    const char *problem = "is larger than 64 MiB or 500000 lines";
    char *text = sicp_printf(HEAD SOUND "%*s", STATE_LINES_MAX, "");
    memset(strchr(text, ' '), '\n', STATE_LINES_MAX);
    expect(read_bytes(text, strlen(text)), problem, 1);
    free(text);
    FILE *endless = sicp_must(fopen("/dev/zero", "r"));
    expect(state_read(endless), problem, 0);
    fclose(endless);
}

static void every_source_comes_back(void **state)
{
    (void)state;
    struct memory *memory = READ(HEAD SOUND END).memory;
    struct memory_display display = memory->displays[0];
    memory->display_count = 0;
    for (display.source = 0; display.source <= 255; display.source++)
        *memory_add_display(memory) = display;
    memory = written_and_read(memory);
    assert_int_equal(memory->display_count, 256);
    for (size_t i = 0; i < memory->display_count; i++)
        assert_int_equal(memory->displays[i].source, i);
    memory_free(memory);
}

static void no_text_and_no_clock_spoils_a_record(void **state)
{
    (void)state;
    struct memory *memory = read_with(ALARM "'since':1}").memory;
    char *location = sicp_printf("%*sé", FLEET_TEXT_SIZE - 2, "");
    memory->alarms[0].name = "/dev/tty\xE9\n\xC3\xA9";
    memory->alarms[0].location = location;
    memory->alarms[0].since = -3600;
    memory = written_and_read(memory);
    assert_string_equal(memory->alarms[0].name, "/dev/tty?\né");
    assert_int_equal(strlen(memory->alarms[0].location), FLEET_TEXT_SIZE - 2);
    assert_int_equal(memory->alarms[0].since, 1);
    memory_free(memory);
    free(location);
}

static void a_full_disk_fails_the_write(void **state)
{
    (void)state;
    struct memory *memory = memory_new();
    FILE *full = sicp_must(fopen("/dev/full", "w"));
    setvbuf(full, NULL, _IONBF, 0);
    assert_false(state_write(full, memory));
    assert_int_equal(errno, ENOSPC);
    fclose(full);
    memory_free(memory);
}

/* The writes in the time from 1 s to `until`, if each is made as it falls due. */
static unsigned count_writes(sicp_time until, bool changing, size_t records, bool written)
{
    struct pace pace = {0};
    unsigned writes = 0;
    for (sicp_time now = SICP_SECOND; now <= until; now = pace_due(&pace, changing), writes++)
        pace_note_write(&pace, now, records, written);
    return writes;
}

static void a_quiet_day_has_a_write_each_hour(void **state)
{
    (void)state;
    assert_true(pace_due(&(struct pace){0}, false) <= 0);
    assert_int_equal(count_writes(24 * HOUR, false, 10, true), 24);
}

static void changes_are_spaced_by_size_and_within_the_wait_of_notifications(void **state)
{
    (void)state;
    assert_in_range(count_writes(61 * SICP_SECOND, true, 10, true), 300, 600);
    assert_in_range(count_writes(61 * SICP_SECOND, true, 20000, true), 30, 31);
    for (unsigned written = 0; written < 2; written++) {
        struct pace pace = {0};
        pace_note_write(&pace, HOUR, STATE_LINES_MAX, written);
        assert_in_range(pace_due(&pace, true), HOUR + 1, HOUR + 2 * SICP_SECOND);
    }
}

static void a_failed_write_is_tried_again_ever_less_often(void **state)
{
    (void)state;
    assert_int_equal(count_writes(60 * SICP_SECOND, false, 10, false), 4);
    assert_in_range(count_writes(24 * HOUR, false, 10, false), 24, 24 + 10);
    struct pace pace = {.retry = HOUR};
    pace_note_write(&pace, HOUR, 10, true);
    pace_note_write(&pace, 2 * HOUR, 10, false);
    assert_int_equal(pace_due(&pace, false), 2 * HOUR + 5 * SICP_SECOND);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(version_1_keeps_its_meaning),
        cmocka_unit_test(the_records_of_sites_and_overrides_open_whole),
        cmocka_unit_test(the_file_holds_just_the_notifications_of_faults),
        cmocka_unit_test(a_file_cut_anywhere_keeps_its_whole_records),
        cmocka_unit_test(a_wrong_record_is_named_and_the_rest_is_kept),
        cmocka_unit_test(what_a_later_release_adds_is_passed_over),
        cmocka_unit_test(damage_between_the_records_is_found),
        cmocka_unit_test(lines_and_files_have_limits),
        cmocka_unit_test(every_source_comes_back),
        cmocka_unit_test(no_text_and_no_clock_spoils_a_record),
        cmocka_unit_test(a_full_disk_fails_the_write),
        cmocka_unit_test(a_quiet_day_has_a_write_each_hour),
        cmocka_unit_test(changes_are_spaced_by_size_and_within_the_wait_of_notifications),
        cmocka_unit_test(a_failed_write_is_tried_again_ever_less_often),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
