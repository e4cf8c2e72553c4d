/* All that the engine knows of one display: its state, its cached values and its evidence.
 *
 * The modules of this folder keep that up to date from the results of exchanges. They start no
 * exchange themselves: what the layers above must act on, they leave in `news`.
 */
#ifndef ENGINE_DISPLAY_DISPLAY_H
#define ENGINE_DISPLAY_DISPLAY_H

#include "engine/display/backoff.h"
#include "engine/display/link.h"
#include "engine/display/commands.h"
#include "engine/display/evidence.h"
#include "engine/display/expectation.h"
#include "engine/display/state.h"
#include "protocol/detect.h"

enum display_news {
    NEWS_ABSENT = 1 << 0,   /* the display was found lost or asleep, perhaps once more */
    NEWS_MODEL = 1 << 1,    /* it is another unit or model, so reads that are under way are void */
    NEWS_POWER = 1 << 2,    /* the cached power state has changed */
    NEWS_SOURCE = 1 << 3,   /* the source has changed, or may have */
    NEWS_SETTINGS = 1 << 4, /* any setting may have changed */
    NEWS_POLL_NOW = 1 << 5, /* its health values are worth reading out of turn */
    NEWS_EVIDENCE = 1 << 6, /* its evidence has changed, so its health may be worse */
    NEWS_ROUND_DONE =
        1 << 7, /* after a whole round, a loss or a reload: health may also be better */
    NEWS_PROBE_NOW = 1 << 8, /* it is absent, and someone wants to know whether it still is */
};

/* How far the display's model, which detection chose, can be trusted. */
enum model_trust {
    TRUST_NONE,    /* never detected, or another unit has taken its place */
    TRUST_OLD,     /* it has been absent or restarted since it was detected */
    TRUST_STANDBY, /* it would not tell all in standby, so detect again once it is on */
    TRUST_DOUBTFUL,
    TRUST_SURE,
};

/* How a display that is starting is being asked whether it is up. */
struct display_start {
    sicp_time probe_at; /* nothing is sent to it before this time */
    bool restart; /* it was not told to come on, so any report of the power state ends the start */
    unsigned probes;        /* power Gets since it was last told to start */
    bool nacked;            /* one of those Gets drew a NACK, so the display is not asleep */
    enum sicp_outcome last; /* the outcome of the latest of those Gets */
    unsigned late_framings; /* a bit for each that has been tried in vain since the time was up */
};

struct display {
    struct display_view view; /* first, so that a pointer to the view can be cast to the display */
    struct core *core;
    struct link *link;
    struct sicp_peer peer;
    enum display_state state;
    unsigned news;

    uint8_t id; /* its monitor id: the configured one, except while a write gives it another */
    bool framing_known;
    bool presumed_asleep; /* a request with presume_standby has writes in its queue */
    enum model_trust trust;
    struct display_start start;
    /* When it was found unreachable; zero if it is not. A start that it is told to make, or a
     * restart of the agent, does not end that. */
    sicp_time lost_at;
    sicp_time absent_at;    /* when it was last found lost or asleep */
    unsigned failures;      /* exchanges in a row that have failed */
    unsigned garbled_tries; /* exchanges in a row, in its own framing, that drew only junk */
    sicp_time failing_since, failed_at; /* when the first and the last of `failures` ended */
    /* It was lost together with all others on its link, and has not been tried since one of them
     * came back. */
    bool lost_with_link;
    /* A Get that drew silence. If the display answers the next one, the silence counts against this
     * command and not against the display. */
    const struct sicp_command *unanswered;

    char serial[SICP_TEXT_SIZE]; /* the last serial code that it reported; outlasts any absence */
    /* The link's session (see sicp_link_session) in which it last reported its serial code; zero if
     * another unit may be there by now. */
    uint32_t serial_session;
    /* The session in which it last left the serial code's Get unanswered, or zero. */
    uint32_t serial_ignored_session;
    sicp_time serial_at;
    bool moved; /* a reload has given it another address since `serial_at` */
    /* Its last answer since it told a probe that it is on; zero once a round has ended. */
    sicp_time reported_on_at;
    bool serial_code_changed; /* a reload has changed its `serial_code` key since `serial_at` */

