#include "nagios/report.h"

#include <inttypes.h>
#include <stdarg.h>
#include <string.h>

#define CLAUSE_SIZE 1024
#define LAST_LINES_SIZE 512

const char *state_name(enum state state)
{
    static const char *const names[] = {"OK", "WARNING", "CRITICAL", "UNKNOWN"};
    return names[state];
}

enum state thresholds_judge(const struct thresholds *thresholds, double value)
{
    if (range_alerts(&thresholds->critical, value))
        return STATE_CRITICAL;
    return range_alerts(&thresholds->warning, value) ? STATE_WARNING : STATE_OK;
}

/* The length of the UTF-8 character at `text`, or 0 if it is malformed. */
static size_t character_length(const unsigned char *text)
{
    if (text[0] < 0x80)
        return 1;
    if (text[0] < 0xC2 || text[0] > 0xF4)
        return 0;
    unsigned lowest = text[0] == 0xE0 ? 0xA0 : text[0] == 0xF0 ? 0x90 : 0x80;
    unsigned highest = text[0] == 0xED ? 0x9F : text[0] == 0xF4 ? 0x8F : 0xBF;
    if (text[1] < lowest || text[1] > highest)
        return 0;
    size_t length = text[0] < 0xE0 ? 2 : text[0] < 0xF0 ? 3 : 4;
    for (size_t i = 2; i < length; i++)
        if ((text[i] & 0xC0) != 0x80)
            return 0;
    return length;
}

/* A bar would start the perfdata, a newline the details, and web interfaces render <tags>. */
static const char *stand_in(const unsigned char *text)
{
    if (text[0] == '|')
        return "\xC2\xA6"; /* broken bar */
    if (text[0] == '<')
        return "\xE2\x80\xB9"; /* angle quotation marks */
    if (text[0] == '>')
        return "\xE2\x80\xBA";
    bool is_control = text[0] < ' ' || text[0] == 0x7F || (text[0] == 0xC2 && text[1] < 0xA0);
    return is_control ? " " : NULL;
}

static bool append_bytes(char *buffer, size_t size, const char *bytes, size_t length)
{
    size_t used = strlen(buffer);
    if (used + length >= size)
        return false;
    memcpy(buffer + used, bytes, length);
    buffer[used + length] = '\0';
    return true;
}

/* False if the text had to be cut, which happens between characters. */
static bool append(char *buffer, size_t size, const char *separator, const char *format,
                   va_list arguments)
{
    char text[CLAUSE_SIZE];
    vsnprintf(text, sizeof text, format, arguments);
    if (buffer[0] && !append_bytes(buffer, size, separator, strlen(separator)))
        return false;
    for (const char *at = text; *at;) {
        size_t length = character_length((const unsigned char *)at);
        const char *other = length ? stand_in((const unsigned char *)at) : "?";
        if (!append_bytes(buffer, size, other ? other : at, other ? strlen(other) : length))
            return false;
        at += length ? length : 1;
    }
    return true;
}

void report_subject(struct report *report, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    report->subject[0] = '\0';
    append(report->subject, sizeof report->subject, "", format, arguments);
    va_end(arguments);
}

PRINTF_LIKE(2) static void extend_subject(struct report *report, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    append(report->subject, sizeof report->subject, "", format, arguments);
    va_end(arguments);
}

struct place report_place(const char *site, const char *location)
{
    struct place place = {""};
    if (strcmp(site, location) == 0)
        site = "";
    if (*site || *location)
        snprintf(place.text, sizeof place.text, " (%.64s%s%.255s)", site,
                 *site && *location ? ", " : "", location);
    return place;
}

void report_location(struct report *report, struct place place)
{
    extend_subject(report, "%s", place.text);
}

void report_raise(struct report *report, enum state state)
{
    static const int gravity[] = {[STATE_UNKNOWN] = 1, [STATE_WARNING] = 2, [STATE_CRITICAL] = 3};
    if (gravity[state] > gravity[report->state])
        report->state = state;
}

static void note(struct report *report, enum state state, const char *format, va_list arguments)
{
    report_raise(report, state);
    if (state == STATE_OK)
        append(report->facts, sizeof report->facts, ", ", format, arguments);
    else
        append(report->problems, sizeof report->problems, ", ", format, arguments);
}

void report_note(struct report *report, enum state state, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    note(report, state, format, arguments);
    va_end(arguments);
}

bool report_fail(struct report *report, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    note(report, STATE_UNKNOWN, format, arguments);
    va_end(arguments);
    return false;
}

bool report_detail(struct report *report, const char *format, ...)
{
    size_t before = strlen(report->details);
    va_list arguments;
    va_start(arguments, format);
    bool fits =
        append(report->details, sizeof report->details - LAST_LINES_SIZE, "\n", format, arguments);
    va_end(arguments);
    if (!fits)
        report->details[before] = '\0';
    return fits;
}

void report_last(struct report *report, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    append(report->details, sizeof report->details, "\n", format, arguments);
    va_end(arguments);
}

void report_metric(struct report *report, struct metric metric)
{
    char text[CLAUSE_SIZE], warning[RANGE_TEXT_SIZE], critical[RANGE_TEXT_SIZE];
    snprintf(text, sizeof text, " %s=%" PRId64 "%s;%s;%s;%s", metric.label, metric.value,
             metric.unit ? metric.unit : "", range_format(&metric.thresholds.warning, warning),
             range_format(&metric.thresholds.critical, critical),
             metric.limits ? metric.limits : "");
    size_t length = strlen(text);
    while (text[length - 1] == ';')
        length--;
    append_bytes(report->perfdata, sizeof report->perfdata, text, length);
}

void report_print(const struct report *report, FILE *out)
{
    fputs("SICP ", out);
    if (report->title)
        fprintf(out, "%s ", report->title);
    fprintf(out, "%s - ", state_name(report->state));
    if (report->subject[0])
        fprintf(out, "%s: ", report->subject);
    fprintf(out, "%s%s%s", report->problems, report->problems[0] && report->facts[0] ? ", " : "",
            report->facts);
    if (report->perfdata[0])
        fprintf(out, " |%s", report->perfdata);
    if (report->details[0])
        fprintf(out, "\n%s", report->details);
    fputc('\n', out);
}
