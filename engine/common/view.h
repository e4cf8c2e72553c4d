/* The view: all that fronts can read about the fleet's displays, links and groups.
 *
 * Only the engine writes it, and no pointer into it lasts beyond the engine's next run.
 * Enumerations are numbered as in the MIB.
 */
#ifndef ENGINE_COMMON_VIEW_H
#define ENGINE_COMMON_VIEW_H

#include "config/config.h"
#include "engine/common/grounds.h"
#include "protocol/model.h"

enum fleet_reachability {
    FLEET_UNHEARD = 1,
    FLEET_REACHABLE,
    FLEET_UNREACHABLE,
    FLEET_ASLEEP,
    FLEET_STARTING,
};

/* A change that a display is going through, as in sicpTransition. */
enum fleet_transition {
    FLEET_STEADY = 1,
    FLEET_STARTING_UP,
    FLEET_SWITCHING_SOURCE,
    FLEET_SWITCHING_OFF,
};

/* What its hours expect of a display. */
enum fleet_period {
    PERIOD_ANY,       /* it may be on or off */
    PERIOD_OPEN,      /* expect_power and expect_source */
    PERIOD_OFF,       /* it should be off */
    PERIOD_UNPOWERED, /* it need not answer */
};

/* As in sicpOverrideState. */
enum fleet_override_state {
    OVERRIDE_NONE = 1,
    OVERRIDE_PENDING, /* the display is being switched */
    OVERRIDE_SHOWING,
    OVERRIDE_NOT_SHOWING,
};
#define FLEET_OVERRIDE_SECONDS_MAX 31622400 /* 366 days */

enum fleet_write_state {
    FLEET_UNWRITTEN = 1,
    FLEET_PENDING,
    FLEET_CONFIRMED,
    FLEET_FAILED,
    FLEET_UNCONFIRMED,
};

/* The longest text that the MIB can carry, and its NUL. */
#define FLEET_TEXT_SIZE 256

struct fleet_counters {
    uint32_t exchanges, timeouts, refusals, bad_frames, reconnects;
    uint32_t reply_us; /* the average time to a reply; zero before the first */
    sicp_time since;
};

struct link_view {
    uint32_t index;
    struct sicp_link *connection;
    const struct display_view *first; /* of its displays in service; NULL if there is none */
    size_t display_count;             /* of those in service */
    size_t out_of_service_count;
    size_t unreachable_count; /* with those that were so before they were told to start */
    /* Displays that were lost with the link, and not tried since it came back. */
    size_t untried_count;
    struct fleet_counters counters;
    sicp_time age_limit; /* readings older than this make a display's health unknown */
    bool busy;           /* another process held the port at the latest try */
};

/* How the latest request to write stands, for a display or for one member of a group. */
struct fleet_writes {
    enum fleet_write_state state;
    uint16_t counts[FLEET_UNCONFIRMED + 1]; /* of its writes, by their state */
    uint64_t batch;
};

/* A time, now over, for which a display was not ok. */
struct fleet_outage {
    sicp_date since, until;
    enum fleet_ground ground; /* the worst of that time */
};
#define FLEET_OUTAGES 5

struct display_view {
    uint32_t index;
    /* A number that changes whenever another physical unit takes this index, and when a reload
     * gives it another address or dialect. */
    uint32_t unit;
    const struct config_display *config;
    const struct link_view *link;
    struct fleet_group *site;       /* NULL if it is in none */
    const struct sicp_model *model; /* never NULL */
    enum sicp_framing framing;

