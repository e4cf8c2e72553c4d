#include "nagios/display.h"

#include "nagios/group.h"
#include "nagios/legacy.h"

#include <assert.h>
#include <inttypes.h>
#include <string.h>

/* One late pass is normal on a slow chain; three are not. */
#define AGE_INTERVALS 3
#define AGE_MARGIN_SECONDS 30

/* A site is down once its displays in standby have been given up too, by default after 90 s. */
#define SITE_PATIENCE_SECONDS 180

static bool look_up(struct display *display, struct client *client, const char *name)
{
    struct cell cells[] = {cell_at(MIB_sicpDisplayCount, 0), cell_at_name(MIB_sicpNameIndex, name)};
    if (!client_require(client, cells, 2))
        return false;
    display->index = (uint32_t)cells[1].number;
    return cells[1].present ||
           report_fail(client->report,
                       "none of the agent's %" PRId64 " displays is named \"%s\": "
                       "check the name, and its case, against sicpd.conf",
                       cells[0].number, name);
}

bool display_find(struct display *display, struct client *client)
{
    static const enum mib_name always[] = {
        MIB_sicpHealthInterval,      MIB_sicpDisplayName,     MIB_sicpReachability,
        MIB_sicpPowerState,          MIB_sicpHealthAge,       MIB_sicpLastError,
        MIB_sicpSecondsSinceContact, MIB_sicpHealth,          MIB_sicpHealthReason,
        MIB_sicpHealthAgeLimit,      MIB_sicpDisplayLocation, MIB_sicpGrounds,
        MIB_sicpAlarmSince,          MIB_sicpTransition,      MIB_sicpDisplaySite,
        MIB_sicpInService,           MIB_sicpOverride,        MIB_sicpOverrideState,
        MIB_sicpOverrideEnd,         MIB_sicpAlarm,           MIB_sicpAlarmText,
        MIB_sicpDownSiteCount,
    };
    display->index = client->options->index;
    display->count = 0;
    if (client->options->display && !look_up(display, client, client->options->display))
        return false;
    for (size_t i = 0; i < sizeof always / sizeof *always; i++)
        display_want(display, always[i]);
    return true;
}

static const struct cell *find_cell(const struct display *display, enum mib_name object)
{
    for (size_t i = 0; i < display->count; i++)
        if (display->cells[i].object == object)
            return &display->cells[i];
    return NULL;
}

void display_want_cell(struct display *display, struct cell cell)
{
    if (find_cell(display, cell.object))
        return;
    assert(display->count < DISPLAY_CELLS_MAX);
    display->cells[display->count++] = cell;
}

void display_want(struct display *display, enum mib_name object)
{
    uint32_t row = mib_objects[object].index == MIB_SCALAR ? 0 : display->index;
    display_want_cell(display, cell_at(object, row));
}

const struct cell *display_cell(const struct display *display, enum mib_name object)
{
    static const struct cell absent;
    const struct cell *cell = find_cell(display, object);
    return cell ? cell : &absent;
}

static bool in_outage(const struct display *display)
{
    return cell_is_outage(display_cell(display, MIB_sicpAlarm));
}

static bool is_asleep(const struct display *display)
{
    return cell_is(display_cell(display, MIB_sicpReachability), MIB_sicpReachability_asleep);
}

/* A display that may sleep now has no alarm to tell that its site is down. */
static void report_site_of_sleeper(const struct display *display, struct client *client)
{
    const char *site = display_cell(display, MIB_sicpDisplaySite)->text;
    if (!*site || !is_asleep(display) || in_outage(display) ||
        !display_cell(display, MIB_sicpDownSiteCount)->number)
        return;
    struct cell state = cell_at(MIB_sicpGroupState, group_find(client, site));
    if (client_get(client, &state, 1) && cell_is(&state, MIB_sicpGroupState_down))
        report_note(client->report, STATE_OK, "site %s is down", site);
}

bool display_fetch(struct display *display, struct client *client)
{
    if (!client_require(client, display->cells, display->count))
        return false;
    const struct cell *name = display_cell(display, MIB_sicpDisplayName);
    const char *wanted = client->options->display;
    if (!name->present)
        return report_fail(client->report,
                           "the agent has no display with index %" PRIu32
                           ": check it against sicpd.conf",
                           display->index);
    if (wanted && strcmp(name->text, wanted) != 0)
        return report_fail(client->report, "\"%s\" changed its index during the check", wanted);
    report_subject(client->report, "%s", name->text);
    display_report_place(display, client->report);
    report_site_of_sleeper(display, client);
    return true;
}

