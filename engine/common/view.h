/* What is known about the fleet: the cache that reads are served from.
 *
 * Only the engine writes it, and no pointer into it lasts beyond the engine's next run.
 * Enumerations are numbered as in the MIB.
 */
#ifndef ENGINE_COMMON_VIEW_H
#define ENGINE_COMMON_VIEW_H

#include "config/config.h"
#include "protocol/model.h"

enum fleet_reachability {
    FLEET_UNHEARD = 1,
    FLEET_REACHABLE,
    FLEET_UNREACHABLE,
    FLEET_ASLEEP,
    FLEET_STARTING,
};

enum fleet_health { FLEET_OK = 1, FLEET_WARNING, FLEET_CRITICAL, FLEET_UNKNOWN };

/* The ground that decides a display's health. The tens give the severity. */
enum fleet_alarm {
    FLEET_ALARM_NONE = 1,
    FLEET_ALARM_BEHIND_LINK,
    FLEET_ALARM_UNKNOWN = 10,
    FLEET_ALARM_HOT = 20,
    FLEET_ALARM_ON,
    FLEET_ALARM_NO_SERIAL_CODE,
    FLEET_ALARM_NO_SIGNAL,
    FLEET_ALARM_WRONG_SOURCE,
    FLEET_ALARM_UNREACHABLE = 30,
    FLEET_ALARM_WRONG_UNIT,
    FLEET_ALARM_OVERHEATED,
    FLEET_ALARM_OFF,
    FLEET_ALARM_LINK_DOWN = 40,
};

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
    uint32_t reply_us; /* zero before the first reply */
    sicp_time since;
};

struct link_view {
    uint32_t index;
    struct sicp_link *connection;
    size_t display_count, unreachable_count;
    size_t untried_count; /* of those that were lost with the link */
    struct fleet_counters counters;
    sicp_time age_limit; /* beyond which the health of its displays is unknown */
    bool busy;           /* another process held the port at the latest try */
};

/* How the latest batch stands, for a display or a member. */
struct fleet_writes {
    enum fleet_write_state state;
    enum fleet_write_state worst_ended; /* of its writes that are over */
    uint64_t batch;
};

struct display_view {
    uint32_t index;
    const struct config_display *config;
    const struct link_view *link;
    const struct sicp_model *model; /* never NULL */
    enum sicp_framing framing;

    enum fleet_reachability reachability;
    enum fleet_health health;
    enum fleet_alarm ground;   /* of its health; a front asks fleet_display_alarm */
    enum fleet_health heat;    /* the temperature's part in it */
    enum config_period period; /* what was expected of it when it was last judged */
    bool garbled;              /* bytes came that were no frame when it was last lost */
    bool link_down;            /* it was then the link that failed, and `last_error` says how */
    struct fleet_writes writes;
    char *reason, *last_error;                    /* either may be NULL */
    sicp_time contact_at, health_at, settings_at; /* zero for never */
    sicp_time age_limit;                          /* its link's, or more while it is asleep */
    struct fleet_counters counters;
    struct sicp_values values; /* an action that the display has is there as SICP_IDLE */
};

struct fleet_member {
    uint32_t group_index;
    struct display_view *display;
    struct fleet_writes writes;
};

struct fleet_group {
    const struct config_group *config;
    struct fleet_member *members; /* config->member_count of them */
};

/* Every array is in the order of its MIB table. */
struct fleet_view {
    const struct config *config;
    struct display_view **displays; /* config->display_count of them */
    struct display_view **by_name;  /* shorter names first */
    struct link_view **links;       /* config->link_count */
    struct fleet_group *groups;     /* config->group_count */
    struct fleet_member *members;
    size_t member_count;
    bool ever_known[SICP_SETTINGS_MAX]; /* false if no display has had a value for the setting */
};

/* NULL if there is none. */
struct display_view *fleet_find_display(const struct fleet_view *view, uint32_t index);
struct fleet_group *fleet_find_group(const struct fleet_view *view, uint32_t index);
struct fleet_member *fleet_find_member(const struct fleet_view *view, uint32_t group_index,
                                       uint32_t display_index);

/* Whether several displays share the link, and all are unreachable: that is one fault. They come
 * back one by one, so it lasts until each has answered or failed again. */
bool fleet_link_is_down(const struct link_view *link);
uint32_t fleet_down_link_count(const struct fleet_view *view);

/* What to alert on. Of the displays on a link that is down, the first stands for the link. */
enum fleet_alarm fleet_display_alarm(const struct display_view *display);
/* Its cause in words, or "" if there is no alarm. Returns `text`. */
const char *fleet_alarm_text(const struct display_view *display, char text[FLEET_TEXT_SIZE]);

/* What the configuration expects of it at this hour; zero if any will do. */
int32_t fleet_expected_power(const struct display_view *display);
int32_t fleet_expected_source(const struct display_view *display);

/* How many displays are in each state, and what they have in common. */
struct fleet_tally {
    uint32_t reachability[FLEET_STARTING + 1];
    uint32_t health[FLEET_UNKNOWN + 1];
    uint32_t writes[FLEET_UNCONFIRMED + 1]; /* of a group only */
    uint32_t on, off;
    int32_t source; /* SICP_SOURCE_UNKNOWN unless all that report one agree */
};

/* Of the whole fleet if `group` is NULL. */
struct fleet_tally fleet_tally(const struct fleet_view *view, const struct fleet_group *group);

/* The one that says more about a write with several parts. */
enum fleet_write_state fleet_worse(enum fleet_write_state a, enum fleet_write_state b);

#endif
