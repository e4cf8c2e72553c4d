#include "engine/remember.h"

#include "engine/alarm/alarms.h"
#include "engine/display/outages.h"
#include "engine/display/presence.h"
#include "engine/schedule/scheduler.h"

#include <string.h>

/* Room for the longest path of a device, and a monitor id. */
#define ADDRESS_SIZE 1024

static const char *address_of(const struct display_view *view, char address[ADDRESS_SIZE])
{
    address[0] = '\0';
    sicp_append(address, ADDRESS_SIZE, "%s id %u", sicp_link_name(view->link->connection),
                view->config->id);
    return address;
}

/* Without a fault, a temperature is kept only to show that there is a sensor, which has to go on
 * giving one. */
static int32_t temperature_of(const struct display_tasks *tasks)
{
    const struct evidence *evidence = &tasks->display.evidence;
    if (evidence->heat != FLEET_OK)
        return evidence->temperature;
    return evidence->has_sensor ? tasks->assessment.told.temperature : SICP_ABSENT;
}

static const char *keep_words(struct memory *memory, const char *text)
{
    char fitted[FLEET_TEXT_SIZE] = "";
    sicp_append(fitted, sizeof(fitted), "%s", text ? text : "");
    return memory_keep_text(memory, fitted);
}

static int32_t source_of(const struct display *display)
{
    const struct evidence *evidence = &display->evidence;
    if (!display->view.since)
        return SICP_ABSENT;
    return display->view.grounds & (GROUND_BIT(GROUND_WRONG_SOURCE) | GROUND_BIT(GROUND_FROZEN) |
                                    GROUND_BIT(GROUND_TEST_PATTERN))
               ? evidence->last_source
               : evidence->signal_source;
}

static sicp_date starting_until(const struct display *display)
{
    sicp_time left = display->transition.answer_by - core_now(display->core);
    return display->state == DISPLAY_STARTING && left > 0
               ? core_date(display->core) + left / SICP_SECOND + 1
               : 0;
}

/* Readings are kept only for the faults that they show. */
static void remember_display(const struct display_tasks *tasks, struct memory *memory)
{
    const struct display *display = &tasks->display;
    const struct display_view *view = &display->view;
    const struct evidence *evidence = &display->evidence;
    bool told_faults = tasks->assessment.told.faults != 0;
    char address[ADDRESS_SIZE];
    struct memory_display *record = memory_add_display(memory);
    *record = (struct memory_display){
        .index = view->index,
        /* The unit on record has not been seen at an address that is new. */
        .address = display->moved ? "" : memory_keep_text(memory, address_of(view, address)),
        .serial_code =
            display->serial_code_changed ? "" : memory_keep_text(memory, view->config->serial_code),
        .name = told_faults ? keep_words(memory, view->config->name) : "",
        .location = told_faults ? keep_words(memory, view->config->location) : "",
        .serial = memory_keep_text(memory, display->serial),
        .hours = display->hours,
        .freeze_sense = evidence->freeze_sense,
        .grounds = display->awaits_reading ? 0 : view->grounds,
        .since = view->since,
        .temperature = temperature_of(tasks),
        .heat_threshold = evidence->heat != FLEET_OK ? evidence->heat_threshold : SICP_ABSENT,
        .source = source_of(display),
        .gives = view->since ? evidence->gives : 0,
        .starting_until = starting_until(display),
        .darkness = grounds_have(view->grounds, GROUND_DARK) ? evidence->darkness : 0,
        .ruled_out = evidence->ruled_out,
        .told = tasks->assessment.told,
        .switching = switching_remember(&tasks->switching),
        .outages = memory_keep(memory, view->outages, view->outage_count * sizeof(*view->outages)),
        .outage_count = view->outage_count};
    /* Most of a fleet is of one model, so a label is kept once for a run of displays. */
    for (size_t i = 0; i < MEMORY_LABELS; i++) {
        const char *label = sicp_text(&view->values, SICP_MODEL + i);
        const char *before = record > memory->displays ? record[-1].labels[i] : "";
        record->labels[i] = strcmp(label, before) == 0 ? before : memory_keep_text(memory, label);
    }
}

static void remember_event(const struct fleet_event *event, struct memory *memory)
{
    if (!event || !event_tells_fault(event->kind))
        return;
    struct fleet_event *record = memory_add_event(memory);
    *record = *event;
    memset(&record->queue, 0, sizeof(record->queue));
    for (size_t i = 0; i < SICP_COUNT(event->texts); i++)
        record->texts[i] = memory_keep_text(memory, event->texts[i]);
}

void remember_all(const struct core *core, struct memory *memory)
{
    const struct fleet_event *event;
    size_t displays = core->view.config->display_count;
    memory_reserve(memory, displays, displays, core->events.length + 1);
    for (size_t i = 0; i < displays; i++)
        remember_display((const struct display_tasks *)core->view.displays[i], memory);
    alarms_remember(core->alarms, memory);
    remember_event(core->events.taken, memory);
    STAILQ_FOREACH(event, &core->events.queue, queue.entry)
    remember_event(event, memory);
}

/* The evidence that would give the remembered grounds. It has no time, so it can keep a display in
 * alarm, and never make it ok. */
