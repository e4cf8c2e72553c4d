/* One display as the agent has it, and whether its values can be trusted. */
#ifndef NAGIOS_DISPLAY_H
#define NAGIOS_DISPLAY_H

#include "nagios/client.h"

#define DISPLAY_CELLS_MAX 40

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

/* Puts its site and location after the report's subject. */
void display_report_place(const struct display *display, struct report *report);

/* False for one that is out of service, which it reports as OK: nothing more is to be judged. */
bool display_is_in_service(const struct display *display, struct report *report);

bool display_has_override(const struct display *display);
/* Says how its override stands, if it has one. One that is not showing gets `state`. */
void display_report_override(const struct display *display, enum state state,
                             struct report *report);

/* If its link or site is down, or it was lost so lately that its site may yet prove to be, reports
 * that as UNKNOWN and returns true. */
bool display_report_shared_loss(const struct display *display, struct report *report);

/* Off, or asleep. */
bool display_in_standby(const struct display *display);

/* sicpHealth as a state; UNKNOWN if the agent does not show it. */
enum state display_health(const struct display *display);

/* Whether the agent finds this wrong with it: a bit of sicpGrounds, such as MIB_sicpGrounds_dark.
 */
bool display_has_ground(const struct display *display, unsigned ground);

/* In words, the transition that it is going through. NULL for none. */
const char *display_transition(const struct display *display);

/* The temperature alarm that the agent holds while it has no reading; OK if it has a reading, or
 * no alarm. Want sicpTemperature and sicpTemperatureState first. */
enum state display_held_heat(const struct display *display);
/* Reports that alarm. False if there is none. */
bool display_report_held_heat(const struct display *display, struct report *report);

/* How much of the display's health a check answers for. */
enum display_scope {
    DISPLAY_ONE_VALUE, /* what is wrong with the whole display is UNKNOWN, so that it pages once */
    DISPLAY_PRESENCE,  /* also that it is unreachable, and an alarm that holds through a start */
    DISPLAY_WHOLE,     /* also every other alarm of the agent's */
};

/* Reports what the scope calls for, and unknown health in any scope. True if the display answers or
 * is asleep; otherwise it also reports what the display does instead. */
bool display_report_standing(const struct display *display, enum display_scope scope,
                             struct report *report);

/* True if the health values, or the settings, are recent enough. Otherwise reports UNKNOWN.
 * `max_age` 0 allows the agent's own limit or, where it has none, three of its intervals and a
 * margin. For settings, want sicpSettingsAge and sicpSettingsInterval first. */
enum display_class { DISPLAY_HEALTH, DISPLAY_SETTINGS };
bool display_is_fresh(const struct display *display, enum display_class class, unsigned max_age,
                      struct report *report);

/* Reports a value that is absent: OK in standby and in a transition, else UNKNOWN. After
 * display_report_standing. */
void display_report_absent(const struct display *display, const char *what, struct report *report);

#endif
