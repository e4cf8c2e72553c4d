#include "agent/state/records.h"

#include "agent/state/fields.h"
#include "protocol/value.h"
#include "status/words.h"

#include <string.h>

#define DATE_MAX 253402300799 /* the end of the year 9999 */
#define ADDRESS_MAX 8192

#define LABEL_OF(labels, value) ((value) < SICP_COUNT(labels) ? (labels)[value] : NULL)

static const char *ground_label(unsigned ground)
{
    return ground < GROUNDS ? ground_row(ground)->label : NULL;
}

static const char *alarm_label(unsigned alarm)
{
    for (enum fleet_ground ground = 0; ground < GROUNDS; ground++)
        if (ground_row(ground)->alarm == alarm)
            return ground_row(ground)->label;
    return alarm == FLEET_ALARM_LINK_DOWN ? "linkDown" : NULL;
}

static const char *health_label(unsigned health)
{
    return health >= FLEET_OK && health <= FLEET_UNKNOWN ? status_health_name(health) : NULL;
}

static const char *heat_label(unsigned heat)
{
    return heat == FLEET_UNKNOWN ? NULL : health_label(heat);
}

static const char *severity_label(unsigned severity)
{
    return severity == FLEET_OK ? NULL : health_label(severity);
}

static const char *reachability_label(unsigned reachability)
{
    return reachability >= FLEET_UNHEARD && reachability <= FLEET_STARTING
               ? status_reachability_name(reachability)
               : NULL;
}

static const char *source_label(unsigned source)
{
    return sicp_value_label(SICP_SOURCE, (int32_t)source);
}

static const char *signal_label(unsigned signal)
{
    static const char *const labels[] = {
        [SICP_SIGNAL_PRESENT] = "present", [SICP_SIGNAL_ABSENT] = "absent"};
    return LABEL_OF(labels, signal);
}

static const char *subject_label(unsigned subject)
{
    return fleet_subject_name((enum fleet_subject)subject);
}

static const char *power_label(unsigned power)
{
    static const char *const labels[] = {[SICP_POWER_OFF] = "off", [SICP_POWER_ON] = "on"};
    return LABEL_OF(labels, power);
}

static const char *sense_label(unsigned sense)
{
    static const char *const labels[] = {
        [FREEZE_STRAIGHT] = "straight", [FREEZE_REVERSED] = "reversed"};
    return LABEL_OF(labels, sense);
}

static const char *darkness_label(unsigned bit)
{
    _Static_assert(DARK_BACKLIGHT == 1 << 0 && DARK_MUTED == 1 << 1, "the labels go by bit");
    static const char *const labels[] = {"backlight", "muted"};
    return LABEL_OF(labels, bit);
}

static const char *given_label(unsigned bit)
{
    _Static_assert(GIVES_SIGNAL == 1 << 0 && GIVES_BACKLIGHT == 1 << 1, "the labels go by bit");
    static const char *const labels[] = {"signal", "backlight"};
    return LABEL_OF(labels, bit);
}

static const char *excuse_label(unsigned bit)
{
    _Static_assert(EXCUSE_STANDBY == 1 << 0 && EXCUSE_NO_MAINS == 1 << 1, "the labels go by bit");
    static const char *const labels[] = {"standby", "noMains"};
    return LABEL_OF(labels, bit);
}

static const char *fault_label(unsigned kind)
{
    static const char *const labels[] = {[FLEET_LOST] = "lost",
                                         [FLEET_HEALTH_CHANGED] = "health",
                                         [FLEET_SIGNAL_CHANGED] = "signal",
                                         [FLEET_HEAT_CHANGED] = "heat"};
    return LABEL_OF(labels, kind);
}

/* Each table sets RECORD to its struct. */
#define AT(member) .offset = offsetof(RECORD, member)
#define REQUIRED .required = true
#define INDEX .type = FIELD_UINT32, .min = 1, .max = INT32_MAX, REQUIRED
#define COUNT .type = FIELD_UINT32, .max = UINT32_MAX
#define DATE .type = FIELD_DATE, .min = 1, .max = DATE_MAX
#define NUMBER(highest) .type = FIELD_INT32, .max = (highest)
#define READING(highest) NUMBER(highest), .empty = SICP_ABSENT
#define LABEL(function) .type = FIELD_LABEL, .label = (function)
#define SET(function) .type = FIELD_SET, .label = (function)
#define TEXT(longest) .type = FIELD_TEXT, .max = (longest)
#define WORDS TEXT(FLEET_TEXT_SIZE - 1)
#define UNIT_TEXT .type = FIELD_ASCII, .max = SICP_TEXT_SIZE - 1

_Static_assert(MEMORY_LABELS == 5, "each label needs its field");

