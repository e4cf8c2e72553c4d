/* A site: its wires and units, and what the configuration file says about them. */
#ifndef SIMULATION_SITE_H
#define SIMULATION_SITE_H

#include "config/config.h"
#include "tests/simulation/wire.h"

#define WORLD_EPOCH 1800000000 /* the date at which virtual time is zero: 08:00 UTC */
#define SITE_SCREENS_MAX 1000
#define SITE_GROUPS_MAX 8

/* A display's keys in the configuration. */
struct entry {
    bool listed;
    uint8_t id;   /* nobody answers to it, unless it is the unit's */
    bool respelt; /* another name for the same port; only for a wire with one screen */
    bool names_dialect;
    bool out_of_service;
    uint32_t site;    /* the index of one of `sites`, which is named "s" and that; or zero */
    const char *keys; /* any others, or NULL */
    unsigned timeout_ms, gap_ms, boot_wait;
    unsigned boot_limit; /* zero if not given */
    bool read_only, allow_dangerous, silent_in_standby, has_mac;
    unsigned serial_number; /* zero if any will do */
    int32_t expect_power, expect_source;
    unsigned expect_from, expect_to;      /* minutes of each day; the same for always */
    const char *outside_hours, *standard; /* NULL if not given */
    int warning, critical, hysteresis;
};

/* One place for a display. Its index in the configuration is its unit's. */
struct screen {
    struct unit unit; /* first, so that a unit leads to its screen */
    struct wire *wire;
    struct entry entry; /* in force */
    struct entry draft; /* for the next reload */
};

struct site_group {
    enum config_addressing addressing;
    uint8_t group_id;
    unsigned stagger_ms;
    size_t count;
    struct screen *members[WIRE_UNITS_MAX];
};

struct site {
    struct stage stage;
    struct wire_tap tap;
    unsigned poll_health, poll_settings;
    unsigned notices_per_minute; /* zero for no limit that matters */
    enum config_style style;
    unsigned delay, heartbeat;
    const char *standards, *sites; /* the entries of those lists, or NULL */
    sicp_date clock_offset;        /* by which the date is ahead of WORLD_EPOCH and the time */
    size_t wire_count, screen_count, group_count;
    struct wire *wires[SITE_SCREENS_MAX];
    struct screen *screens[SITE_SCREENS_MAX];
    struct site_group groups[SITE_GROUPS_MAX];
};

/* An empty one, with the default periods. */
void site_init(struct site *site, uint64_t seed);
void site_free(struct site *site);

struct wire *site_add_wire(struct site *site, enum wire_kind kind);
/* A unit with the wire's next id, and an entry with the default keys. */
struct screen *site_add_screen(struct site *site, struct wire *wire, enum sicp_dialect dialect,
                               struct habits habits);

bool entries_equal(const struct entry *a, const struct entry *b);

/* Puts the drafts in force, and loads the file that they make. The caller frees the result. */
struct config *site_configure(struct site *site);

struct wire *site_wire_at(const struct site *site, const struct sicp_endpoint *endpoint);
/* NULL if no unit has the address. */
struct screen *site_screen_at(const struct site *site, const uint8_t mac[6]);
sicp_date site_date(const struct site *site);
/* In UTC, with no offset, and as if the first day were a Monday. */
unsigned site_minute_of_week(const struct site *site);

static inline struct screen *site_screen(const struct site *site, uint32_t index)
{
    return site->screens[index - 1];
}

static inline bool screen_lacks_gap(const struct screen *screen)
{
    return screen->entry.gap_ms * SICP_MS < screen->unit.habits.gap;
}

/* Whether the configuration leads the engine to its unit. */
static inline bool screen_is_addressed(const struct screen *screen)
{
    return screen->entry.listed && screen->entry.id == screen->unit.id;
}

#endif
