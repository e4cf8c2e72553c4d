/* One field of a payload: its bits, its code and its value. Private to protocol/. */
#ifndef SICP_FIELD_H
#define SICP_FIELD_H

#include "protocol/row.h"

enum sicp_side { SICP_IN_REPORT, SICP_IN_SET };

/* The offset just past an instance of the field. */
size_t sicp_field_end(const struct sicp_row *row, unsigned instance);

/* SICP_ABSENT if the message ends before the field, or its code means nothing. */
int32_t sicp_field_read(const struct sicp_profile *profile, const struct sicp_row *row,
                        enum sicp_side side, unsigned instance, const struct sicp_message *message);

/* Lengthens the message if need be. False if the value has no code; a report then gets one that
 * means nothing. */
bool sicp_field_write(const struct sicp_profile *profile, const struct sicp_row *row,
                      enum sicp_side side, unsigned instance, int32_t value,
                      struct sicp_message *message);

/* The labels whose codes a Set uses, and whether a display can be set to one of them. */
struct sicp_label_list sicp_set_labels(const struct sicp_row *row);
bool sicp_label_settable(const struct sicp_profile *profile, const struct sicp_label *label);

bool sicp_in_range(const struct sicp_row *row, int32_t value);

/* Such a report holds the source and nothing else. `first` is the first row of its command. */
bool sicp_is_old_source_report(const struct sicp_row *first, const struct sicp_message *report);

#endif