void display_report_place(const struct display *display, struct report *report)
{
    report_location(report, report_place(display_cell(display, MIB_sicpDisplaySite)->text,
                                         display_cell(display, MIB_sicpDisplayLocation)->text));
}

bool display_is_in_service(const struct display *display, struct report *report)
{
    if (!cell_is(display_cell(display, MIB_sicpInService), MIB_sicpInService_false))
        return true;
    report_note(report, STATE_OK, "out of service");
    return false;
}

bool display_has_override(const struct display *display)
{
    return cell_is_override(display_cell(display, MIB_sicpOverride));
}

void display_report_override(const struct display *display, enum state state, struct report *report)
{
    if (!display_has_override(display))
        return;
    const struct cell *standing = display_cell(display, MIB_sicpOverrideState);
    const struct cell *end = display_cell(display, MIB_sicpOverrideEnd);
    bool fails = cell_is(standing, MIB_sicpOverrideState_notShowing), ends = cell_has_date(end);
    const char *words = cell_is(standing, MIB_sicpOverrideState_pending) ? " is on its way" : "";
    char digits[NAMES_NUMBER_SIZE];
    report_note(report, fails ? state : STATE_OK, "override to %s%s%s%s",
                cell_show(display_cell(display, MIB_sicpOverride), digits), ends ? " until " : "",
                ends ? end->text : "", fails ? " is NOT SHOWING" : words);
}

bool display_report_shared_loss(const struct display *display, struct report *report)
{
    const struct cell *contact = display_cell(display, MIB_sicpSecondsSinceContact);
    bool just_lost =
        cell_is(display_cell(display, MIB_sicpReachability), MIB_sicpReachability_unreachable) &&
        contact->present && contact->number <= SITE_PATIENCE_SECONDS;
    if (in_outage(display))
        report_fail(report, "%s", display_cell(display, MIB_sicpAlarmText)->text);
    else if (just_lost && *display_cell(display, MIB_sicpDisplaySite)->text)
        report_fail(report, "unreachable for %" PRId64 " s, which may yet prove to be its site",
                    contact->number);
    else
        return false;
    return true;
}

bool display_in_standby(const struct display *display)
{
    return is_asleep(display) ||
           cell_is(display_cell(display, MIB_sicpPowerState), MIB_sicpPowerState_off);
}

static void report_since(const struct display *display, enum state state, struct report *report)
{
    const struct cell *since = display_cell(display, MIB_sicpAlarmSince);
    if (cell_has_date(since))
        report_note(report, state, "not ok since %s", since->text);
}

static void report_unreachable(const struct display *display, enum state state,
                               struct report *report)
{
    const struct cell *contact = display_cell(display, MIB_sicpSecondsSinceContact);
    /* The advice of its own error would mislead where its link or site is down. */
    const char *error = in_outage(display) ? "" : display_cell(display, MIB_sicpLastError)->text;
    char since[64] = "no answer since the agent started";
    if (contact->present)
        snprintf(since, sizeof since, "last answered %" PRId64 " s ago", contact->number);
    report_note(report, state, "unreachable, %s%s%s", since, *error ? ": " : "", error);
    report_since(display, state, report);
}

enum state display_health(const struct display *display)
{
    const struct cell *health = display_cell(display, MIB_sicpHealth);
    if (cell_is(health, MIB_sicpHealth_ok))
        return STATE_OK;
    if (cell_is(health, MIB_sicpHealth_warning))
        return STATE_WARNING;
    return cell_is(health, MIB_sicpHealth_critical) ? STATE_CRITICAL : STATE_UNKNOWN;
}

bool display_has_ground(const struct display *display, unsigned ground)
{
    const struct cell *cell = display_cell(display, MIB_sicpGrounds);
    int64_t grounds = cell->present
                          ? cell->number
                          : legacy_grounds(display_cell(display, MIB_sicpHealthReason)->text);
    return (grounds & INT64_C(1) << ground) != 0;
}

const char *display_transition(const struct display *display)
{
    const struct cell *transition = display_cell(display, MIB_sicpTransition);
    if (cell_is(transition, MIB_sicpTransition_starting))
        return "settling after its start";
    if (cell_is(transition, MIB_sicpTransition_switchingSource))
        return "switching its source";
    return cell_is(transition, MIB_sicpTransition_switchingOff) ? "switching off" : NULL;
}