    int32_t hours; /* its operating hours, counted on past the 65,535 that a report can hold */

    struct evidence evidence;
    struct transition transition;
    struct expectation expectation;
    bool awaits_reading;             /* its health is unknown only for want of its first readings */
    fleet_grounds outage_grounds;    /* all that it has had since `view.since` */
    sicp_time cached_at[SICP_HOURS]; /* when each health value was cached, by setting */
    struct commands fresh; /* cached since settings_poll.c last dropped the old settings */
    /* Commands whose Set was acknowledged and is not yet read back. Polls leave their cached values
     * alone. */
    struct commands unverified;
    int32_t last_power, last_source; /* as last cached, to notice a change; zero for none yet */
    /* With NEWS_SETTINGS: the one command that need not be read again. */
    const struct sicp_command *still_valid;
    struct backoff backoffs[SICP_COMMANDS_MAX];

    /* Its queue of writes, oldest first. `planned` lists the writes that plan.c is still making. */
    TAILQ_HEAD(write_list, write) writes;
    size_t write_count;
    TAILQ_HEAD(, check) checks; /* pending, at most one for each command */
    struct write *planned;
};

void display_init(struct display *display, struct link *link, const struct config_display *config);
void display_destroy(struct display *display);
/* Gives a new display the evidence of the one that had its index before a reload or a restart. Set
 * `moved` first. */
void display_take_over(struct display *display, const struct evidence *before);

int32_t display_value(const struct display *display, size_t id);
const struct sicp_command *display_command(const struct display *display, size_t id);
bool display_is_on(const struct display *display);
bool display_is_absent(const struct display *display); /* lost or asleep */
/* Whether it is served as reachable, with health that is half way to the age limit. */
static inline bool display_is_aging(const struct display *display, sicp_time now)
{
    return display->view.reachability == FLEET_REACHABLE &&
           now > display->view.health_at + display->view.age_limit / 2;
}
/* Whether the display answers, and has been detected. */
bool display_is_ready(const struct display *display);
/* Whether it is ready, is starting, or has been found absent since `since`. */
bool display_has_been_probed(const struct display *display, sicp_time since);
/* Whether it has not told its dialect, though its replies fit one. */
bool display_hides_dialect(const struct display *display);
/* When a display that has come on is past the seconds in which it may refuse or lose commands. Zero
 * if it is off. */
sicp_time display_settles_at(const struct display *display);
bool display_is_settling(const struct display *display);
/* Whether it has writes in its queue, or pending checks. */
bool display_is_being_written(const struct display *display);
/* Whether power on is worth sending even while the display does not answer. */
bool display_can_wake(const struct display *display);
/* Brings `expectation` up to the date. Returns when it next changes. */
sicp_time display_follow_hours(struct display *display);
/* The transition that excuses the display now, or FLEET_STEADY. */
enum fleet_transition display_excuse(const struct display *display);
bool display_is_wrong_unit(const struct display *display);
/* The framing to try after this one, among those that the configuration allows. */
enum sicp_framing display_framing_after(const struct display *display, enum sicp_framing framing);

/* Changes the display's state by the table of state.h, and with it the reachability in the view. */
void display_move(struct display *display, enum display_event event);
/* If all displays on the link are unreachable, marks each as lost with it. */
void displays_note_link_down(const struct link *link);
/* The display has been absent or in standby, so its dialect has to be detected again. */
void display_distrust_model(struct display *display);
void display_set_error(struct display *display, const char *text);   /* NULL clears it */
void display_set_refusal(struct display *display, const char *text); /* likewise */
/* If the display is lost or asleep, has it probed now instead of at its next turn. */
void display_probe_now(struct display *display);

#endif
