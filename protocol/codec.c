#include "protocol/codec.h"

#include "protocol/field.h"
#include "protocol/form.h"
#include "protocol/network.h"
#include "protocol/value.h"

#include <string.h>

#define UNUSED_SENSOR 0xFF

struct sicp_request sicp_get_request(const struct sicp_command *command)
{
    return (struct sicp_request){
        .message = {.opcode = command->get,
                    .length = command->selects,
                    .payload = {command->selector}},
        .echoes_selector = command->flags & SICP_ECHOED,
    };
}

struct sicp_request sicp_power_request(void)
{
    return (struct sicp_request){.message = {.opcode = sicp_setting(SICP_POWER)->rows->get}};
}

bool sicp_is_of_serial_code(const struct sicp_message *message)
{
    return message->opcode == sicp_setting(SICP_SERIAL)->rows->get;
}

static bool names_unit(const struct sicp_message *message)
{
    return sicp_is_of_serial_code(message) && message->length > 0 && message->payload[0];
}

bool sicp_names_two_units(const struct sicp_message *a, const struct sicp_message *b)
{
    return names_unit(a) && names_unit(b) && !sicp_message_equal(a, b);
}

static const struct sicp_row *first_row(const struct sicp_model *model,
                                        const struct sicp_command *command)
{
    return model->rows[command->fields[0]];
}

static bool length_fits(const struct sicp_model *model, const struct sicp_command *command,
                        const struct sicp_message *report)
{
    size_t length = report->length;
    /* Newer displays pad the temperatures with unused sensors. */
    while (first_row(model, command)->codec == SICP_HOTTEST && length > command->longest &&
           report->payload[length - 1] == UNUSED_SENSOR)
        length--;
    if (length < command->shortest || length > command->longest)
        return false;
    return !(command->flags & SICP_COUNTED) || report->payload[0] == length - 1;
}

static bool report_fits(const struct sicp_model *model, const struct sicp_command *command,
                        const struct sicp_message *report)
{
    return report->opcode == command->get && length_fits(model, command, report) &&
           (!(command->flags & SICP_ECHOED) || report->payload[0] == command->selector) &&
           (!(command->flags & SICP_ITEMIZED) ||
            report->payload[SICP_NETWORK_ITEM] == command->selector);
}

void sicp_forget(const struct sicp_model *model, const struct sicp_command *command,
                 struct sicp_values *values)
{
    for (size_t i = 0; i < command->field_count; i++) {
        size_t id = command->fields[i];
        if (sicp_setting(id)->is_text) {
            sicp_text_put(values, id, NULL, 0);
            continue;
        }
        for (unsigned n = command->page; n <= sicp_last_instance(model, command, id); n++)
            sicp_number_put(values, id, n, SICP_ABSENT);
    }
}

bool sicp_decode_report(const struct sicp_model *model, const struct sicp_command *command,
                        const struct sicp_message *report, struct sicp_values *values)
{
    struct sicp_message documented;
    if (command->flags & SICP_ITEMIZED) {
        documented = sicp_network_report(report);
        report = &documented;
    }
    sicp_forget(model, command, values);
    if (!report_fits(model, command, report))
        return false;
    bool source_only = sicp_is_old_source_report(first_row(model, command), report);
    for (size_t i = 0; i < (source_only ? 1U : command->field_count); i++) {
        size_t id = command->fields[i];
        const struct sicp_row *row = model->rows[id];
        if (row->codec == SICP_TEXT) {
            sicp_text_put(values, id, report->payload, report->length);
            continue;
        }
        if (row->codec == SICP_MAC) {
            char text[SICP_TEXT_SIZE];
            sicp_mac_read(report->payload + row->at, text);
            sicp_text_put(values, id, (const uint8_t *)text, strlen(text));
            continue;
        }
        for (unsigned n = command->page; n <= sicp_last_instance(model, command, id); n++)
            sicp_number_put(values, id, n,
                            sicp_field_read(&model->profile, row, SICP_IN_REPORT, n, report));
    }
    return true;
}

