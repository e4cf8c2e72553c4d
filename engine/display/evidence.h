/* What a display has reported of its health, and when. Pure logic.
 *
 * This is kept apart from the cache, which also takes what was written and drops what was refused.
 * Only a report changes the evidence, so only a report can end an alarm.
 */
#ifndef ENGINE_DISPLAY_EVIDENCE_H
#define ENGINE_DISPLAY_EVIDENCE_H

#include "engine/common/view.h"
#include "protocol/codec.h"

struct evidence {
    sicp_time read_at; /* when it was last read through; zero for never */
    bool lost;         /* and not read through since */

    int32_t power;      /* as last given, or SICP_ABSENT. Asleep counts as off. */
    sicp_time power_at; /* of the last answer, */
    bool power_refused; /* which may have given none */
    bool switched_off;  /* it has reported or acknowledged off, and not on since */
    sicp_time on_since;

    sicp_time settled_at; /* from when its input can raise an alarm */
    bool settling;        /* no round has counted since then */
    bool no_signal;
    int32_t source; /* the last that counts, or SICP_ABSENT */
    int32_t last_source;
    sicp_time source_at, signal_at; /* the second is zero if this source has given none */

    enum fleet_health heat;
    int32_t temperature;      /* that `heat` rests on, or SICP_ABSENT */
    sicp_time temperature_at; /* when all its sensors last gave one */
    bool has_sensor;
    unsigned sensors; /* a bit for each that it has shown since it was last off */

    char serial[SICP_TEXT_SIZE]; /* the last that it named; may be empty */
    bool serial_withheld;
};

/* Nothing is known. */
void evidence_clear(struct evidence *evidence);

/* Each takes a reading, which may be SICP_ABSENT. `leaving`: it has just acknowledged power off. */
void evidence_power(struct evidence *evidence, int32_t power, bool leaving, sicp_time now);
void evidence_signal(struct evidence *evidence, int32_t signal, sicp_time now);
void evidence_source(struct evidence *evidence, const struct config_display *config, int32_t source,
                     sicp_time now);
void evidence_temperature(struct evidence *evidence, const struct config_display *config,
                          int32_t hottest, struct sicp_sensors sensors, sicp_time now);

/* It has just started, so its input needs a moment. */
void evidence_started(struct evidence *evidence, sicp_time now);
void evidence_round_done(struct evidence *evidence, sicp_time now);
void evidence_asleep(struct evidence *evidence, sicp_time now);

/* Holds the last temperature against the thresholds. A level is entered above its threshold, and
 * left at the hysteresis below it. */
void evidence_update_heat(struct evidence *evidence, const struct config_display *config);

/* For a display at a new address, which may be the same unit: its heat and its signal. */
void evidence_inherit(struct evidence *evidence, const struct evidence *before);
/* Drops what dates from before `since`. Alarms go only if it is known to be another unit. */
void evidence_disinherit(struct evidence *evidence, sicp_time since, bool other_unit);

bool evidence_is_wrong_unit(const struct evidence *evidence, const struct config_display *config);

#endif
