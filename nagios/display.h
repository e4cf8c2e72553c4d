/* One display as the agent has it, and whether its values can be trusted. */
#ifndef NAGIOS_DISPLAY_H
#define NAGIOS_DISPLAY_H

#include "nagios/client.h"

#define DISPLAY_CELLS_MAX 24

struct display {
    uint32_t index;
    struct cell cells[DISPLAY_CELLS_MAX];
    size_t count;
};

/* Starts on the display that -d or -i names; -d costs one request. On failure, reports why. */
bool display_find(struct display *display, struct client *client);

/* Adds a cell, a scalar or a column of this display, to those that display_fetch reads. */
void display_want(struct display *display, enum mib_name object);
void display_want_cell(struct display *display, struct cell cell);

/* Reads them in one request, with all that the functions below need, and makes the display the
 * report's subject. On failure, reports why. */
bool display_fetch(struct display *display, struct client *client);

/* Never NULL: a cell that was not asked for is not present. */
const struct cell *display_cell(const struct display *display, enum mib_name object);

/* Off, or asleep. */
bool display_in_standby(const struct display *display);

/* True if the display answers or is asleep. Otherwise reports what it does instead: OK if it is
 * starting, `unreachable` if it is that, else UNKNOWN. */
bool display_is_there(const struct display *display, enum state unreachable, struct report *report);

/* True if the health values, or the settings, are recent enough. Otherwise reports UNKNOWN.
 * `max_age` 0 allows three of the agent's intervals and a margin. For settings, want
 * sicpSettingsAge and sicpSettingsInterval first. */
enum display_class { DISPLAY_HEALTH, DISPLAY_SETTINGS };
bool display_is_fresh(const struct display *display, enum display_class class, unsigned max_age,
                      struct report *report);

/* Reports a value that is absent: OK in standby, else UNKNOWN. */
void display_report_absent(const struct display *display, const char *what, struct report *report);

#endif
