#include "protocol/field.h"

#include "protocol/address.h"
#include "protocol/catalogue/rows.h"

#include <string.h>

enum { INPUT_FOLLOWS = 0xFD, NO_CODE = -1, DIGITS = 6, NARROWEST_BASE = 5 };

static bool label_holds(const struct sicp_profile *profile, const struct sicp_label *label)
{
    return !label->only || label->only & profile->traits;
}

bool sicp_label_settable(const struct sicp_profile *profile, const struct sicp_label *label)
{
    /* One of the oldest dialect that names no version may well have what came in 1.7. */
    bool may_be_later = profile->dialect == SICP_1_6 && profile->traits & SICP_VERSION_UNREAD;
    unsigned version = may_be_later ? 170 : profile->version;
    return label_holds(profile, label) && !label->report_only &&
           !(label->except & profile->traits) &&
           (!version || (version >= label->since && (!label->until || version <= label->until)));
}

struct sicp_label_list sicp_set_labels(const struct sicp_row *row)
{
    return row->set_labels.count ? row->set_labels : row->labels;
}

static int32_t step_of(const struct sicp_row *row)
{
    return row->step ? row->step : 1;
}

bool sicp_in_range(const struct sicp_row *row, int32_t value)
{
    return row->max > row->min && value >= row->min && value <= row->max &&
           value % step_of(row) == 0;
}

static int32_t value_of(const struct sicp_profile *profile, const struct sicp_row *row,
                        struct sicp_label_list labels, int32_t code)
{
    for (const struct sicp_label *label = labels.items; labels.count--; label++)
        if ((label->code == code || label->code == SICP_ANY_CODE) && label_holds(profile, label))
            return label->value;
    int32_t value = code * step_of(row) + row->bias;
    return sicp_in_range(row, value) ? value : SICP_ABSENT;
}

/* Codes of signed fields are given as the byte that goes on the wire. */
static int32_t code_of(const struct sicp_profile *profile, const struct sicp_row *row,
                       struct sicp_label_list labels, int32_t value)
{
    for (const struct sicp_label *label = labels.items; labels.count--; label++)
        if (label->value == value && label_holds(profile, label))
            return label->code;
    if (!sicp_in_range(row, value))
        return NO_CODE;
    int32_t code = (value - row->bias) / step_of(row);
    return row->codec == SICP_SIGNED ? code & 0xFF : code;
}

/* The old dialects name an input in two bytes: a type and a number, or FD and a code. */
static bool is_pair(const struct sicp_row *row)
{
    return row->codec == SICP_CURRENT_SOURCE && row->set_labels.count;
}

static size_t width_of(const struct sicp_row *row)
{
    if (row->codec == SICP_NO_FIELD)
        return 0;
    if (row->codec == SICP_DIGITS)
        return DIGITS;
    if (row->codec == SICP_ADDRESS || row->codec == SICP_MAC)
        return SICP_NETWORK_DIGITS;
    bool wide = row->codec == SICP_HIGH_LOW || row->codec == SICP_LOW_HIGH ||
                row->codec == SICP_YEAR || is_pair(row);
    return wide ? 2 : 1;
}

static size_t offset_of(const struct sicp_row *row, unsigned instance)
{
    return row->at + (row->flags & SICP_LIST ? instance - 1 : 0);
}

size_t sicp_field_end(const struct sicp_row *row, unsigned instance)
{
    return offset_of(row, instance) + width_of(row);
}

static unsigned mask_of(const struct sicp_row *row)
{
    return row->mask ? row->mask : 0xFF;
}

static int32_t read_hottest(const struct sicp_row *row, const struct sicp_message *report)
{
    int32_t hottest = SICP_ABSENT;
    for (size_t i = 0; i < row->base && i < report->length; i++)
        if (sicp_in_range(row, report->payload[i]) && report->payload[i] > hottest)
            hottest = report->payload[i];
    return hottest;
}

static int32_t read_reported_source(const struct sicp_profile *profile, const struct sicp_row *row,
                                    const struct sicp_message *report)
{
    if (report->payload[0] == INPUT_FOLLOWS)
        return report->length < 2
                   ? SICP_ABSENT
                   : value_of(profile, row, is_pair(row) ? row->labels : sicp_old_sources,
                              report->payload[1]);
    return is_pair(row) ? SICP_OTHER : value_of(profile, row, row->labels, report->payload[0]);
}

/* Without a base, only a single row of up to five is the same in all. */
static int32_t read_tiles(const struct sicp_row *row, uint8_t packed)
{
    if (packed == 0 || (row->base == 0 && packed > NARROWEST_BASE))
        return SICP_ABSENT;
    if (row->base == 0)
        return row->codec == SICP_COLUMNS ? packed : 1;
    int32_t columns = (packed - 1) % row->base + 1, rows = (packed - 1) / row->base + 1;
    /* Too many rows means that the base is not ours, and then the columns are wrong as well. */
    if (rows > (row->base < 10 ? row->base : 10))
        return SICP_ABSENT;
    return row->codec == SICP_COLUMNS ? columns : rows;
}

static int32_t read_digits(const uint8_t *at)
{
    int32_t value = 0;
    for (size_t i = 0; i < DIGITS; i++) {
        if (at[i] < '0' || at[i] > '9')
            return SICP_ABSENT;
        value = value * 10 + at[i] - '0';
    }
    return value;
}