#define RECORD struct memory_display
static const struct field display_fields[] = {
    {"index", AT(index), INDEX},
    {"address", AT(address), TEXT(ADDRESS_MAX)},
    {"expected_serial", AT(serial_code), WORDS},
    {"name", AT(name), WORDS},
    {"location", AT(location), WORDS},
    {"serial", AT(serial), UNIT_TEXT},
    {"model", AT(labels[0]), UNIT_TEXT},
    {"sicp_version", AT(labels[SICP_VERSION - SICP_MODEL]), UNIT_TEXT},
    {"firmware", AT(labels[SICP_FIRMWARE - SICP_MODEL]), UNIT_TEXT},
    {"platform", AT(labels[SICP_PLATFORM - SICP_MODEL]), UNIT_TEXT},
    {"platform_version", AT(labels[SICP_PLATFORM_VERSION - SICP_MODEL]), UNIT_TEXT},
    {"hours", AT(hours), READING(INT32_MAX)},
    {"freeze_sense", AT(freeze_sense), LABEL(sense_label)},
    {"grounds", AT(grounds), SET(ground_label)},
    {"since", AT(since), DATE},
    {"temperature", AT(temperature), READING(255)},
    {"heat_threshold", AT(heat_threshold), READING(255)},
    {"source", AT(source), LABEL(source_label), .max = 255, .empty = SICP_ABSENT},
    {"darkness", AT(darkness), SET(darkness_label)},
    {"gives", AT(gives), SET(given_label)},
    {"ruled_out", AT(ruled_out), SET(excuse_label)},
    {"starting_until", AT(starting_until), DATE},
    {"told_signal", AT(told.signal), LABEL(signal_label)},
    {"told_temperature", AT(told.temperature), NUMBER(255)},
    {"told_health", AT(told.health), LABEL(health_label)},
    {"told_heat", AT(told.heat), LABEL(heat_label)},
    {"told_lost", AT(told.lost), .type = FIELD_FLAG},
    {"told_faults", AT(told.faults), SET(fault_label)},
    {"hours_seen_at", AT(switching.hours_seen_at), DATE},
    {"hours_open", AT(switching.hours_open), .type = FIELD_FLAG},
    {"override", AT(switching.override), LABEL(source_label)},
    {"override_until", AT(switching.override_until), DATE},
    {"power_before", AT(switching.power_before), LABEL(power_label)},
    {"source_before", AT(switching.source_before), LABEL(source_label), .max = 255},
    {"power_goal", AT(switching.power_goal), LABEL(power_label)},
    {"source_goal", AT(switching.source_goal), LABEL(source_label)},
    {0},
};
#undef RECORD

#define RECORD struct fleet_outage
static const struct field outage_fields[] = {
    {"ground", AT(ground), LABEL(ground_label), REQUIRED},
    {"since", AT(since), DATE, REQUIRED},
    {"until", AT(until), DATE, REQUIRED},
    {0},
};
#undef RECORD

#define RECORD struct memory_alarm
static const struct field alarm_fields[] = {
    {"subject", AT(subject), LABEL(subject_label), REQUIRED},
    {"index", AT(index), INDEX},
    {"name", AT(name), WORDS},
    {"location", AT(location), WORDS},
    {"since", AT(since), DATE, REQUIRED},
    {"ground", AT(ground), LABEL(alarm_label), .empty = FLEET_ALARM_NONE},
    {"severity", AT(severity), LABEL(severity_label), .empty = FLEET_OK},
    {"raised_ground", AT(raised_ground), LABEL(alarm_label), .empty = FLEET_ALARM_NONE},
    {"raised_severity", AT(raised_severity), LABEL(severity_label), .empty = FLEET_OK},
    {"lasted", AT(lasted), COUNT},
    {0},
};
#undef RECORD

#define RECORD struct fleet_event
static const struct field event_fields[] = {
    {"index", AT(index), INDEX},
    {"name", AT(texts[0]), WORDS},
    {"location", AT(texts[1]), WORDS},
    {"text", AT(texts[2]), WORDS},
    {"site", AT(texts[3]), WORDS},
    {"ending", AT(ending), .type = FIELD_FLAG},
    {0},
};
static const struct field reachability_fields[] = {
    {"reachability", AT(numbers[0]), LABEL(reachability_label), REQUIRED},
    {0},
};
static const struct field health_fields[] = {
    {"health", AT(numbers[0]), LABEL(health_label), REQUIRED},
    {0},
};
static const struct field signal_fields[] = {
    {"signal", AT(numbers[0]), LABEL(signal_label), REQUIRED},
    {0},
};
static const struct field heat_fields[] = {
    {"temperature", AT(numbers[0]), NUMBER(255), REQUIRED},
    {"heat", AT(numbers[1]), LABEL(heat_label), REQUIRED},
    {0},
};
static const struct field pair_fields[] = {
    {"subject", AT(subject), LABEL(subject_label), REQUIRED},
    {"ground", AT(numbers[0]), LABEL(alarm_label), REQUIRED},
    {"severity", AT(numbers[1]), LABEL(severity_label), REQUIRED},
    {"since", AT(since), DATE, REQUIRED},
    {"number", AT(alarm_number), COUNT},
    {0},
};
#undef RECORD

