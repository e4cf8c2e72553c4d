/* What a Set does to a display, and how that shows in its reports. No I/O, no state. */
#ifndef SICP_EFFECT_H
#define SICP_EFFECT_H

#include "protocol/codec.h"

bool sicp_powers_on(const struct sicp_change *change);
bool sicp_powers_off(const struct sicp_change *change);

/* False for a value that a Set can carry and no report can. */
bool sicp_can_report(const struct sicp_model *model, const struct sicp_change *change);

/* Whether `values`, read back, hold the change, or what a clock makes of it a moment later. */
bool sicp_shows(const struct sicp_values *values, const struct sicp_change *change);

/* Puts the monitor id or the framing that the change gives a display into these. */
void sicp_follow_address(const struct sicp_change *change, uint8_t *id, enum sicp_framing *framing);

/* The setting that says how much of a display runs in standby. */
size_t sicp_power_saving_id(void);
/* Whether, by that setting in `values`, the display's network port is off in standby. */
bool sicp_standby_cuts_network(const struct sicp_values *values);

/* The name of a dangerous setting that the opcode sets in any dialect, or NULL. */
const char *sicp_dangerous_use_of(uint8_t opcode);

#endif
