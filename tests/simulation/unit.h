/* A unit: one display as it really is, with a record of every value that it has had. */
#ifndef SIMULATION_UNIT_H
#define SIMULATION_UNIT_H

#include "tests/simulation/labels.h"
#include "tests/simulation/stage.h"

/* Inputs that the dialects can select and report (bdm lacks DVI), by their numbers in the MIB. */
enum { VGA = 5, HDMI_2 = 6, DISPLAY_PORT = 10, HDMI_1 = 13, DVI = 14 };
#define NETWORK 253 /* PM-48 can select it, and has no code to report it by */
#define INPUTS_MAX 40
#define PER_INPUT_MAX 32
#define COOL_SENSOR 21 /* what a second sensor always reads */

enum standby {
    STANDBY_ANSWERS,
    STANDBY_NAV, /* to all but the power commands */
    STANDBY_DEAF_TO_GETS,
    STANDBY_SILENT,
    STANDBY_OFFLINE, /* its network is off */
};

enum second_off { SECOND_OFF_ACK, SECOND_OFF_NAV, SECOND_OFF_WAKES };
enum sensors { ONE_SENSOR, UNUSED_SENSOR, TWO_SENSORS, NO_SENSOR };
enum refusal { REFUSAL_NONE, REFUSAL_NACK, REFUSAL_NAV, REFUSAL_SILENT };

/* How a model behaves all its life. Zeroed, as the documents say. */
struct habits {
    sicp_time delay; /* before each reply */
    sicp_time gap;   /* it does not hear a request that comes sooner after the last */
    sicp_time boot, source_delay;
    sicp_time lock;           /* it reports no signal for so long after a start or a new source */
    sicp_time switch_silence; /* it hears nothing for so long after a new source */
    int32_t player_input;     /* it answers NAV to the signal Get while this source shows */
    enum build build;
    enum labelling labelling;
    enum standby standby;
    enum second_off second_off;
    enum sensors sensors;
    enum refusal unsupported, group_frames; /* REFUSAL_NONE stands for NACK */
    bool boots_silently, wedges_in_boot, wedges_on_overlap;
    bool quiet_power_on;
    bool wakes_network_only; /* Wake-on-LAN brings it to a standby in which it answers */
    sicp_time reticence;     /* NAV to all but the power commands, for so long after its boot */
    bool loses_early_source; /* within 8 s of power on */
    bool lacks_fan, per_input;
    bool pads, splits;
    unsigned repeats_per_mille; /* how often its last reply comes again, before the real one */
};

/* What becomes of a Set. */
enum fate {
    FATE_OBEYED,
    FATE_NACK,
    FATE_NAV,
    FATE_IGNORED,
    FATE_UNACKNOWLEDGED,
    FATE_DROPPED,
    FATE_HALVED,
    /* as by a limit */
};

/* What is wrong with it for a while. Zeroed, nothing. */
struct trouble {
    const char *name; /* NULL only if there is none */
    bool mute, busy;  /* it answers nothing, or NAV to everything */
    bool terse;       /* NAV to all but the power commands */
    sicp_time gap;    /* it does not hear a request that comes sooner after the last */
    unsigned unheard_percent, unanswered_percent, junk_percent, repeat_percent;
    unsigned late_percent;
    sicp_time late_by;
    const char *late_setting; /* NULL for all */
    bool overtaken;           /* later replies do not wait for a late one */
    bool holds_ack; /* an ACK comes late_by late, or with the next Set if that is sooner */
    bool crosstalk; /* another id answers first */
    enum refusal gets[SICP_KNOWN_END];
    bool hides_picture; /* NAV for what is kept for each input, as with an Android source */
    bool wrong_sensor;  /* the hot sensor is marked unused, and the unused one reads cool */
    bool impossible_first, impossible_second; /* sensors */
    enum fate sets;
    const char *set_setting; /* NULL for all */
    unsigned spared_sets;    /* this many are obeyed first */
    bool hangs;              /* the Set after those leaves it mute */
};

