/* What the options ask to have checked. Everything that can be refused without asking the agent
 * is refused here, and so is a threshold or expectation that would have no effect. No I/O.
 */
#ifndef NAGIOS_REQUEST_H
#define NAGIOS_REQUEST_H

#include "mib/mib.h"
#include "nagios/options.h"

/* The first six have a plugin each. */
enum check {
    CHECK_POWER,
    CHECK_SOURCE,
    CHECK_TEMPERATURE,
    CHECK_FAN,
    CHECK_HOURS,
    CHECK_SERIAL,
    CHECK_DISPLAY, /* all six, and the agent's verdict */
    CHECK_SETTING,
    CHECK_LINK,
    CHECK_SITE,
    CHECK_DRIFT,
    CHECK_FLEET,
};

struct plugin {
    const char *name, *title;
    enum check check;
    enum mib_name object; /* whose values --expect names */
    bool takes_expect, takes_thresholds;
};

/* What one check is to hold its value against. */
struct criteria {
    char expect[OPTIONS_EXPECT_SIZE]; /* a list, or empty */
    struct thresholds thresholds;
};

struct request {
    const struct options *options;
    enum check check;
    struct criteria criteria[CHECK_FLEET + 1]; /* CHECK_DISPLAY uses those of the first six */
    enum mib_name object;                      /* --setting NAME */
    uint32_t item;                             /* its .N, or 0 */
    enum state held;                           /* --previous if WARNING or CRITICAL, else OK */
};

/* The plugin that a program of this name is. A name we do not know is check_sicp. */
const struct plugin *request_plugin(const char *program);

/* On failure, reports why. */
bool request_make(const struct options *options, struct request *request, struct report *report);

#endif
