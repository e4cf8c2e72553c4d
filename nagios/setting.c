#include "nagios/checks.h"

#include "nagios/display.h"

#include <inttypes.h>

/* A value that is `overridden` is only shown. */
static void judge(const struct request *request, const struct cell *cell, bool overridden,
                  struct report *report)
{
    static const struct criteria none;
    const struct mib_object *object = &mib_objects[cell->object];
    const struct criteria *criteria = overridden ? &none : &request->criteria[CHECK_SETTING];
    char digits[NAMES_NUMBER_SIZE], range[RANGE_TEXT_SIZE], item[16] = "", said[384];
    if (request->item)
        snprintf(item, sizeof item, ".%" PRIu32, request->item);
    snprintf(said, sizeof said,
             cell_is_text(cell->object) ? "%s%s is \"%s\"%s%s" : "%s%s is %s%s%s", object->name,
             item, cell_show(cell, digits), object->units ? " " : "",
             object->units ? object->units : "");

    enum state state = thresholds_judge(&criteria->thresholds, (double)cell->number);
    bool critical = state == STATE_CRITICAL;
    range_format(critical ? &criteria->thresholds.critical : &criteria->thresholds.warning, range);
    if (*criteria->expect && !cell_matches(cell, criteria->expect))
        report_note(report, STATE_CRITICAL, "%s (expected %s)", said, criteria->expect);
    else if (state != STATE_OK)
        report_note(report, state, "%s (%s threshold %s)", said, critical ? "critical" : "warning",
                    range);
    else
        report_note(report, STATE_OK, "%s%s", said, overridden ? " during an override" : "");

    if (!cell_is_text(cell->object))
        report_metric(report, (struct metric){.label = object->name,
                                              .unit = object->type == MIB_COUNTER ? "c" : NULL,
                                              .value = cell->number,
                                              .thresholds = criteria->thresholds});
}

static void judge_agent_value(const struct request *request, const struct cell *cell,
                              bool overridden, struct report *report)
{
    if (cell->present)
        judge(request, cell, overridden, report);
    else
        report_fail(report, "the agent has no value for %s", request->options->setting);
}

/* The tables that follow the identity table are those of the slow poll class. */
static bool is_slow(enum mib_name object)
{
    return mib_objects[object].path[1] > mib_objects[MIB_sicpPlatform].path[1];
}

/* The other objects are the agent's own knowledge, which holds whatever the display does. */
static bool comes_from_the_display(enum mib_name object)
{
    return (object >= MIB_sicpPowerState && object <= MIB_sicpSignal) ||
           object == MIB_sicpTemperatureState ||
           mib_objects[object].path[1] >= mib_objects[MIB_sicpPlatform].path[1];
}

/* Besides power and source, an override changes the settings that are kept for each input. The MIB
 * does not say which those are. */
static bool follows_override(enum mib_name object)
{
    return object == MIB_sicpPowerState || object == MIB_sicpInputSource ||
           object == MIB_sicpExpectedPower || object == MIB_sicpExpectedSource ||
           object == MIB_sicpGroupPower || object == MIB_sicpGroupSource ||
           object == MIB_sicpGroupOn || object == MIB_sicpGroupOff ||
           (object >= MIB_sicpStandard && object <= MIB_sicpDriftLacking) || is_slow(object);
}

static bool is_overridden(const struct request *request, const struct display *display)
{
    return display_has_override(display) && follows_override(request->object);
}

static void judge_display_value(const struct request *request, const struct display *display,
                                struct report *report)
{
    struct cell cell = *display_cell(display, request->object);
    unsigned max_age = request->options->max_age;
    bool slow = is_slow(request->object), standby = display_in_standby(display);
    bool held = display_report_held_heat(display, report);
    if (!display_report_standing(display, DISPLAY_ONE_VALUE, report) || held ||
        !display_is_fresh(display, DISPLAY_HEALTH, slow ? 0 : max_age, report))
        return;
    if (slow && !standby && !display_is_fresh(display, DISPLAY_SETTINGS, max_age, report))
        return;
    if (standby && request->object == MIB_sicpPowerState)
        cell.number = MIB_sicpPowerState_off;
    /* Settings are not read in standby. */
    if (!cell.present || (slow && standby))
        display_report_absent(display, request->options->setting, report);
    else
        judge(request, &cell, is_overridden(request, display), report);
}

static struct cell locate(const struct request *request, uint32_t display)
{
    enum mib_index index = mib_objects[request->object].index;
    if (index == MIB_BY_DISPLAY_ITEM)
        return cell_at_pair(request->object, display, request->item);
    if (index == MIB_BY_MEMBER)
        return cell_at_pair(request->object, request->item, display);
    return cell_at(request->object, display);
}

static void check_display_setting(const struct request *request, struct client *client)
{
    struct display display;
    if (!display_find(&display, client))
        return;
    display_want_cell(&display, locate(request, display.index));
    if (is_slow(request->object)) {
        display_want(&display, MIB_sicpSettingsAge);
        display_want(&display, MIB_sicpSettingsInterval);
    }
    if (request->object == MIB_sicpTemperature || request->object == MIB_sicpTemperatureState) {
        display_want(&display, MIB_sicpTemperature);
        display_want(&display, MIB_sicpTemperatureState);
    }
    if (!display_fetch(&display, client))
        return;
    if (request->object != MIB_sicpInService && !display_is_in_service(&display, client->report))
        return;
    bool held =
        request->object == MIB_sicpTemperatureState && display_held_heat(&display) != STATE_OK;
    if (comes_from_the_display(request->object) && !held)
        judge_display_value(request, &display, client->report);
    else
        judge_agent_value(request, display_cell(&display, request->object),
                          is_overridden(request, &display), client->report);
}

void check_setting(const struct request *request, struct client *client)
{
    const struct options *options = request->options;
    bool by_name = mib_objects[request->object].index == MIB_BY_NAME;
    if (!by_name && (options->display || options->index)) {
        check_display_setting(request, client);
        return;
    }
    struct cell cells[] = {cell_at(MIB_sicpDisplayCount, 0),
                           by_name ? cell_at_name(request->object, options->display)
                                   : cell_at(request->object, request->item),
                           cell_at(MIB_sicpGroupOverride, request->item)};
    if (client_require(client, cells, follows_override(request->object) ? 3 : 2))
        judge_agent_value(request, &cells[1], cell_is_override(&cells[2]), client->report);
}