    enum fleet_reachability reachability;
    enum fleet_health health;
    fleet_grounds grounds; /* all that is wrong with it; `health` is that of the worst */
    sicp_date since;       /* when it ceased to be ok; zero while it is ok, or is yet to be read */
    /* The grounds that cannot begin now, because the agent is about to switch the display. */
    fleet_grounds excused;
    enum fleet_transition transition;
    enum fleet_health heat;   /* what its health would be by its temperature alone */
    enum fleet_period period; /* whether it was within its hours when it was last judged */
    bool garbled;             /* when it was last lost, bytes came that were no frame */
    bool link_down; /* when it was last lost, the link itself failed; `last_error` says how */
    /* One of the agent's own writes has failed, since the latest edge, override or release. */
    bool switch_failed;
    uint8_t override;         /* the source that it is to show, whatever the hour; or zero */
    sicp_date override_until; /* zero if that does not end by itself */
    struct fleet_writes writes;
    char *reason, *last_error, *last_refusal; /* each may be NULL */
    /* When it last answered, last ended a health round, and last had all its settings read. Zero
     * for never. */
    sicp_time contact_at, health_at, settings_at;
    sicp_time age_limit;          /* the same as its link's, or longer while it is asleep */
    struct fleet_outage *outages; /* the latest, newest first */
    size_t outage_count;          /* at most FLEET_OUTAGES */
    struct fleet_counters counters;
    struct sicp_values values; /* the cache; an action that the display has reads as SICP_IDLE */
};

struct fleet_member {
    uint32_t group_index;
    struct display_view *display;
    struct fleet_writes writes;
};

/* How a site stands. It is all zero for any other group. */
struct fleet_site {
    bool down;      /* none of its displays answers, or they are only just coming back */
    bool tried;     /* one of them has been read or found absent since the start */
    bool is_due;    /* it has to be looked at again */
    uint32_t first; /* the lowest index of its displays in service */
    size_t count;   /* of those */
    const struct link_view *only_link; /* that they are all on, or NULL */
    sicp_time heard_at;                /* when any of them last answered */
    sicp_time back_at;                 /* since when it has been coming back; else zero */
};

struct fleet_group {
    const struct config_group *config;
    struct fleet_member *members; /* config->member_count of them */
    struct fleet_site site;
    struct stagger *stagger; /* for the agent's own writes; NULL until one has needed it */
};

/* Displays that get the same write, and of which each stands or falls alone. */
struct fleet_list {
    uint32_t *indexes; /* in the order of the stagger */
    size_t count;
    unsigned stagger_ms;
    struct stagger *stagger; /* one that it shares with other requests, or NULL */
    uint32_t group;          /* the index of the group whose counts show the outcomes, or zero */
    enum config_addressing addressing;
    uint8_t group_id;
};

/* What an alarm is about. A link's index is that of its first display, and a site's its group's. */
enum fleet_subject { FLEET_OF_DISPLAY = 1, FLEET_OF_LINK, FLEET_OF_SITE };

/* An open alarm: one fault of one subject, from its start until now. */
struct alarm_view {
    enum fleet_subject subject;
    uint32_t index;
    enum fleet_alarm ground; /* its present worst */
    enum fleet_health severity;
    sicp_date since;
    enum fleet_health raised; /* the severity with which it was last raised; FLEET_OK if never */
    /* Of the display. A link has its address and its first display's location; a site its name. */
    char *name, *location;
};

/* Every array is in the order of its MIB table. */
struct fleet_view {
    const struct config *config;
    sicp_time loaded_at;            /* when that was put in force */
    struct display_view **displays; /* config->display_count of them */
    struct display_view **by_name;  /* shorter names first */
    struct link_view **links;       /* config->link_count */
    struct fleet_group *groups;     /* config->group_count */
    struct fleet_member *members;
    size_t member_count;
    struct alarm_view **alarms; /* by subject, and then by index */
    size_t alarm_count;
    uint32_t alarm_number; /* the running number of the latest alarm raised or cleared */
    bool ever_known[SICP_SETTINGS_MAX]; /* false if no display has had a value for the setting */
};

/* These return NULL if nothing has that index. */
struct display_view *fleet_find_display(const struct fleet_view *view, uint32_t index);
struct fleet_group *fleet_find_group(const struct fleet_view *view, uint32_t index);
struct fleet_member *fleet_find_member(const struct fleet_view *view, uint32_t group_index,
                                       uint32_t display_index);