/* The kinds that pass event_tells_fault, and the fields that each has beside the common ones. */
static const struct {
    const char *label;
    const struct field *fields;
} notifications[FLEET_EVENT_KINDS_END] = {
    [FLEET_LOST] = {"lost", reachability_fields},
    [FLEET_BACK] = {"back", reachability_fields},
    [FLEET_HEALTH_CHANGED] = {"health", health_fields},
    [FLEET_SIGNAL_CHANGED] = {"signal", signal_fields},
    [FLEET_HEAT_CHANGED] = {"heat", heat_fields},
    [FLEET_ALARM_RAISED] = {"raised", pair_fields},
    [FLEET_ALARM_CLEARED] = {"cleared", pair_fields},
};

static json_t *display_json(const struct memory_display *display)
{
    json_t *object = sicp_must(json_pack("{ss}", "kind", "display"));
    fields_write(display_fields, display, object);
    if (!display->outage_count)
        return object;
    json_t *outages = sicp_must(json_array());
    for (size_t i = 0; i < display->outage_count; i++) {
        json_t *outage = sicp_must(json_object());
        fields_write(outage_fields, &display->outages[i], outage);
        json_array_append_new(outages, outage);
    }
    json_object_set_new(object, "outages", outages);
    return object;
}

static json_t *alarm_json(const struct memory_alarm *alarm)
{
    json_t *object = sicp_must(json_pack("{ss}", "kind", "alarm"));
    fields_write(alarm_fields, alarm, object);
    return object;
}

static json_t *event_json(const struct fleet_event *event)
{
    json_t *object = sicp_must(
        json_pack("{ss ss}", "kind", "notification", "of", notifications[event->kind].label));
    fields_write(event_fields, event, object);
    fields_write(notifications[event->kind].fields, event, object);
    return object;
}

size_t records_count(const struct memory *memory)
{
    return memory->display_count + memory->alarm_count + memory->event_count;
}

json_t *records_json(const struct memory *memory, size_t place)
{
    if (place < memory->display_count)
        return display_json(&memory->displays[place]);
    place -= memory->display_count;
    if (place < memory->alarm_count)
        return alarm_json(&memory->alarms[place]);
    return event_json(&memory->events[place - memory->alarm_count]);
}

static bool read_outages(struct memory *memory, const json_t *array, struct memory_display *display)
{
    struct fleet_outage outages[FLEET_OUTAGES] = {0};
    size_t count = json_array_size(array);
    if ((array && !json_is_array(array)) || count > FLEET_OUTAGES)
        return false;
    for (size_t i = 0; i < count; i++)
        if (fields_read(outage_fields, json_array_get(array, i), &outages[i], memory))
            return false;
    display->outages = memory_keep(memory, outages, count * sizeof(*outages));
    display->outage_count = count;
    return true;
}

static const char *add_display(struct memory *memory, const json_t *object)
{
    struct memory_display display = {0};
    const char *wrong = fields_read(display_fields, object, &display, memory);
    if (wrong)
        return wrong;
    if (!read_outages(memory, json_object_get(object, "outages"), &display))
        return "outages";
    *memory_add_display(memory) = display;
    return NULL;
}

static const char *add_alarm(struct memory *memory, const json_t *object)
{
    struct memory_alarm alarm = {0};
    const char *wrong = fields_read(alarm_fields, object, &alarm, memory);
    if (wrong)
        return wrong;
    if ((alarm.ground == FLEET_ALARM_NONE) != (alarm.severity == FLEET_OK))
        return "severity";
    if ((alarm.raised_ground == FLEET_ALARM_NONE) != (alarm.raised_severity == FLEET_OK))
        return "raised_severity";
    *memory_add_alarm(memory) = alarm;
    return NULL;
}

static const char *add_event_of_kind(struct memory *memory, const json_t *object,
                                     enum fleet_event_kind kind)
{
    struct fleet_event event = {.kind = kind};
    const char *wrong = fields_read(event_fields, object, &event, memory);
    if (!wrong)
        wrong = fields_read(notifications[kind].fields, object, &event, memory);
    if (!wrong)
        *memory_add_event(memory) = event;
    return wrong;
}

static const char *add_event(struct memory *memory, const json_t *object)
{
    const char *label = json_string_value(json_object_get(object, "of"));
    if (!label)
        return "of";
    for (enum fleet_event_kind kind = FLEET_LOST; kind < FLEET_EVENT_KINDS_END; kind++)
        if (notifications[kind].label && strcmp(label, notifications[kind].label) == 0)
            return add_event_of_kind(memory, object, kind);
    return NULL;
}

static bool has_unknown_subject(const json_t *object)
{
    const char *label = json_string_value(json_object_get(object, "subject"));
    for (unsigned subject = FLEET_OF_DISPLAY; label && subject_label(subject); subject++)
        if (strcmp(label, subject_label(subject)) == 0)
            return false;
    return label != NULL;
}

const char *records_add(struct memory *memory, const json_t *object)
{
    const char *kind = json_string_value(json_object_get(object, "kind"));
    if (!kind)
        return "kind";
    if (strcmp(kind, "display") == 0)
        return add_display(memory, object);
    if (has_unknown_subject(object))
        return NULL;
    if (strcmp(kind, "alarm") == 0)
        return add_alarm(memory, object);
    if (strcmp(kind, "notification") == 0)
        return add_event(memory, object);
    return NULL;
}