enum state display_held_heat(const struct display *display)
{
    const struct cell *heat = display_cell(display, MIB_sicpTemperatureState);
    if (display_cell(display, MIB_sicpTemperature)->present)
        return STATE_OK;
    if (cell_is(heat, MIB_sicpTemperatureState_critical))
        return STATE_CRITICAL;
    return cell_is(heat, MIB_sicpTemperatureState_warning) ? STATE_WARNING : STATE_OK;
}

bool display_report_held_heat(const struct display *display, struct report *report)
{
    enum state state = display_held_heat(display);
    if (state != STATE_OK)
        report_note(report, state, "too hot when last read, and no temperature since");
    return state != STATE_OK;
}

static void report_health(const struct display *display, enum display_scope scope, bool starting,
                          struct report *report)
{
    enum state health = display_health(display);
    const char *reason = display_cell(display, MIB_sicpHealthReason)->text;
    bool pages = scope == DISPLAY_WHOLE || (starting && scope == DISPLAY_PRESENCE);
    /* A display that starts has no values, so nothing shows which check an alarm belongs to. */
    if (health == STATE_OK || !(pages || starting || health == STATE_UNKNOWN))
        return;
    report_note(report, pages ? health : STATE_UNKNOWN, "%s",
                *reason ? reason : "the agent gives no reason");
    report_since(display, pages ? health : STATE_UNKNOWN, report);
}

bool display_report_standing(const struct display *display, enum display_scope scope,
                             struct report *report)
{
    const struct cell *reachability = display_cell(display, MIB_sicpReachability);
    bool lost = cell_is(reachability, MIB_sicpReachability_unreachable);
    enum state loss = scope == DISPLAY_ONE_VALUE ? STATE_UNKNOWN : STATE_CRITICAL;
    if (in_outage(display))
        report_note(report, lost ? loss : STATE_OK, "%s",
                    display_cell(display, MIB_sicpAlarmText)->text);
    if (lost) {
        report_unreachable(display, loss, report);
        return false;
    }
    bool starting = cell_is(reachability, MIB_sicpReachability_starting);
    report_health(display, scope, starting, report);
    if (cell_is(reachability, MIB_sicpReachability_reachable) || is_asleep(display))
        return true;
    if (!starting)
        report_fail(report, "the agent does not know yet whether it answers");
    else if (display_health(display) == STATE_OK) /* else the reason has said so */
        report_note(report, STATE_OK, "starting");
    return false;
}

static int64_t default_age_limit(const struct display *display, enum display_class class,
                                 int64_t interval)
{
    const struct cell *limit = display_cell(display, MIB_sicpHealthAgeLimit);
    if (class == DISPLAY_HEALTH && limit->present)
        return limit->number;
    return AGE_INTERVALS * interval + AGE_MARGIN_SECONDS;
}

bool display_is_fresh(const struct display *display, enum display_class class, unsigned max_age,
                      struct report *report)
{
    /* Silence is all that is known of it, and the agent keeps testing that. */
    if (is_asleep(display))
        return true;
    bool health = class == DISPLAY_HEALTH;
    /* Values do not age in a transition, and the agent's health says if one lasts too long. */
    if (health && !max_age && display_transition(display))
        return true;
    const char *what = health ? "values" : "settings";
    const struct cell *age =
        display_cell(display, health ? MIB_sicpHealthAge : MIB_sicpSettingsAge);
    const struct cell *interval =
        display_cell(display, health ? MIB_sicpHealthInterval : MIB_sicpSettingsInterval);
    if (!health && cell_is(interval, 0))
        return report_fail(report, "the agent reads no settings: set poll.settings in sicpd.conf");
    if (!age->present)
        return report_fail(report, "the agent has not read its %s yet", what);

    const struct cell *contact = display_cell(display, MIB_sicpSecondsSinceContact);
    int64_t seconds = contact->number > age->number ? contact->number : age->number;
    int64_t limit = max_age ? max_age : default_age_limit(display, class, interval->number);
    return seconds <= limit ||
           report_fail(report,
                       "stale: its %s are %" PRId64 " s old, over the limit of %" PRId64
                       " s (--max-age), though the agent should read them every %" PRId64 " s",
                       what, seconds, limit, interval->number);
}

void display_report_absent(const struct display *display, const char *what, struct report *report)
{
    if (display_in_standby(display))
        report_note(report, STATE_OK, "in standby");
    else if (display_transition(display))
        report_note(report, STATE_OK, "no %s while it is %s", what, display_transition(display));
    else if (display_health(display) != STATE_UNKNOWN)
        report_fail(report, "reports no %s: this model probably lacks it", what);
}