int32_t sicp_field_read(const struct sicp_profile *profile, const struct sicp_row *row,
                        enum sicp_side side, unsigned instance, const struct sicp_message *message)
{
    if (message->length < sicp_field_end(row, instance) || row->flags & SICP_UNSETTLED)
        return SICP_ABSENT;
    if (side == SICP_IN_REPORT && row->flags & SICP_ACTION)
        return SICP_IDLE;
    const uint8_t *at = message->payload + offset_of(row, instance);
    struct sicp_label_list labels = side == SICP_IN_SET ? sicp_set_labels(row) : row->labels;
    int32_t code = 0;

    switch (row->codec) {
    case SICP_HOTTEST:
        return read_hottest(row, message);
    case SICP_COLUMNS:
    case SICP_ROWS:
        return read_tiles(row, at[0]);
    case SICP_CURRENT_SOURCE:
        if (side == SICP_IN_REPORT)
            return read_reported_source(profile, row, message);
        code = is_pair(row) ? at[0] << 8 | at[1] : at[0];
        break;
    case SICP_AFTER_FD:
        if (message->payload[0] != INPUT_FOLLOWS)
            return SICP_ABSENT;
        code = at[0];
        break;
    case SICP_BYTE:
        code = (int32_t)((at[0] & mask_of(row)) >> __builtin_ctz(mask_of(row)));
        break;
    case SICP_SIGNED:
        code = at[0] < 0x80 ? at[0] : at[0] - 0x100;
        break;
    case SICP_HIGH_LOW:
        code = at[0] << 8 | at[1];
        break;
    case SICP_LOW_HIGH:
        code = at[1] << 8 | at[0];
        break;
    case SICP_YEAR:
        if (at[0] > 99)
            return SICP_ABSENT;
        code = at[1] * 100 + at[0];
        break;
    case SICP_DIGITS:
        return read_digits(at);
    case SICP_ADDRESS:
        return sicp_address_read(at);
    case SICP_NUDGE:
    case SICP_MAC:
    case SICP_TEXT:
        return SICP_ABSENT;
    case SICP_NO_FIELD:
        break;
    }
    return value_of(profile, row, labels, code);
}

static void write_two(uint8_t *at, unsigned first, unsigned second)
{
    at[0] = (uint8_t)first;
    at[1] = (uint8_t)second;
}

static void write_tiles(const struct sicp_row *row, uint8_t *packed, unsigned count)
{
    unsigned base = row->base ? row->base : NARROWEST_BASE, before = *packed ? *packed - 1U : 0;
    unsigned column = row->codec == SICP_COLUMNS ? count - 1 : before % base;
    unsigned line = row->codec == SICP_ROWS ? count - 1 : before / base;
    *packed = (uint8_t)(line * base + column + 1);
}

static void write_digits(uint8_t *at, unsigned number)
{
    for (size_t i = DIGITS; i-- > 0; number /= 10)
        at[i] = (uint8_t)('0' + number % 10);
}

static void write_nudge(const struct sicp_row *row, uint8_t *at, bool up)
{
    if (up ? *at < row->base : *at > 0)
        *at = (uint8_t)(*at + (up ? 1 : -1));
}

bool sicp_field_write(const struct sicp_profile *profile, const struct sicp_row *row,
                      enum sicp_side side, unsigned instance, int32_t value,
                      struct sicp_message *message)
{
    struct sicp_label_list labels = side == SICP_IN_SET ? sicp_set_labels(row) : row->labels;
    int32_t found = code_of(profile, row, labels, value);
    unsigned code = (unsigned)found; /* all ones if there is none */
    uint8_t *at = message->payload + offset_of(row, instance);
    if (message->length < sicp_field_end(row, instance))
        message->length = (uint8_t)sicp_field_end(row, instance);

    switch (row->codec) {
    case SICP_HOTTEST:
        for (size_t i = 0; i < row->base && i < message->length; i++)
            at[i] = (uint8_t)code;
        break;
    case SICP_COLUMNS:
    case SICP_ROWS:
        if (found == NO_CODE)
            *at = 0;
        else
            write_tiles(row, at, code);
        break;
    case SICP_CURRENT_SOURCE:
        if (!is_pair(row)) {
            *at = (uint8_t)code;
        } else if (side == SICP_IN_SET) {
            write_two(at, code >> 8, code);
        } else {
            write_two(at, INPUT_FOLLOWS, code);
            message->length = 2;
        }
        break;
    case SICP_SIGNED:
        *at = found == NO_CODE ? 0x7F : (uint8_t)code;
        break;
    case SICP_AFTER_FD:
    case SICP_BYTE:
        *at =
            (uint8_t)((*at & ~mask_of(row)) | (code << __builtin_ctz(mask_of(row)) & mask_of(row)));
        break;
    case SICP_HIGH_LOW:
        write_two(at, code >> 8, code);
        break;
    case SICP_LOW_HIGH:
        write_two(at, code, code >> 8);
        break;
    case SICP_YEAR:
        write_two(at, found == NO_CODE ? 100 : code % 100, found == NO_CODE ? 100 : code / 100);
        break;
    case SICP_NUDGE:
        write_nudge(row, at, code != 0);
        break;
    case SICP_DIGITS:
        write_digits(at, code);
        break;
    case SICP_ADDRESS:
        sicp_address_write(at, value);
        return value != SICP_ABSENT;
    case SICP_MAC:
    case SICP_TEXT:
    case SICP_NO_FIELD:
        break;
    }
    if (side == SICP_IN_SET && row->flags & SICP_TWINNED)
        memset(message->payload, *at, message->length);
    return found != NO_CODE;
}

bool sicp_is_old_source_report(const struct sicp_row *first, const struct sicp_message *report)
{
    return first->codec == SICP_CURRENT_SOURCE && report->payload[0] == INPUT_FOLLOWS;
}