/* A value that it had until some time, or that it acknowledged. */
struct past {
    struct sicp_change change;
    sicp_time noted_at, until;
    bool claimed;
};

struct unit {
    struct stage *stage;
    unsigned index, wire; /* for the trace */
    enum sicp_dialect dialect;
    const struct sicp_model *model;
    uint8_t id, group; /* group zero is off */
    struct habits habits;
    struct trouble trouble;
    sicp_time orderly_since; /* from when no reply has been late, repeated or spoilt */
    sicp_time calm_since;    /* SICP_NEVER while in trouble */

    struct sicp_values values;
    int32_t per_input[INPUTS_MAX][PER_INPUT_MAX]; /* of the inputs that are not showing */
    unsigned serial_number;
    sicp_time made_at, switched_at, booted_at, input_at;
    sicp_time touched_at;  /* when a person last changed a setting */
    int32_t coming_source; /* zero if no change is under way */
    bool network_woken;
    unsigned labels_refused; /* bits, by setting */
    struct task source_task, clock_task;

    struct past *pasts;
    size_t past_count;

    /* The frames that were written to it, by command, whether or not it heard them. */
    unsigned gets[SICP_COMMANDS_MAX], sets[SICP_COMMANDS_MAX];

    /* Its end of the wire. */
    sicp_time deaf_until, busy_until;
    struct sicp_message last_reply;
    bool has_replied;
    bool loses_reply; /* the next never arrives */
    sicp_time reply_lost_at;
};

/* Makes it a new unit, switched on, with values and a serial code of its own. Its address and its
 * habits stay, and so does the record of what stood in its place. */
void unit_make(struct unit *unit, enum sicp_dialect dialect);
void unit_regroup(struct unit *unit, uint8_t group);
void unit_free(struct unit *unit);

enum sicp_framing unit_framing(const struct unit *unit);
struct words unit_serial_code(unsigned serial_number);

static inline int32_t unit_value(const struct unit *unit, size_t id)
{
    return sicp_number(&unit->values, id, 1);
}

static inline bool unit_is_on(const struct unit *unit)
{
    return unit_value(unit, SICP_POWER) == SICP_POWER_ON;
}

static inline bool unit_is_booting(const struct unit *unit)
{
    return stage_now(unit->stage) < unit->booted_at;
}

static inline bool unit_is_reticent(const struct unit *unit)
{
    return unit->booted_at > unit->made_at && unit_is_on(unit) &&
           stage_now(unit->stage) < unit->booted_at + unit->habits.reticence;
}

/* Whether it is in a standby that answers no Get. */
bool unit_sleeps(const struct unit *unit);
bool unit_has(const struct unit *unit, size_t id);
bool unit_keeps_per_input(const struct unit *unit, size_t id);
/* The value that a setting has while this input shows. */
int32_t unit_value_on(const struct unit *unit, int32_t input, size_t id, unsigned instance);
/* Whether it has had the value at any time from `since`. */
bool unit_had(const struct unit *unit, struct sicp_change change, sicp_time since);
bool unit_had_or_claimed(const struct unit *unit, struct sicp_change change, sicp_time since);

/* Changes a value at once, with all that follows from it: a boot, or another input's picture. */
void unit_put(struct unit *unit, struct sicp_change change);
/* Likewise, for a person at the display or for its surroundings. */
void unit_touch(struct unit *unit, size_t id, int32_t value);
/* Does what one field of a Set says, in its own time. */
void unit_obey(struct unit *unit, struct sicp_change change);
/* Records a value that it has given out without having it. */
void unit_claim(struct unit *unit, struct sicp_change change, sicp_time until);
void unit_wake(struct unit *unit);
void unit_suffer(struct unit *unit, struct trouble trouble);

/* One that the setting can be given, at random. */
int32_t unit_any_value(const struct unit *unit, size_t id);

#endif
