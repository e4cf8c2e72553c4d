/* The engine's memory: what has to outlast a restart of the agent, as plain records.
 *
 * The engine makes one for its front to store, and takes one back as it starts. A memory owns all
 * that it points to, so any thread may use it. No text in it is NULL. A record that is read from a
 * file has to keep to the ranges that are given here; the engine copes with any such record.
 */
#ifndef ENGINE_COMMON_MEMORY_H
#define ENGINE_COMMON_MEMORY_H

#include "engine/common/events.h"
#include "engine/common/view.h"

/* The labels that are remembered: the settings from SICP_MODEL to SICP_PLATFORM_VERSION. */
#define MEMORY_LABELS (SICP_PLATFORM_VERSION - SICP_MODEL + 1)

/* What may explain a display's silence, so that it is no fault. */
enum silence_excuse { EXCUSE_STANDBY = 1 << 0, EXCUSE_NO_MAINS = 1 << 1 };

/* What a unit's report of "frozen" is worth, where its firmware may have that report reversed. */
enum freeze_sense { FREEZE_UNSEEN, FREEZE_STRAIGHT, FREEZE_REVERSED };

/* Why a screen that is on shows nothing. */
enum darkness { DARK_BACKLIGHT = 1 << 0, DARK_MUTED = 1 << 1 };

/* Values that not every unit or input has. Once one has been given, it has to go on coming. */
enum given { GIVES_SIGNAL = 1 << 0, GIVES_BACKLIGHT = 1 << 1 };

/* What the notifications of changes have told managers about one display. */
struct told {
    int32_t signal;                 /* SICP_SIGNAL_PRESENT or _ABSENT; zero while there is none */
    int32_t temperature;            /* the last that was read, from 0 to 255 */
    enum fleet_health health, heat; /* zero while there is none; `heat` is never FLEET_UNKNOWN */
    bool lost;
    /* 1 << kind, for each of FLEET_LOST, FLEET_HEALTH_CHANGED, FLEET_SIGNAL_CHANGED and
     * FLEET_HEAT_CHANGED that announced a fault whose end is still to be told. */
    unsigned faults;
};

/* What the agent has switched by itself, and has yet to. Each field is zero for none. A power state
 * is on or off, and a source is from 1 to 255. */
struct memory_switching {
    sicp_date hours_seen_at; /* with `switching`: the edges up to this date have been acted on */
    sicp_date override_until;
    int32_t override, power_before, source_before;
    int32_t power_goal, source_goal;
    bool hours_open; /* at `hours_seen_at` */
};

struct memory_display {
    uint32_t index;
    /* As it was configured: its link and monitor id in one text, and `serial_code` or "". */
    const char *address, *serial_code;
    /* For the notifications that end `told.faults`, and else empty. UTF-8, as in memory_alarm. */
    const char *name, *location;

    /* The unit. Its texts are printable ASCII, shorter than SICP_TEXT_SIZE, and may be empty. */
    const char *serial, *labels[MEMORY_LABELS];
    int32_t hours; /* from 0, or SICP_ABSENT */
    enum freeze_sense freeze_sense;

    /* What was wrong, and the readings behind that. */
    fleet_grounds grounds;
    sicp_date since;             /* zero if nothing was */
    int32_t temperature, source; /* each from 0 to 255, or SICP_ABSENT */
    int32_t heat_threshold;      /* the one that it was above, from 0 to 255; or SICP_ABSENT */
    unsigned darkness;           /* bits of enum darkness */
    unsigned gives;              /* bits of enum given */
    unsigned ruled_out;          /* bits of enum silence_excuse */

    sicp_date starting_until; /* of a start that it has yet to answer after; else zero */

    struct told told;
    struct memory_switching switching;
    const struct fleet_outage *outages; /* newest first */
    size_t outage_count;                /* at most FLEET_OUTAGES */
};

/* An alarm that is open, or has closed less than the delay ago. */
struct memory_alarm {
    enum fleet_subject subject;
    uint32_t index;
    const char *name, *location; /* UTF-8, shorter than FLEET_TEXT_SIZE */
    sicp_date since;
    enum fleet_alarm ground;    /* FLEET_ALARM_NONE if the fault has gone */
    enum fleet_health severity; /* FLEET_OK if the fault has gone */
    /* As it was last raised; FLEET_ALARM_NONE and FLEET_OK if it has not been. */
    enum fleet_alarm raised_ground;
    enum fleet_health raised_severity;
    uint32_t lasted; /* the seconds of the delay that have passed */
};

struct memory {
    uint64_t revision;     /* for engine_memory_saved; it is not stored */
    uint32_t alarm_number; /* the running number of the latest alarm raised or cleared */
    struct memory_display *displays;
    struct memory_alarm *alarms;
    /* Notifications that may not have gone out, oldest first. Their kinds pass event_tells_fault.
     * Their texts are UTF-8, shorter than FLEET_TEXT_SIZE, and `queue` is not used. */
    struct fleet_event *events;
    size_t display_count, alarm_count, event_count;
    size_t display_room, alarm_room, event_room;
    struct memory_block *blocks;
};

struct memory *memory_new(void);
void memory_free(struct memory *memory); /* takes NULL too */

/* Makes room for this many records in all. Arrays that grow step by step leave copies behind, which
 * for a large fleet cost megabytes. */
void memory_reserve(struct memory *memory, size_t displays, size_t alarms, size_t events);

/* Each adds a zeroed record, whose address holds until the next of its kind is added. */
struct memory_display *memory_add_display(struct memory *memory);
struct memory_alarm *memory_add_alarm(struct memory *memory);
struct fleet_event *memory_add_event(struct memory *memory);

/* Copies that last as long as the memory. A text that is NULL becomes "". */
const void *memory_keep(struct memory *memory, const void *bytes, size_t size);
const char *memory_keep_text(struct memory *memory, const char *text);

#endif
