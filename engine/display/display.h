/* One display: its state, its cached values and its evidence.
 *
 * It takes what exchanges have brought, and decides what is still known. It starts nothing. What
 * the modules above must act on, it leaves in `news`.
 */
#ifndef ENGINE_DISPLAY_DISPLAY_H
#define ENGINE_DISPLAY_DISPLAY_H

#include "engine/display/backoff.h"
#include "engine/display/link.h"
#include "engine/display/commands.h"
#include "engine/display/evidence.h"
#include "engine/display/state.h"
#include "protocol/detect.h"

enum display_news {
    NEWS_ABSENT = 1 << 0,     /* it has been found lost or asleep, perhaps once more */
    NEWS_MODEL = 1 << 1,      /* another unit or model, so what was under way is void */
    NEWS_POWER = 1 << 2,      /* the cached power state has changed */
    NEWS_SOURCE = 1 << 3,     /* the source has changed, or may have */
    NEWS_SETTINGS = 1 << 4,   /* any setting may have changed */
    NEWS_POLL_NOW = 1 << 5,   /* its health values are worth reading out of turn */
    NEWS_EVIDENCE = 1 << 6,   /* health may be worse */
    NEWS_ROUND_DONE = 1 << 7, /* the evidence is whole, so health may also be better */
};

/* How far its model can be trusted. */
enum display_profile {
    PROFILE_NONE,    /* never detected, or another unit */
    PROFILE_OLD,     /* it has been away since */
    PROFILE_STANDBY, /* it would not tell all in standby: detect again once it is on */
    PROFILE_DOUBTFUL,
    PROFILE_SURE,
};

struct display_start {
    sicp_time until;        /* when it is given up; zero unless it has yet to be up */
    sicp_time probe_at;     /* it is left alone until then */
    bool restart;           /* so it has arrived whatever its power state */
    unsigned probes;        /* since it was last told to start */
    bool nacked;            /* by any of those, so it is not asleep */
    enum sicp_outcome last; /* of the last of them */
};

struct display {
    struct display_view view; /* first */
    struct core *core;
    struct link *link;
    struct sicp_peer peer;
    enum display_state state;
    unsigned news;

    uint8_t id; /* the configured one, except while a write gives it another */
    bool framing_known;
    bool presumed_asleep; /* if silent, by a front whose writes are not over */
    enum display_profile profile;
    struct display_start start;
    sicp_time started_at;
    bool lost_while_open;   /* and not read since, so the night does not explain its silence */
    unsigned failures;      /* exchanges in a row */
    unsigned garbled_tries; /* in a row, that drew only junk in its own framing */
    sicp_time failed_at;
    bool lost_with_link;                   /* and not tried since another display on it came back */
    const struct sicp_command *unanswered; /* went unanswered, and is judged once it shows life */

    uint32_t unit;               /* a number that changes with the display behind the index */
    char serial[SICP_TEXT_SIZE]; /* the last that it named, whatever has happened since */
    uint32_t serial_session;     /* the link's session in which it did; zero once in doubt */
    uint32_t
        serial_ignored_session; /* the last in which it has since ignored the question, or zero */
    sicp_time serial_at;
    bool moved;               /* a reload has given it another address since then */
    sicp_time reported_on_at; /* to a probe, with no round since */
    bool serial_code_changed; /* in the configuration, since then */

    struct evidence evidence;
    sicp_time cached_at[SICP_FAN + 1]; /* of its live values, by setting */
    struct commands fresh;             /* cached since its settings were last aged */
    struct commands unverified;        /* written and not yet showing: polls leave them alone */
    int32_t last_power, last_source;   /* outlast the cached ones; zero for none yet */
    sicp_time input_unsure_until;      /* a new source may take effect at any time before */
    const struct sicp_command *still_valid; /* with NEWS_SETTINGS: this one is still known */
    struct backoff backoffs[SICP_COMMANDS_MAX];

    /* Those of write.c, oldest first, and of plan.c while it plans. */
    TAILQ_HEAD(write_list, write) writes;
    size_t write_count;
    struct write *planned;
};

void display_init(struct display *display, struct link *link, const struct config_display *config);
void display_destroy(struct display *display);

int32_t display_value(const struct display *display, size_t id);
const struct sicp_command *display_command(const struct display *display, size_t id);
bool display_is_on(const struct display *display);
bool display_is_absent(const struct display *display); /* lost or asleep */
/* It answers, and has been detected. */
bool display_is_ready(const struct display *display);
/* Whether power on is worth trying although it does not answer. */
bool display_can_wake(const struct display *display);
/* What its configuration expects of it at this hour. */
enum config_period display_period(const struct display *display);
bool display_is_wrong_unit(const struct display *display);
/* The next framing that its configuration allows. */
enum sicp_framing display_framing_after(const struct display *display, enum sicp_framing framing);

/* Changes its state by the table of state.h, and with it the reachability that fronts see. */
void display_move(struct display *display, enum display_event event);
/* It has been away or in standby, so its dialect has to be detected again. */
void display_outdate_profile(struct display *display);
void display_set_error(struct display *display, const char *text); /* NULL clears it */

#endif
