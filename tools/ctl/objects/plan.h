/* A configuration as a monitoring system sees it: one host, the agent, with a service for each
 * site, shared link, display and group. This settles the names and what depends on what, which
 * nagios.c and icinga.c then share.
 *
 * Each fault has one service that pages for it: that of the agent, its configuration, a site, a
 * link, a display, or a display's hours or drift. The fleet, groups and other single values only
 * show and graph.
 */
#ifndef CTL_PLAN_H
#define CTL_PLAN_H

#include "config/config.h"
#include "tools/ctl/cli/options.h"
#include "tools/ctl/objects/install.h"

#include <jansson.h>

#define CTL_CHECKS_MAX 7

/* A service that stands for the loss of several displays, and silences theirs. */
struct ctl_plan_parent {
    char *service;                       /* such as "sicp link wall-1"; NULL if there is none */
    const struct ctl_plan_parent *above; /* NULL for the agent */
    bool is_site;
};

/* A serial port or TCP connection. If displays share it, it has the service "sicp link NAME". */
struct ctl_plan_link {
    char *name;                      /* NULL unless displays share it */
    uint32_t index;                  /* of its first display */
    const struct config_group *site; /* of its first display, or NULL */
    struct ctl_plan_parent as_parent;
};

struct ctl_plan_display {
    const struct config_display *config;
    char *name;
    const struct ctl_plan_parent *parent;   /* NULL for the agent */
    const char *checks[CTL_CHECKS_MAX + 1]; /* "hours", and such as "power"; NULL ends them */
    json_t *service_groups;                 /* an array of names */
};

/* A site has the service "sicp site NAME", and any other group "sicp group NAME". */
struct ctl_plan_group {
    const struct config_group *config;
    char *name, *service_group;
    struct ctl_plan_parent as_parent;     /* of a site */
    const struct ctl_plan_parent *parent; /* of a group that lies within one site; else NULL */
};

/* The host, the address, extra_opts and every `name` need no escaping in Nagios or Icinga. No two
 * services get the same name, counting those of single values, such as "lobby power". */
struct ctl_plan {
    char *command; /* that writes these objects again; it needs no escaping in a comment */
    const char *host;
    char address[CONFIG_HOST_SIZE];
    uint16_t port;          /* zero for the default */
    const char *extra_opts; /* may be NULL */
    struct ctl_plan_display *displays;
    size_t display_count;
    struct ctl_plan_group *groups;
    size_t group_count;
    struct ctl_plan_link *links;
    size_t link_count;
    bool shares_links;
    uint32_t layout; /* as the agent's sicpLayout */
};

/* The threshold of the fleet's service that alerts above this percentage of the displays, as text.
 * It is "1" where a single display would be above it, since that has its own service. */
struct ctl_threshold {
    char text[8];
};
struct ctl_threshold ctl_plan_fleet_threshold(const struct ctl_plan *plan, unsigned percent);
#define CTL_FLEET_WARNING_PERCENT 10
#define CTL_FLEET_CRITICAL_PERCENT 25

/* Loads sicpd.conf and hands the plan to `print`. With --install, what that prints goes into
 * the system. Reports bad options or a bad file instead. */
enum ctl_exit ctl_plan_print(const struct ctl_options *options, const struct ctl_system *system,
                             void (*print)(const struct ctl_plan *plan));

/* A copy with '_' for each of `unwanted`. The caller frees it. */
char *ctl_plan_clean(const char *text, const char *unwanted);

#endif
