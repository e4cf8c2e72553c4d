/* sicpd.conf as validated plain structs, which config.h loads.
 *
 * A loaded configuration never changes, so any thread may read it. It owns all that it points to.
 * Every string is valid UTF-8.
 */
#ifndef CONFIG_LOADED_H
#define CONFIG_LOADED_H

#include "config/calendar.h"
#include "protocol/catalogue.h"
#include "protocol/world.h"

/* With entity_mib, a display takes the entity indexes 2 * index and 2 * index + 1. */
#define CONFIG_ENTITY_INDEX_MAX (INT32_MAX / 2)
#define CONFIG_NAME_MAX 64 /* bytes; a name is also an index in the MIB */

/* Settings that displays should have. Each can be read and written on some model. */
struct config_standard {
    const char *name;
    struct sicp_change *settings; /* in the file's order; at least one */
    size_t count;
};

/* What is expected of a display outside its expect_hours. */
enum config_outside { CONFIG_OUTSIDE_ANY, CONFIG_OUTSIDE_OFF, CONFIG_OUTSIDE_UNPOWERED };

/* Defaults. */
#define CONFIG_BOOT_LIMIT 90
#define CONFIG_WAKE_HOST "255.255.255.255"
#define CONFIG_WAKE_PORT 9

struct config_display {
    uint32_t index;
    char *name;
    char *location;                  /* empty if not given */
    const struct config_group *site; /* NULL if it is in none */
    size_t link;                     /* its place in `links` */
    uint8_t id;
    struct sicp_hints hints;
    unsigned timeout_ms, gap_ms;
    unsigned boot_wait;  /* seconds that it is left alone after power on */
    unsigned boot_limit; /* seconds that a start may take */
    bool read_only, allow_dangerous, silent_in_standby;
    bool out_of_service;
    bool switching;      /* only with hours */
    bool names_standard; /* its own entry does, so no group's applies */

    bool has_mac;
    uint8_t mac[6];
    char *wake_host;
    uint16_t wake_port;

    char *serial_code;                   /* NULL if any will do */
    int32_t expect_power, expect_source; /* catalogue values; zero if any will do */
    struct calendar hours;               /* when the expectations hold */
    int temperature_warning, temperature_critical, temperature_hysteresis;
    enum config_outside outside_hours;
    const struct config_standard *standard;     /* with its own settings; NULL for none */
    const struct config_standard *own_settings; /* NULL for none */
};

/* Whether the agent switches it on and off by its hours. */
static inline bool config_is_switched(const struct config_display *display)
{
    return display->switching && !display->read_only && !display->out_of_service;
}

enum config_addressing {
    CONFIG_EACH,      /* one frame for each member */
    CONFIG_BROADCAST, /* one for each link, to all displays on it, which are all members */
    CONFIG_GROUP_ID,  /* one for each link, to the displays that have SICP group `group_id` */
};

struct config_group {
    uint32_t index;
    char *name;
    size_t *members; /* places in `displays`, in the file's order, which a stagger follows */
    size_t member_count;
    unsigned stagger_ms;
    enum config_addressing addressing;
    uint8_t group_id;
    bool is_site; /* then its members are by rising index, and there may be none */
    const struct config_standard *standard; /* for members that name none of their own; or NULL */
};

struct config_http {
    char *host; /* of `listen`; NULL if there is to be no HTTP front */
    uint16_t port;
    char **hosts; /* in lower case */
    size_t host_count;
};

/* Which notifications tell of faults: those of each change, the pair for each alarm, or both. */
enum config_style { CONFIG_STYLE_CHANGES, CONFIG_STYLE_ALARMS, CONFIG_STYLE_BOTH };

struct config {
    char *agentx; /* exactly one of these two is set */
    char *listen;
    char **access;
    char **access_places; /* "sicpd.conf:14", for the faults that only the agent can find */
    size_t access_count;
    char *state_dir; /* where an agent of its own keeps its SNMPv3 engine state; may be NULL */
    bool entity_mib;

    char *control_socket; /* NULL for the default; empty for none */
    char *state_file;     /* likewise */
    struct config_http http;

    unsigned poll_health, poll_settings; /* seconds */
    unsigned notify_per_minute, notify_queue;
    enum config_style notify_style;
    unsigned notify_delay, notify_heartbeat; /* seconds; a heartbeat of zero is none */

    struct config_display *displays; /* by rising index */
    size_t display_count;
    struct sicp_endpoint *links;
    size_t link_count;
    struct config_group *groups; /* by rising index, and the sites among them */
    size_t group_count;
    struct config_standard *standards; /* by name */
    size_t standard_count;
    bool has_standards; /* those, or settings of a display's own */

    char *warnings; /* from config_load: lines that each end in a newline; empty for none */

    /* The loader's own. */
    const struct config_display **by_name;
    struct config_zone *zones;
    struct config_block *blocks;
};

void config_free(struct config *config); /* takes NULL too */

/* NULL if there is none. */
const struct config_display *config_find_display(const struct config *config, const char *name);
const struct config_group *config_find_group(const struct config *config, const char *name);

/* Whether both configurations have this index, and mean one display by it. That is so if it has
 * kept its name or its address; with neither, the index has passed to another display. */
bool config_is_same_display(const struct config *a, const struct config *b, uint32_t index);

/* The spelling of a serial port that is the same for all paths that lead to it now. The caller
 * frees it. */
char *config_resolve_device(const char *device);
/* The same for a path that has been resolved already, or cannot be. It looks at no file. */
char *config_tidy_device(const char *device);

/* Whether a unit that gives this serial code is another than `serial_code` asks for. That key may
 * be NULL, and the code empty: then nothing says so. */
bool config_is_wrong_unit(const char *serial_code, const char *given);

#endif