struct sicp_sensors sicp_sensors_of(const struct sicp_model *model,
                                    const struct sicp_message *report)
{
    const struct sicp_row *row = model->rows[SICP_TEMPERATURE];
    struct sicp_sensors sensors = {0};
    for (size_t i = 0; i < row->base && i < report->length; i++) {
        sensors.fitted |= report->payload[i] != UNUSED_SENSOR ? 1U << i : 0;
        sensors.valid |= sicp_in_range(row, report->payload[i]) ? 1U << i : 0;
    }
    /* Only the platform can say whether a hotter second sensor means anything. One that is no
     * hotter makes no difference either way. */
    bool unread = model->profile.traits & SICP_PLATFORM_UNREAD;
    bool has_second = report->length > 1 && sicp_in_range(row, report->payload[1]);
    if (unread && has_second && report->payload[1] > report->payload[0])
        sensors.valid = 0;
    sensors.unused = unread && !has_second ? 0 : ~0U << row->base;
    return sensors;
}

static bool names(const struct sicp_change *changes, size_t count, size_t id)
{
    for (size_t i = 0; i < count; i++)
        if (changes[i].id == id)
            return true;
    return false;
}

bool sicp_needs_report(const struct sicp_model *model, const struct sicp_command *command,
                       const struct sicp_change *changes, size_t count)
{
    /* Only the display knows how long its list is, whether it uses DHCP, or what a step starts
     * from. */
    if (command->flags & (SICP_LIST | SICP_ITEMIZED | SICP_TWINNED) ||
        first_row(model, command)->codec == SICP_NUDGE)
        return true;
    for (size_t i = 0; i < command->field_count; i++) {
        size_t id = command->fields[i];
        if (!(model->rows[id]->flags & SICP_DEFAULTED) && !names(changes, count, id))
            return true;
    }
    return false;
}

/* The message before any field is written: reserved bytes, defaults and the selector. */
static struct sicp_message blank_message(const struct sicp_model *model,
                                         const struct sicp_command *command, enum sicp_side side)
{
    const struct sicp_row *row = first_row(model, command);
    struct sicp_message message = {.opcode = side == SICP_IN_SET ? command->set : command->get,
                                   .length = row->size};
    if (row->size)
        memcpy(message.payload, row->blank, row->size);
    if (command->flags & SICP_ECHOED)
        message.payload[0] = command->selector;
    if (command->flags & SICP_ITEMIZED)
        message.payload[SICP_NETWORK_ITEM] = command->selector;
    return message;
}

/* Columns and rows share a byte, so one of them needs the other. */
static const char *check_wall_size(const struct sicp_model *model,
                                   const struct sicp_command *command,
                                   const struct sicp_message *report,
                                   const struct sicp_change *changes, size_t count)
{
    for (size_t i = 0; i < command->field_count; i++) {
        const struct sicp_row *row = model->rows[command->fields[i]];
        bool packed = row->codec == SICP_COLUMNS || row->codec == SICP_ROWS;
        if (!packed || names(changes, count, command->fields[i]) ||
            sicp_field_read(&model->profile, row, SICP_IN_REPORT, 1, report) != SICP_ABSENT ||
            !names(changes, count, command->fields[row->codec == SICP_ROWS ? i - 1 : i + 1]))
            continue;
        return sicp_unsettled(row)
                   ? sicp_unsettled(row)
                   : "the display has no wall size yet: set columns and rows together";
    }
    return NULL;
}

size_t sicp_set_length(const struct sicp_row *row, size_t length)
{
    return length > row->settable && length <= row->reported ? row->settable : length;
}