static struct evidence evidence_of(const struct memory_display *record)
{
    struct evidence evidence;
    fleet_grounds grounds = record->grounds;
    evidence_clear(&evidence);
    evidence.lost = grounds_have(grounds, GROUND_UNREACHABLE);
    evidence.ruled_out = record->ruled_out;
    if (grounds_have(grounds, GROUND_WRONG_UNIT))
        sicp_append(evidence.serial, sizeof(evidence.serial), "%s", record->serial);
    /* With a serial code that is not wrong, that ground was for two units on one id. */
    if (grounds_have(grounds, GROUND_WRONG_UNIT) &&
        !config_is_wrong_unit(*record->serial_code ? record->serial_code : NULL, record->serial))
        evidence.units = UNITS_TWO;
    evidence.serial_withheld = grounds_have(grounds, GROUND_NO_SERIAL_CODE);
    evidence.has_sensor = record->temperature != SICP_ABSENT;
    if (evidence.has_sensor &&
        (grounds_have(grounds, GROUND_OVERHEATED) || grounds_have(grounds, GROUND_HOT))) {
        evidence.heat = grounds_have(grounds, GROUND_OVERHEATED) ? FLEET_CRITICAL : FLEET_WARNING;
        evidence.temperature = record->temperature;
        evidence.heat_threshold = record->heat_threshold;
    }
    if (grounds_have(grounds, GROUND_OFF))
        evidence.power = SICP_POWER_OFF;
    if (grounds_have(grounds, GROUND_ON))
        evidence.power = SICP_POWER_ON;
    if (grounds_have(grounds, GROUND_WRONG_SOURCE))
        evidence.source = record->source;
    evidence.last_source = evidence.signal_source = evidence.still_source = record->source;
    evidence.gives = record->gives;
    evidence.no_signal = grounds_have(grounds, GROUND_NO_SIGNAL);
    evidence.darkness = record->darkness;
    evidence.frozen = grounds_have(grounds, GROUND_FROZEN);
    evidence.test_pattern = grounds_have(grounds, GROUND_TEST_PATTERN);
    evidence.freeze_sense = record->freeze_sense;
    return evidence;
}

static void recall_text(struct display *display, size_t id, const char *text)
{
    sicp_text_put(&display->view.values, id, (const uint8_t *)text, strlen(text));
    display->core->view.ever_known[id] |= *text != '\0';
}

static void recall_identity(struct display *display, const struct memory_display *record)
{
    recall_text(display, SICP_SERIAL, record->serial);
    for (size_t i = 0; i < MEMORY_LABELS; i++)
        recall_text(display, SICP_MODEL + i, record->labels[i]);
    sicp_number_put(&display->view.values, SICP_HOURS, 1, record->hours);
    display->core->view.ever_known[SICP_HOURS] |= record->hours != SICP_ABSENT;
}

static void end_told(struct core *core, const struct memory_display *record, const char *reason)
{
    struct config_display config = {
        .index = record->index, .name = (char *)record->name, .location = (char *)record->location};
    struct told told = record->told;
    assess_removal(&told, core, &config, reason);
}

/* A restart is like a reload: at the same address all the evidence holds, and at another one only
 * what evidence_inherit takes. A serial code that differs will then end the rest. */
static void recall_display(struct display_tasks *tasks, const struct memory_display *record)
{
    struct display *display = &tasks->display;
    const struct config_display *config = display->view.config;
    struct evidence evidence = evidence_of(record);
    char address[ADDRESS_SIZE];
    display->moved = strcmp(record->address, address_of(&display->view, address)) != 0;
    if (!display->moved || config->out_of_service)
        recall_identity(display, record);
    display->serial[0] = '\0';
    sicp_append(display->serial, sizeof(display->serial), "%s", record->serial);
    display->hours = record->hours;
    outages_set(display, record->outages, record->outage_count);
    if (config->out_of_service) {
        end_told(display->core, record, REASON_OUT_OF_SERVICE);
        return;
    }
    display_take_over(display, &evidence);
    evidence_update_heat(&display->evidence, config);
    display->serial_code_changed =
        config->serial_code && strcmp(record->serial_code, config->serial_code) != 0;
    display->view.since = record->since;
    display->outage_grounds = record->since ? record->grounds | GROUND_BIT(GROUND_UNKNOWN) : 0;
    tasks->assessment.told = record->told;
    switching_recall(&tasks->switching, &record->switching);
    sicp_date left = record->starting_until - core_date(display->core);
    if (left > 0 && left <= config->boot_limit + 1)
        presence_told_to_start(display, true, (unsigned)left);
}

void remember_recall(struct core *core, const struct memory *memory)
{
    for (size_t i = 0; i < memory->event_count; i++)
        events_add_again(&core->events, &memory->events[i]);
    for (size_t i = 0; i < memory->display_count; i++) {
        const struct memory_display *record = &memory->displays[i];
        struct display_view *view = fleet_find_display(&core->view, record->index);
        if (view)
            recall_display((struct display_tasks *)view, record);
        else
            end_told(core, record, REASON_REMOVED);
    }
    alarms_recall(core->alarms, memory);
    for (size_t i = 0; i < core->view.config->link_count; i++)
        scheduler_reconfigure((struct link_scheduler *)core->view.links[i]);
}
