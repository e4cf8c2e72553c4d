/* The evidence: what a display has reported of its health, and when. Pure logic.
 *
 * This is kept apart from the cache, which also takes what was written and drops what was
 * refused. No written value enters it. Besides reports it takes only a loss, sleep, which counts
 * as off, and the ACK of a power off, which tells that sleep from a display that heat has
 * silenced.
 */
#ifndef ENGINE_DISPLAY_EVIDENCE_H
#define ENGINE_DISPLAY_EVIDENCE_H

#include "engine/common/memory.h"
#include "engine/display/transition.h"
#include "protocol/codec.h"

/* How many units answer to the display's id. It takes two readings of the serial code in a row to
 * change that, so that one stray or lost reply does not. */
enum __attribute__((packed)) units { UNITS_ONE, UNITS_PERHAPS_TWO, UNITS_TWO, UNITS_PERHAPS_ONE };

struct evidence {
    sicp_time read_at; /* when a health round last ended, or it was found asleep; zero for never */
    bool lost;         /* the display became unreachable, and no round has ended since */
    /* Bits of enum silence_excuse: what cannot explain this loss, because of when or how it began.
     * They hold until the display has been read again. */
    unsigned ruled_out;

    int32_t power;      /* as last reported, or SICP_ABSENT. Asleep counts as off. */
    sicp_time power_at; /* when the power Get was last answered, even if by a refusal */
    bool power_refused; /* that answer gave no power state */
    bool switched_off;  /* it has reported or acknowledged off, and has not reported on since */
    sicp_time on_since;

    int32_t source;      /* the last source reported while on and settled, or SICP_ABSENT */
    int32_t last_source; /* the last source reported at any time */
    sicp_time source_at; /* when it last reported its source */
    /* A detection's report of the source says only which input the next signal is of. */
    sicp_time detected_at;
    int32_t detected_source;

    int32_t signal;        /* as last reported while on, or SICP_ABSENT */
    sicp_time signal_at;   /* when it last reported one, or zero */
    int32_t signal_source; /* as read before and after it; SICP_ABSENT once that has changed */
    bool no_signal;        /* a missing signal that no transition explains */

    unsigned darkness; /* bits of enum darkness */
    bool backlight_withheld;
    bool frozen, test_pattern;
    int32_t still_source; /* what `last_source` was when either was last reported */
    enum freeze_sense freeze_sense;

    unsigned gives; /* bits of enum given */

    enum fleet_health heat;
    int heat_threshold;       /* the one by which `heat` was entered */
    int32_t temperature;      /* the reading that `heat` rests on, or SICP_ABSENT */
    sicp_time temperature_at; /* when all its sensors last gave a value together */
    bool has_sensor;
    unsigned sensors; /* a bit for each sensor that it has shown since it was last off */

    char serial[SICP_TEXT_SIZE]; /* the last serial code that it reported; may be empty */
    bool serial_withheld;
    enum units units;
};

/* Resets the evidence to "nothing is known". */
void evidence_clear(struct evidence *evidence);

/* Each of these takes one reading, which may be SICP_ABSENT. `excuse` is the transition that
 * excuses the display at that time, or FLEET_STEADY. */
void evidence_power(struct evidence *evidence, int32_t power, enum fleet_transition excuse,
                    sicp_time now);
void evidence_signal(struct evidence *evidence, int32_t signal, enum fleet_transition excuse,
                     sicp_time now);
/* `wanted` is the source that the display should show when it is on, or zero. */
void evidence_source(struct evidence *evidence, int32_t wanted, int32_t source,
                     enum fleet_transition excuse, sicp_time now);
/* `id` is that of the backlight, A/V mute, freeze or test pattern. */
void evidence_picture(struct evidence *evidence, const struct sicp_profile *profile, size_t id,
                      int32_t value, enum fleet_transition excuse);
void evidence_temperature(struct evidence *evidence, const struct config_display *config,
                          int32_t hottest, struct sicp_sensors sensors, sicp_time now);

/* Whether the last report of the signal is of the input that shows now. */
bool evidence_signal_is_of_input(const struct evidence *evidence);
/* A missing signal counts only from here. Call this once the source has been read after it, since
 * that may show that the display is switching. The end of a round does it too. */
void evidence_confirm_signal(struct evidence *evidence, const struct transition *transition);

/* Drops what is known of the signal and the picture, where this model cannot report it. */
void evidence_fit_model(struct evidence *evidence, const struct sicp_model *model);

void evidence_round_done(struct evidence *evidence, const struct transition *transition,
                         sicp_time now);
void evidence_asleep(struct evidence *evidence, sicp_time now);

/* Sets `heat` from the last temperature. A level is entered above its threshold, and left at the
 * hysteresis below it, unless the threshold has been changed since. */
void evidence_update_heat(struct evidence *evidence, const struct config_display *config);

/* For a display that a reload has given a new address. It may be the same unit, so it keeps the old
 * evidence of heat, input and picture. */
void evidence_inherit(struct evidence *evidence, const struct evidence *before);
/* Drops inherited evidence, which dates from before `since`. Evidence of a fault goes only if the
 * display is known to be another unit. */
void evidence_disinherit(struct evidence *evidence, sicp_time since, bool other_unit);

bool evidence_is_two_units(const struct evidence *evidence);
bool evidence_is_wrong_unit(const struct evidence *evidence, const struct config_display *config);

#endif
