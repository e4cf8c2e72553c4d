#include "protocol/survey.h"

#include "protocol/field.h"
#include "protocol/form.h"
#include "protocol/network.h"

#include <string.h>

enum { ADDRESSES = 0x82, FIRST_MAC_ITEM = 6 };

static bool is_in_dialect(const struct sicp_row *row, enum sicp_dialect dialect)
{
    if (row->dialects && !(row->dialects & 1U << dialect))
        return false;
    if (sicp_dialect_frames(dialect, SICP_A6))
        return true;
    return sicp_dialect_of_version(row->since) <= dialect &&
           (!row->until || sicp_dialect_of_version(row->until) >= dialect);
}

static bool is_asked(const struct sicp_row *row, enum sicp_dialect dialect,
                     enum sicp_framing framing)
{
    if (dialect != SICP_UNKNOWN)
        return is_in_dialect(row, dialect);
    for (dialect = SICP_UNKNOWN + 1; framing != SICP_A6 && dialect < SICP_DIALECTS_END; dialect++)
        if (sicp_dialect_frames(dialect, framing) && is_in_dialect(row, dialect))
            return true;
    return false;
}

struct list {
    struct sicp_survey_get *gets;
    size_t count;
};

static void add_page(struct list *list, size_t id, const struct sicp_row *row, unsigned page)
{
    struct sicp_request request =
        sicp_get_request(&(struct sicp_command){.get = row->get,
                                                .selects = row->selects,
                                                .selector = (uint8_t)(row->selector + page - 1),
                                                .flags = row->flags});
    for (size_t i = 0; i < list->count; i++)
        if (sicp_message_equal(&list->gets[i].request.message, &request.message))
            return;
    list->gets = sicp_grow(list->gets, list->count, sizeof(*list->gets));
    list->gets[list->count++] = (struct sicp_survey_get){request, (uint16_t)id, (uint8_t)page};
}

size_t sicp_survey_gets(enum sicp_dialect dialect, enum sicp_framing framing,
                        struct sicp_survey_get **gets)
{
    struct list list = {0};
    for (size_t id = 0; id < sicp_setting_count(); id++) {
        const struct sicp_setting *setting = sicp_setting(id);
        for (const struct sicp_row *row = setting->rows; row < setting->rows + setting->row_count;
             row++) {
            if (!row->get || !is_asked(row, dialect, framing))
                continue;
            for (unsigned page = 1; page <= (row->flags & SICP_PAGED ? row->count : 1U); page++)
                add_page(&list, id, row, page);
        }
    }
    *gets = list.gets;
    return list.count;
}

/* The cleaned text has a '?' for each byte that it could not take. */
static enum sicp_oddity judge_text(const struct sicp_message *report)
{
    char text[SICP_TEXT_SIZE];
    sicp_text_clean(text, report->payload, report->length);
    return strchr(text, '?') && !memchr(report->payload, '?', report->length) ? SICP_NOT_ASCII
                                                                              : SICP_EXPLAINED;
}

/* Whether the field's code stands for "none". FF does throughout, as for a sensor that is not
 * fitted. */
static bool is_none(const struct sicp_row *row, unsigned instance,
                    const struct sicp_message *report)
{
    uint8_t code = report->payload[sicp_field_end(row, instance) - 1];
    if (row->codec == SICP_COLUMNS || row->codec == SICP_ROWS)
        return code == 0;
    if (row->flags & SICP_DEFAULTED && row->at < row->size && code == (uint8_t)row->blank[row->at])
        return true;
    return code == 0xFF || (code == 0 && row->flags & SICP_KEEPS);
}

static bool is_catch_all(const struct sicp_row *row, size_t id, int32_t value)
{
    if (id == SICP_POWER)
        return value == SICP_POWER_UNKNOWN;
    return value == SICP_OTHER && !sicp_in_range(row, value);
}

static enum sicp_oddity judge_number(const struct sicp_model *model,
                                     const struct sicp_message *report, size_t id,
                                     unsigned instance)
{
    const struct sicp_row *row = model->rows[id];
    int32_t value = sicp_field_read(&model->profile, row, SICP_IN_REPORT, instance, report);
    if (value != SICP_ABSENT)
        return is_catch_all(row, id, value) ? SICP_NO_LABEL : SICP_EXPLAINED;
    if (is_none(row, instance, report))
        return SICP_EXPLAINED;
    if (sicp_unsettled(row))
        return SICP_FORM_OPEN;
    return row->codec == SICP_ADDRESS ? SICP_NO_ADDRESS
           : row->max > row->min      ? SICP_OUT_OF_RANGE
                                      : SICP_NO_LABEL;
}

static enum sicp_oddity judge_mac(const struct sicp_model *model, const struct sicp_message *report,
                                  size_t id)
{
    char text[SICP_TEXT_SIZE];
    sicp_mac_read(report->payload + model->rows[id]->at, text);
    return *text ? SICP_EXPLAINED : SICP_NO_ADDRESS;
}

enum sicp_oddity sicp_survey_field(const struct sicp_model *model,
                                   const struct sicp_command *command,
                                   const struct sicp_message *report, size_t id, unsigned instance)
{
    const struct sicp_row *row = model->rows[id], *first = model->rows[command->fields[0]];
    struct sicp_message documented =
        command->flags & SICP_ITEMIZED ? sicp_network_report(report) : *report;
    if (row->codec == SICP_TEXT)
        return judge_text(report);
    if (row->codec == SICP_MAC)
        return judge_mac(model, &documented, id);
    if (row->codec == SICP_HOTTEST) {
        struct sicp_sensors sensors = sicp_sensors_of(model, report);
        return sensors.valid == sensors.fitted ? SICP_EXPLAINED : SICP_OUT_OF_RANGE;
    }
    if (sicp_field_end(row, instance) > documented.length ||
        (row != first && sicp_is_old_source_report(first, report)))
        return SICP_EXPLAINED;
    return judge_number(model, &documented, id, instance);
}

/* An address follows up to three small numbers or FF, the last of which is its item. One driver
 * knows a form with two, and the item first. */
static enum sicp_private address_part(const struct sicp_message *report, size_t *start)
{
    if (report->length <= SICP_NETWORK_VALUE)
        return SICP_PUBLIC;
    bool is_mac = false;
    for (const uint8_t *at = report->payload;
         *start < SICP_NETWORK_VALUE && (*at < ' ' || *at == 0xFF); at++, ++*start)
        is_mac |= *at >= FIRST_MAC_ITEM && *at != 0xFF;
    return is_mac ? SICP_PRIVATE_MAC : SICP_PRIVATE_IP;
}

enum sicp_private sicp_private_part(const struct sicp_message *report, size_t *start)
{
    *start = 0;
    if (report->opcode == sicp_setting(SICP_SERIAL)->rows->get)
        return SICP_PRIVATE_SERIAL;
    return report->opcode == ADDRESSES ? address_part(report, start) : SICP_PUBLIC;
}