/* Carries over the bytes of the report, so that codes we do not know go back as they came. */
static const char *carry_over(const struct sicp_model *model, const struct sicp_command *command,
                              const struct sicp_message *report, const struct sicp_change *changes,
                              size_t count, struct sicp_message *set)
{
    const struct sicp_profile *profile = &model->profile;
    const struct sicp_row *first = first_row(model, command);
    if (!report_fits(model, command, report))
        return "the display's report of the other fields has the wrong length";
    if (first->codec == SICP_CURRENT_SOURCE) {
        int32_t source = sicp_field_read(profile, first, SICP_IN_REPORT, 1, report);
        bool known = sicp_field_write(profile, first, SICP_IN_SET, 1, source, set);
        return known || names(changes, count, SICP_SOURCE) ? NULL : "the current source is unknown";
    }
    for (size_t i = 0; i < count; i++)
        if (sicp_field_end(model->rows[changes[i].id], changes[i].instance) > report->length)
            return "the display's report has no such field";
    if (command->flags & SICP_ACTION && first->codec != SICP_NUDGE) {
        set->length = report->length;
        return NULL;
    }
    memcpy(set->payload, report->payload, report->length);
    if (set->length < report->length)
        set->length = report->length;
    set->length = (uint8_t)sicp_set_length(first, set->length);
    for (size_t i = 0; i < count; i++)
        if (command->flags & SICP_LIST && changes[i].instance > set->length)
            return "the display reports this place in the list, but a Set ends before it";
    if (first->codec == SICP_AFTER_FD)
        set->payload[0] = (uint8_t)first->blank[0];
    return check_wall_size(model, command, report, changes, count);
}

static bool is_ordered(const struct sicp_command *command, const struct sicp_message *set)
{
    return !(command->flags & SICP_ORDERED) ||
           (set->payload[0] <= set->payload[2] && set->payload[2] <= set->payload[1]);
}

static const char *check_change(const struct sicp_model *model, const struct sicp_change *change,
                                const struct sicp_change *first)
{
    const struct sicp_row *row = model->rows[change->id];
    if (!sicp_value_allowed(model, change->id, change->value))
        return "the display does not take this value";
    if (row->flags & SICP_TWINNED && change->value != first->value)
        return "this display takes only one volume for both outputs";
    return sicp_is_guess(row, change->value) ? sicp_unsettled(row) : NULL;
}

static void add_page(const struct sicp_command *command, struct sicp_message *set)
{
    if (command->flags & SICP_PAGE_NIBBLE)
        set->payload[0] = (uint8_t)(command->selector << 4 | (set->payload[0] & 0x0F));
    if (command->flags & SICP_PAGE_BYTE) {
        memmove(set->payload + 1, set->payload, set->length++);
        set->payload[0] = command->selector;
    }
}

const char *sicp_set_request(const struct sicp_model *model, const struct sicp_command *command,
                             const struct sicp_message *report, const struct sicp_change *changes,
                             size_t count, struct sicp_request *request)
{
    *request = (struct sicp_request){blank_message(model, command, SICP_IN_SET), .is_set = true};
    struct sicp_message *set = &request->message;
    const char *problem = NULL;
    if (!report && sicp_needs_report(model, command, changes, count))
        problem = "the display cannot report this command's other fields: set them all together";
    for (size_t i = 0; i < count && !problem; i++)
        problem = check_change(model, &changes[i], changes);
    if (!problem && report && command->flags & SICP_ITEMIZED)
        return sicp_network_set(model, report, changes, count, set);
    if (!problem && report)
        problem = carry_over(model, command, report, changes, count, set);
    if (problem)
        return problem;
    if (command->flags & SICP_TWINNED)
        count = 1;
    for (const struct sicp_change *change = changes; change < changes + count; change++)
        sicp_field_write(&model->profile, model->rows[change->id], SICP_IN_SET, change->instance,
                         change->value, set);
    add_page(command, set);
    return is_ordered(command, set)
               ? NULL
               : "the switch-on volume must lie between the minimum and the maximum";
}

static bool is_set_of(const struct sicp_command *command, const struct sicp_message *request)
{
    if (!command->set || command->set != request->opcode)
        return false;
    if (!command->selects)
        return true;
    if (command->flags & SICP_ITEMIZED)
        return sicp_network_item_of(request) == command->selector;
    unsigned shift = command->flags & SICP_PAGE_NIBBLE ? 4 : 0;
    return request->length > 0 && request->payload[0] >> shift == command->selector;
}

