#include "agent/state/format.h"

#include "agent/state/records.h"

#include <errno.h>
#include <stdarg.h>
#include <stdlib.h>
#include <string.h>

#define FORMAT_NAME "sicpd-state"
#define BYTES_MAX ((size_t)STATE_MIB_MAX << 20)

static bool write_line(FILE *stream, json_t *object)
{
    bool written =
        json_dumpf(sicp_must(object), stream, JSON_COMPACT) == 0 && fputc('\n', stream) != EOF;
    int error = errno;
    json_decref(object);
    errno = error;
    return written;
}

bool state_write(FILE *stream, const struct memory *memory)
{
    size_t count = records_count(memory);
    if (!write_line(stream, json_pack("{ss si sI}", "format", FORMAT_NAME, "version", STATE_VERSION,
                                      "alarm_number", (json_int_t)memory->alarm_number)))
        return false;
    for (size_t i = 0; i < count; i++)
        if (!write_line(stream, records_json(memory, i)))
            return false;
    return write_line(stream, json_pack("{ss sI}", "kind", "end", "records", (json_int_t)count));
}

enum part { PART_HEAD, PART_RECORDS, PART_AFTER_END, PART_GIVEN_UP };

struct reader {
    FILE *stream;
    struct state_reading reading;
    enum part part;
    size_t bytes, lines, records;
    size_t length; /* of the line; if it is STATE_LINE_MAX, the rest has been dropped */
    char line[STATE_LINE_MAX];
};

SICP_PRINTF(3, 4)
static void note_fault(struct reader *reader, enum state_fault fault, const char *format, ...)
{
    if (reader->reading.fault != STATE_WHOLE)
        return;
    reader->reading.fault = fault;
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(reader->reading.problem, sizeof(reader->reading.problem), format, arguments);
    va_end(arguments);
}

/* Not by getline, which has no limit, nor fgets, which hides the NULs that a power cut leaves. */
static bool read_line(struct reader *reader)
{
    int byte;
    reader->length = 0;
    reader->lines++;
    while ((byte = getc_unlocked(reader->stream)) != EOF) {
        if (++reader->bytes > BYTES_MAX || reader->lines > STATE_LINES_MAX) {
            note_fault(reader, STATE_DAMAGED, "is larger than %d MiB or %d lines", STATE_MIB_MAX,
                       STATE_LINES_MAX);
            return false;
        }
        if (byte == '\n')
            return true;
        if (reader->length < STATE_LINE_MAX)
            reader->line[reader->length++] = (char)byte;
    }
    if (ferror(reader->stream))
        note_fault(reader, STATE_UNREADABLE, "cannot be read: %s", strerror(errno));
    return reader->length > 0;
}

static bool has_text(const json_t *object, const char *name, const char *wanted)
{
    const char *text = json_string_value(json_object_get(object, name));
    return text && strcmp(text, wanted) == 0;
}

/* -1 if it is missing, or is no integer. */
static json_int_t integer_of(const json_t *object, const char *name)
{
    const json_t *json = json_object_get(object, name);
    return json_is_integer(json) ? json_integer_value(json) : -1;
}

static void note_wrong_field(struct reader *reader, const char *name)
{
    note_fault(reader, STATE_DAMAGED, "is damaged: on line %zu, \"%s\" is missing or wrong",
               reader->lines, name);
}

static enum part take_head(struct reader *reader, const json_t *object)
{
    json_int_t version = integer_of(object, "version"), number = integer_of(object, "alarm_number");
    if (!has_text(object, "format", FORMAT_NAME) || version < 1) {
        note_fault(reader, STATE_DAMAGED, "is damaged: it does not begin as a state file does");
        return PART_GIVEN_UP;
    }
    if (version > STATE_VERSION) {
        note_fault(reader, STATE_NEWER,
                   "is from a newer sicpd: it has version %lld, and this one reads %d", version,
                   STATE_VERSION);
        return PART_GIVEN_UP;
    }
    if (number >= 0 && number <= UINT32_MAX)
        reader->reading.memory->alarm_number = (uint32_t)number;
    else
        note_wrong_field(reader, "alarm_number");
    return PART_RECORDS;
}

static enum part take_record(struct reader *reader, const json_t *object)
{
    if (has_text(object, "kind", "end")) {
        if (integer_of(object, "records") != (json_int_t)reader->records)
            note_fault(reader, STATE_DAMAGED,
                       "is damaged: it has %zu records, which is not what its last line says",
                       reader->records);
        return PART_AFTER_END;
    }
    reader->records++;
    if (!json_is_object(object)) {
        note_fault(reader, STATE_DAMAGED, "is damaged: line %zu is no JSON object", reader->lines);
        return PART_RECORDS;
    }
    const char *wrong = records_add(reader->reading.memory, object);
    if (wrong)
        note_wrong_field(reader, wrong);
    return PART_RECORDS;
}

static enum part take_line(struct reader *reader)
{
    if (reader->part == PART_AFTER_END) {
        note_fault(reader, STATE_DAMAGED, "is damaged: line %zu follows its end", reader->lines);
        return PART_GIVEN_UP;
    }
    json_t *object = reader->length < STATE_LINE_MAX
                         ? json_loadb(reader->line, reader->length, JSON_REJECT_DUPLICATES, NULL)
                         : NULL;
    /* Half a line at the very end is no damage of its own: the file is cut short. */
    if (!object && feof(reader->stream))
        return reader->part;
    enum part next =
        reader->part == PART_HEAD ? take_head(reader, object) : take_record(reader, object);
    json_decref(object);
    return next;
}

static bool is_blank(const struct reader *reader)
{
    return reader->length == 0 || (reader->length == 1 && reader->line[0] == '\r');
}

struct state_reading state_read(FILE *stream)
{
    struct reader *reader = sicp_alloc(1, sizeof(*reader));
    reader->stream = stream;
    reader->reading.memory = memory_new();
    while (reader->part != PART_GIVEN_UP && read_line(reader))
        if (!is_blank(reader))
            reader->part = take_line(reader);
    if (reader->part != PART_AFTER_END)
        note_fault(reader, STATE_DAMAGED, "is cut short");
    struct state_reading reading = reader->reading;
    free(reader);
    return reading;
}
