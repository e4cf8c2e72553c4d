/* The shorthand in which the catalogue's rows are written. Private to protocol/. */
#ifndef SICP_CATALOGUE_ROWS_H
#define SICP_CATALOGUE_ROWS_H

#include "protocol/row.h"

struct sicp_topic {
    const char *name;
    const struct sicp_row *rows;
    size_t count;
};

#define TOPIC(topic) const struct sicp_topic sicp_##topic##_topic = {#topic, rows, SICP_COUNT(rows)}

extern const struct sicp_topic sicp_health_topic, sicp_input_topic, sicp_picture_topic,
    sicp_audio_topic, sicp_wall_topic, sicp_power_topic, sicp_time_topic, sicp_system_topic,
    sicp_network_topic;

/* The numbering of a source report that starts FD, on any dialect. */
extern const struct sicp_label_list sicp_old_sources;

enum {
    V16 = 1 << SICP_1_6,
    V186 = 1 << SICP_1_86,
    V207 = 1 << SICP_2_07,
    PM43 = 1 << SICP_PM_43,
    PM48 = 1 << SICP_PM_48,
    IIYAMA = 1 << SICP_IIYAMA,
    BDM = 1 << SICP_BDM,
    OLD = V16 | V186,
    SICP = V16 | V186 | V207,
    PM = PM43 | PM48,
};

enum {
    EAGLES = SICP_EAGLE | SICP_EAGLE_1_3,
    HIMALAYAS_1 = SICP_HIMALAYA_1 | SICP_HIMALAYA_1_2,
    HIMALAYAS = HIMALAYAS_1 | SICP_HIMALAYA_2,
    DRAGONS_BEFORE_1_6 = SICP_DRAGON_1_0 | SICP_DRAGON_1_5,
    DRAGONS_1 = DRAGONS_BEFORE_1_6 | SICP_DRAGON_1_6,
    DRAGONS = DRAGONS_1 | SICP_DRAGON_2,
    PHOENIXES = SICP_PHOENIX_1 | SICP_PHOENIX_2,
    TEN_INCH = SICP_10BDL3051T | SICP_DISCOVERY | SICP_10BDL4551T,
    NOBODY = 1 << 30, /* for a row that only a report can give a display */
    WITHOUT_ANDROID = EAGLES | HIMALAYAS_1 | PHOENIXES,
};

/* clang-format off */
#define ON(mask) .dialects = (mask)
#define SINCE(version) .dialects = SICP, .since = (version)
#define GET(opcode) .get = (opcode)
#define SET(opcode) .set = (opcode)
#define GET_SET(get_opcode, set_opcode) .get = (get_opcode), .set = (set_opcode)
#define SELECT(byte) .selects = true, .selector = (byte)
#define BLANK(bytes) .blank = (bytes), .size = sizeof(bytes) - 1
#define RANGE(low, high) .min = (low), .max = (high)
#define HEALTH .poll = SICP_POLL_HEALTH
#define PERCENT RANGE(0, 100)
#define LABELS(array) .labels = {array, SICP_COUNT(array)}
#define SET_LABELS(array) .set_labels = {array, SICP_COUNT(array)}

/* For a command whose form changed with a version, and whose report does not show it. */
#define VERSION_UNREAD ON(V207), .only = SICP_VERSION_UNREAD

#define OFF_ON .labels = {sicp_off_on, 2}
#define EXECUTE .labels = {sicp_execute, 1}
/* Ends a list that newer firmware may lengthen. */
#define OTHER {"other", SICP_OTHER, SICP_ANY_CODE, .report_only = true}
/* clang-format on */

extern const struct sicp_label sicp_off_on[2], sicp_execute[1], sicp_formats[8], sicp_steps[2];

/* Rows and labels leave out what is zero. */
#pragma GCC diagnostic ignored "-Wmissing-field-initializers"

#endif