/* One whose form has no selector overlooks that of a later form. */
static bool is_get_of(const struct sicp_command *command, const struct sicp_message *request)
{
    if (!command->get || command->get != request->opcode)
        return false;
    if (command->selects)
        return request->length == 1 && request->payload[0] == command->selector;
    return request->length <= (command->flags & SICP_VARIES ? 1 : 0);
}

const struct sicp_command *sicp_match_request(const struct sicp_model *model,
                                              const struct sicp_message *request, bool *is_set)
{
    for (size_t i = 0; i < model->command_count; i++) {
        const struct sicp_command *command = &model->commands[i];
        *is_set = is_set_of(command, request);
        if (*is_set || is_get_of(command, request))
            return command;
    }
    return NULL;
}

struct sicp_message sicp_encode_report(const struct sicp_model *model,
                                       const struct sicp_command *command,
                                       const struct sicp_values *values)
{
    struct sicp_message report = blank_message(model, command, SICP_IN_REPORT);
    for (size_t i = 0; i < command->field_count; i++) {
        size_t id = command->fields[i];
        const struct sicp_row *row = model->rows[id];
        if (row->codec == SICP_TEXT) {
            size_t length = strlen(sicp_text(values, id));
            memcpy(report.payload, sicp_text(values, id), length);
            report.length = (uint8_t)(length ? length : 1);
            break;
        }
        if (row->codec == SICP_MAC) {
            sicp_mac_write(report.payload + row->at, sicp_text(values, id));
            break;
        }
        for (unsigned n = command->page; n <= sicp_last_instance(model, command, id); n++) {
            int32_t value = sicp_number(values, id, n);
            if (value == SICP_ABSENT && sicp_field_end(row, n) > command->shortest)
                break;
            sicp_field_write(&model->profile, row, SICP_IN_REPORT, n, value, &report);
        }
    }
    if (command->flags & SICP_ITEMIZED)
        sicp_network_add_mode(model, values, &report);
    if (command->flags & SICP_COUNTED)
        report.payload[0] = (uint8_t)(report.length - 1);
    return report;
}

/* In a Set, a field's blank code stands for "as it is" where it means nothing else. */
static bool is_kept(const struct sicp_row *row, const struct sicp_message *set)
{
    if (row->flags & SICP_KEEPS)
        return set->payload[row->at] == 0xFF || set->payload[row->at] == 0;
    return row->at < row->size && row->at > 0
               ? set->payload[row->at] == (uint8_t)row->blank[row->at]
               : row->size && row->flags & SICP_DEFAULTED &&
                     set->payload[0] == (uint8_t)row->blank[0];
}

bool sicp_decode_set(const struct sicp_model *model, const struct sicp_command *command,
                     const struct sicp_message *set, struct sicp_values *values)
{
    struct sicp_message fields;
    if (command->flags & SICP_PAGE_BYTE && set->length > 0) {
        fields = *set;
        memmove(fields.payload, fields.payload + 1, --fields.length);
        set = &fields;
    }
    if (set->length < command->shortest ||
        (set->length < first_row(model, command)->size &&
         !(command->flags & SICP_OPTIONAL && command->flags & SICP_ACTION)) ||
        set->length > command->longest || !is_ordered(command, set))
        return false;
    struct sicp_change changes[SICP_PAYLOAD_MAX];
    size_t count = 0;
    for (size_t i = 0; i < command->field_count; i++) {
        uint16_t id = command->fields[i];
        const struct sicp_row *row = model->rows[id];
        for (unsigned n = command->page;
             n <= sicp_last_instance(model, command, id) && sicp_field_end(row, n) <= set->length;
             n++) {
            int32_t value = sicp_field_read(&model->profile, row, SICP_IN_SET, n, set);
            bool is_void = value == SICP_ABSENT || row->flags & SICP_KEEPS;
            if (sicp_value_allowed(model, id, value))
                changes[count++] = (struct sicp_change){id, (uint8_t)n, value};
            else if (!is_void || row->codec == SICP_AFTER_FD || !is_kept(row, set))
                return false;
        }
    }
    for (size_t i = 0; i < count; i++)
        sicp_number_put(values, changes[i].id, changes[i].instance, changes[i].value);
    return true;
}
