/* Values to messages and back, for both ends of the wire. No I/O, no state. */
#ifndef SICP_CODEC_H
#define SICP_CODEC_H

#include "protocol/model.h"
#include "protocol/reply.h"

/* The controller's end. */

struct sicp_request sicp_get_request(const struct sicp_command *command);

/* Whether the message is the Get of the serial code, or its report. */
bool sicp_is_of_serial_code(const struct sicp_message *message);

/* The Get that every display has. */
struct sicp_request sicp_power_request(void);

/* Stores each of the command's fields; one that the report lacks, or gives an invalid code for,
 * becomes absent. A report of the wrong length makes them all absent, and returns false. */
bool sicp_decode_report(const struct sicp_model *model, const struct sicp_command *command,
                        const struct sicp_message *report, struct sicp_values *values);

/* Makes the command's fields absent. */
void sicp_forget(const struct sicp_model *model, const struct sicp_command *command,
                 struct sicp_values *values);

/* Whether the changes leave out a field whose current value the Set has to carry. If the command
 * has no Get, they cannot be sent. */
bool sicp_needs_report(const struct sicp_model *model, const struct sicp_command *command,
                       const struct sicp_change *changes, size_t count);

/* How many of a report's `length` bytes go back in a Set. A list that is longer than its document
 * allows is a later model's, whose Set is as long. */
size_t sicp_set_length(const struct sicp_row *row, size_t length);

/* Builds the Set for changes that are all written together with `command`. `report` is a fresh
 * report of it, or NULL if none is needed. Returns NULL, or in words why the Set cannot be made. */
const char *sicp_set_request(const struct sicp_model *model, const struct sicp_command *command,
                             const struct sicp_message *report, const struct sicp_change *changes,
                             size_t count, struct sicp_request *request);

/* Whether these two messages are reports of different serial codes. Both to one Get are the sign of
 * two displays on one id, though once is no proof. */
bool sicp_names_two_units(const struct sicp_message *a, const struct sicp_message *b);

/* What a temperature report says of the display's sensors, with a bit for each. */
struct sicp_sensors {
    unsigned fitted; /* those that are not marked unused */
    unsigned valid;  /* of these, with a possible temperature */
    unsigned unused; /* those that have no bearing on the temperature */
};
struct sicp_sensors sicp_sensors_of(const struct sicp_model *model,
                                    const struct sicp_message *report);

/* The display's end. */

/* The command that a request is the Get or the Set of; NULL if the model has none. */
const struct sicp_command *sicp_match_request(const struct sicp_model *model,
                                              const struct sicp_message *request, bool *is_set);

/* Absent values go out as a code that means nothing, or end the report where it may end. */
struct sicp_message sicp_encode_report(const struct sicp_model *model,
                                       const struct sicp_command *command,
                                       const struct sicp_values *values);

/* Stores what a Set carries. False, with `values` as they were, if any of it is invalid. */
bool sicp_decode_set(const struct sicp_model *model, const struct sicp_command *command,
                     const struct sicp_message *set, struct sicp_values *values);

#endif
