/* All that can be said about one simulated display: what it is, its values, and how it misbehaves.
 * Plain data that can be copied, so a line of keys is tried on a copy and applies whole or not. */
#ifndef SIM_STATE_H
#define SIM_STATE_H

#include "protocol/codec.h"
#include "protocol/network.h"
#include "tools/capture/capture.h"

#define SIM_ERROR_SIZE 1024
#define SIM_GROUP_OFF 0
#define SIM_INPUTS_MAX 48
#define SIM_INPUT_SETTINGS_MAX 32
#define SIM_MAC_SIZE 6
#define SIM_OVERRIDES_MAX 4
#define SIM_REPEATS_MAX 4

/* Some settings, standing for the commands that carry them. */
struct sim_selection {
    bool any, all;
    uint8_t bits[SICP_SETTINGS_MAX / 8];
};

struct sim_bytes {
    uint8_t length;
    uint8_t bytes[SICP_PAYLOAD_MAX];
};

struct sim_override {
    uint16_t id;
    uint8_t instance; /* zero while the slot is free */
    struct sim_bytes payload;
};

enum sim_refusal { SIM_NACK, SIM_NAV, SIM_SILENT };
enum sim_standby {
    SIM_ANSWERS,
    SIM_STANDBY_NAV,
    SIM_STANDBY_SILENT,
    SIM_DEAF_TO_GETS,
    SIM_OFFLINE
};
enum sim_off_again { SIM_OFF_ACK, SIM_OFF_NAV, SIM_OFF_WAKES };
enum sim_wedge { SIM_NEVER, SIM_NOW, SIM_ON_OVERLAP, SIM_ON_BOOT, SIM_ON_BOTH };
enum sim_kind { SIM_ANY, SIM_GETS, SIM_SETS };
enum sim_fault {
    SIM_UP,
    SIM_REFUSE,
    SIM_RESET,
    SIM_HALF_OPEN,
    SIM_UNPLUGGED,
    SIM_DROP,
    SIM_REPLUG
};

/* Zeroed, a display that behaves as the documents say. Times are in milliseconds. */
struct sim_modes {
    int delay, min_gap, boot, source_delay, source_lost, split, late, late_once;
    int silent, echo, merge, repeat, newest, overtaken, unused_sensor, quiet_power_on;
    int per_input, hang_up, clock_ticks;
    int off_again;                          /* enum sim_off_again */
    int unsupported, booting, group_frames; /* enum sim_refusal */
    int standby, wedge, late_on;            /* enum sim_standby, sim_wedge, sim_kind */
    int link;                               /* enum sim_fault; a copy of the link's own */
    int junk;
    struct sim_bytes junk_bytes; /* random ones if there are none */
    struct sim_selection lacks, nav, refuse, ignore, no_ack, late_for;
    struct sim_override overrides[SIM_OVERRIDES_MAX];
};

/* The picture settings of an input that the display has left, in the order of the catalogue. */
struct sim_input {
    int32_t source;
    int32_t numbers[SIM_INPUT_SETTINGS_MAX];
};

struct sim_state {
    const struct sicp_model *model;
    struct sicp_hints hints;
    uint8_t id, group;
    uint8_t mac[SIM_MAC_SIZE];
    struct sim_modes modes;
    struct sicp_values values;
    struct sicp_message queued[SICP_NETWORK_ITEMS]; /* Sets that wait to be applied, by item */
    size_t input_count;
    struct sim_input inputs[SIM_INPUTS_MAX];
    const struct sim_replay *replay; /* NULL unless it plays a capture */
    struct capture_cursor cursor;
};

/* What all displays are made from. */
struct sim_factory {
    struct sicp_model *models;
    struct sim_replay *replays;
    unsigned units; /* made so far, which keeps serial codes and MAC addresses unique */
};

/* Makes it a new unit of this dialect, switched on. Its address and its modes stay. */
void sim_state_make(struct sim_state *state, struct sim_factory *factory,
                    enum sicp_dialect dialect);

/* Gives it the model and platform labels by which the platform in its hints is recognised. */
void sim_state_label(struct sim_state *state);

/* After its hints or labels have changed: takes the model that they make, with starting values in
 * place of those that do not fit it. */
void sim_state_remodel(struct sim_state *state, struct sim_factory *factory);

/* Puts back the starting values of what can be set, but for power and address. */
void sim_state_reset(struct sim_state *state);

/* Shows a source, and under `per_input` the picture settings that go with it. */
void sim_state_select(struct sim_state *state, int32_t source);

/* Sets `id` and `group`, and the settings that show them. */
void sim_state_address(struct sim_state *state, uint8_t id, uint8_t group);

/* Sets a text, and any other that is read by the same Get. */
void sim_text_put(struct sim_state *state, size_t id, const char *text);

enum sicp_framing sim_state_framing(const struct sim_state *state);

/* Whether the display could hold this value: a Set takes it, or a report can carry it. */
bool sim_value_fits(const struct sicp_model *model, size_t id, unsigned instance, int32_t value);

static inline bool sim_is_on(const struct sim_state *state)
{
    return sicp_number(&state->values, SICP_POWER, 1) == SICP_POWER_ON;
}

#endif