const struct alarm_view *fleet_find_alarm(const struct fleet_view *view, enum fleet_subject subject,
                                          uint32_t index);

/* Those in service of a group's members, or of all displays if `group` is NULL. The caller frees
 * `indexes`. */
struct fleet_list fleet_list_of(const struct fleet_view *view, const struct fleet_group *group);

/* Whether several displays share the link and all are unreachable, which is one fault. They come
 * back one by one, so the link stays down until each has answered or failed again. */
bool fleet_link_is_down(const struct link_view *link);
uint32_t fleet_down_link_count(const struct fleet_view *view);
uint32_t fleet_down_site_count(const struct fleet_view *view);

/* Whether it does not answer, be that a fault or sleep. */
bool fleet_is_silent(const struct display_view *display);
/* Those of its grounds that its silence alone gives it. */
fleet_grounds fleet_silent_grounds(const struct display_view *display);
/* Those that a fault of its site, or else of its link, would account for. */
fleet_grounds fleet_shared_grounds(const struct display_view *display);
/* Whether, if it is asleep, nothing but its standby explains that. */
bool fleet_standby_explains_silence(const struct display_view *display);
bool fleet_site_is_down(const struct display_view *display); /* false if it is in none */

/* What to alert on. In a site or on a link that is down, the display with the lowest index has that
 * alarm, and the others have FLEET_ALARM_BEHIND_LINK. */
enum fleet_alarm fleet_display_alarm(const struct display_view *display);
/* The cause of that alarm in words, or "" if there is none. Returns `text`. */
const char *fleet_alarm_text(const struct display_view *display, char text[FLEET_TEXT_SIZE]);

/* "display", "link" or "site"; NULL for any other number. */
const char *fleet_subject_name(enum fleet_subject subject);
/* The key by which a receiver pairs an alarm's notifications, such as "display/7". Returns `key`.
 */
#define FLEET_KEY_SIZE 24
const char *fleet_alarm_key(enum fleet_subject subject, uint32_t index, char key[FLEET_KEY_SIZE]);
/* The cause of an open alarm in words. Returns `text`. */
const char *fleet_alarm_cause(const struct fleet_view *view, const struct alarm_view *alarm,
                              char text[FLEET_TEXT_SIZE]);

/* The name of the site that the subject is, or is in; "" for none. */
const char *fleet_alarm_site(const struct fleet_view *view, const struct alarm_view *alarm);

/* What is expected of the display now, by its override or its hours; zero if any value will do. */
int32_t fleet_expected_power(const struct display_view *display);
int32_t fleet_expected_source(const struct display_view *display);

enum fleet_override_state fleet_override_state(const struct display_view *display);

/* How many displays in service are in each state, and what they have in common. */
struct fleet_tally {
    uint32_t reachability[FLEET_STARTING + 1];
    uint32_t health[FLEET_UNKNOWN + 1];
    uint32_t writes[FLEET_UNCONFIRMED + 1]; /* counted only for a group */
    uint32_t overrides[OVERRIDE_NOT_SHOWING + 1];
    uint32_t in_service, out_of_service;
    uint32_t on, off;
    int32_t override; /* SICP_SOURCE_UNKNOWN unless all have the same, or none */
    int32_t source;   /* SICP_SOURCE_UNKNOWN unless all that report one agree */
};

/* Counts a group's members, or the whole fleet if `group` is NULL. */
struct fleet_tally fleet_tally(const struct fleet_view *view, const struct fleet_group *group);

/* The state to show for two writes together. The order is pending, failed, unconfirmed,
 * confirmed. */
enum fleet_write_state fleet_worse(enum fleet_write_state a, enum fleet_write_state b);
/* Moves one write of a batch from one state to another; `from` is zero for a new write. Only the
 * latest batch counts. */
void fleet_count_write(struct fleet_writes *writes, uint64_t batch, enum fleet_write_state from,
                       enum fleet_write_state to);

#endif
