#include "nagios/request.h"

#include "nagios/cell.h"

#include <string.h>

static const struct plugin plugins[] = {
    {"check_sicp_power", "POWER", CHECK_POWER, MIB_sicpPowerState, true, false},
    {"check_sicp_source", "SOURCE", CHECK_SOURCE, MIB_sicpInputSource, true, false},
    {"check_sicp_temperature", "TEMPERATURE", CHECK_TEMPERATURE, MIB_sicpTemperature, false, true},
    {"check_sicp_fan", "FAN", CHECK_FAN, MIB_sicpFanSpeed, true, true},
    {"check_sicp_hours", "HOURS", CHECK_HOURS, MIB_sicpOperatingHours, false, true},
    {"check_sicp_serial", "SERIAL", CHECK_SERIAL, MIB_sicpSerialCode, true, false},
    {"check_sicp", NULL, CHECK_DISPLAY, MIB_sicpInputSource, true, true},
};

const struct plugin *request_plugin(const char *program)
{
    const struct plugin *plugin = plugins;
    while (plugin->check != CHECK_DISPLAY && strcmp(plugin->name, program) != 0)
        plugin++;
    return plugin;
}

static bool choose_check(struct request *request, struct report *report)
{
    const struct options *options = request->options;
    int modes = options->all + !!options->group + !!options->setting;
    request->check = request_plugin(options->program)->check;
    if (modes > 0 && request->check != CHECK_DISPLAY)
        return report_fail(report, "--all, --group and --setting are options of check_sicp");
    if (modes > 1)
        return report_fail(report, "give only one of --all, --group and --setting");
    if (modes > 0)
        request->check = options->setting ? CHECK_SETTING : CHECK_FLEET;
    if (!options->link)
        return true;
    if (request->check != CHECK_DISPLAY || options->expect || options->warning || options->critical)
        return report_fail(report, "--link is an option of check_sicp, and takes only a display");
    request->check = CHECK_LINK;
    return true;
}

static bool choose_site(struct request *request, struct report *report)
{
    const struct options *options = request->options;
    if (!options->site && !options->site_index)
        return true;
    if (request->check != CHECK_DISPLAY || options->display || options->index ||
        (options->site && options->site_index))
        return report_fail(report, "--site or --site-index is a check of its own, of check_sicp");
    if (options->expect || options->warning || options->critical)
        return report_fail(report, "a site is down or not: for thresholds, give it to --group");
    request->check = CHECK_SITE;
    return true;
}

static bool choose_drift(struct request *request, struct report *report)
{
    if (request->check < CHECK_DISPLAY)
        return report_fail(report, "--drift is an option of check_sicp");
    if (request->check != CHECK_DISPLAY && request->check != CHECK_FLEET)
        return report_fail(report, "--drift goes with -d, -i, --all or --group");
    request->check = CHECK_DRIFT;
    return true;
}

/* Whether the thresholds are of a count that has a total. */
static bool counts(enum check check)
{
    return check == CHECK_FLEET || check == CHECK_DRIFT;
}

static bool parse_setting(struct request *request, struct report *report)
{
    const char *text = request->options->setting;
    size_t length = strcspn(text, ".");
    if (!names_find_object(text, length, &request->object, report))
        return false;

    const char *name = mib_objects[request->object].name;
    enum mib_index index = mib_objects[request->object].index;
    if (index == MIB_BY_ALARM)
        return report_fail(report,
                           "%s is there only while an alarm is open: check the display, "
                           "or active-alarm-count",
                           name);
    if (index == MIB_SCALAR && strcmp(text + length, ".0") == 0)
        return true;
    if (index == MIB_SCALAR || index == MIB_BY_DISPLAY || index == MIB_BY_NAME)
        return !text[length] || report_fail(report, "%s takes no .N", name);

    int64_t item = 0;
    if (!text[length] ||
        !names_find_value(MIB_sicpNameIndex, text + length + 1, strlen(text + length + 1), &item) ||
        item < 1 || item > INT32_MAX)
        return report_fail(report, "%s has several rows: name one, as in %s.1", name, name);
    request->item = (uint32_t)item;
    return true;
}

static bool belongs_to_a_display(enum mib_name object)
{
    enum mib_index index = mib_objects[object].index;
    return index != MIB_SCALAR && index != MIB_BY_LINK && index != MIB_BY_GROUP;
}

static bool check_display_is_named(const struct request *request, struct report *report)
{
    const struct options *options = request->options;
    if (request->check == CHECK_SITE)
        return true;
    if (options->all || options->group)
        return !(options->display || options->index) ||
               report_fail(report, "--all and --group take no -d or -i");
    /* --max-age is let through: a site gives it to all checks of a host, that of the agent too. */
    if (request->check == CHECK_SETTING && !belongs_to_a_display(request->object))
        return !(options->display || options->index) ||
               report_fail(report, "%s belongs to no display: leave out -d and -i",
                           options->setting);
    if (!options->display == !options->index)
        return report_fail(report, "name the display, with either -d NAME or -i INDEX");
    if (options->index && options->setting && mib_objects[request->object].index == MIB_BY_NAME)
        return report_fail(report, "%s is found by name: give -d", options->setting);
    if (options->display && (!*options->display || strlen(options->display) > CELL_NAME_MAX))
        return report_fail(report, "a display's name has 1 to %d bytes", CELL_NAME_MAX);
    return true;
}

/* Gives an entry of --expect to the check of `object`, if it is one of that object's values. */
static bool expect(struct criteria *criteria, enum mib_name object, const char *entry,
                   size_t length)
{
    int64_t value;
    if (!cell_is_text(object) && !names_find_value(object, entry, length, &value))
        return false;
    size_t used = strlen(criteria->expect);
    snprintf(criteria->expect + used, OPTIONS_EXPECT_SIZE - used, "%s%.*s", used ? "," : "",
             (int)length, entry);
    return true;
}

static bool parse_expect(struct request *request, struct report *report)
{
    const char *list = request->options->expect;
    enum check check = request->check;
    if (counts(check) || (check < CHECK_DISPLAY && !plugins[check].takes_expect))
        return report_fail(report, "this check takes -w and -c, not --expect");

    enum mib_name object = check == CHECK_SETTING ? request->object : plugins[check].object;
    struct criteria *power = &request->criteria[CHECK_POWER];
    struct criteria *own = &request->criteria[check == CHECK_DISPLAY ? CHECK_SOURCE : check];
    bool known = true;
    for (const char *entry = list; known; entry++) {
        size_t length = strcspn(entry, ",");
        known = (check == CHECK_DISPLAY && expect(power, MIB_sicpPowerState, entry, length)) ||
                expect(own, object, entry, length);
        if (!*(entry += length))
            break;
    }
    char labels[640];
    return known ||
           report_fail(report, "--expect %s: choose from %s%s", list,
                       check == CHECK_DISPLAY ? "off on " : "",
                       mib_objects[object].labels ? names_list_labels(object, labels, sizeof labels)
                                                  : "whole numbers");
}

static bool parse_range(const struct request *request, const char *text, size_t length,
                        struct range *range, struct report *report)
{
    const char *fault = range_parse(text, length, range);
    if (!fault && range->percent && !counts(request->check))
        fault = "% is for --all and --group, and for --drift";
    return !fault || report_fail(report, "threshold \"%.*s\": %s", (int)length, text, fault);
}

static struct range *range_of(struct request *request, enum check check, bool critical)
{
    struct thresholds *thresholds = &request->criteria[check].thresholds;
    return critical ? &thresholds->critical : &thresholds->warning;
}

static bool takes_thresholds(const struct request *request)
{
    if (request->check == CHECK_SETTING)
        return !cell_is_text(request->object);
    return counts(request->check) || plugins[request->check].takes_thresholds;
}

static bool parse_threshold(struct request *request, bool critical, struct report *report)
{
    const char *text = critical ? request->options->critical : request->options->warning;
    if (!text)
        return true;
    if (!takes_thresholds(request))
        return report_fail(report, "this check takes --expect, not -w or -c");
    if (request->check != CHECK_DISPLAY)
        return parse_range(request, text, strlen(text), range_of(request, request->check, critical),
                           report);

    /* TEMPERATURE[,HOURS], either of which may be left empty. */
    size_t length = strcspn(text, ",");
    const char *hours = text[length] ? text + length + 1 : "";
    struct range *temperature = range_of(request, CHECK_TEMPERATURE, critical);
    if (length > 0 && !parse_range(request, text, length, temperature, report))
        return false;
    return !*hours || parse_range(request, hours, strlen(hours),
                                  range_of(request, CHECK_HOURS, critical), report);
}

static bool check_options_apply(const struct request *request, struct report *report)
{
    const struct options *options = request->options;
    if (options->no_hours && request->check != CHECK_DISPLAY)
        return report_fail(report, "--no-hours is for check_sicp's check of a whole display");
    bool drift_of_one = request->check == CHECK_DRIFT && !options->all && !options->group;
    if (options->last_known && request->check != CHECK_HOURS && !drift_of_one)
        return report_fail(report, "--last-known is an option of check_sicp_hours, and of one "
                                   "display's --drift");
    if ((options->known || options->layout) && !(options->all && request->check == CHECK_FLEET))
        return report_fail(report, "--%s goes with --all, and not with --drift",
                           options->known ? "known" : "layout");
    return true;
}

static bool parse_previous(struct request *request, struct report *report)
{
    const char *text = request->options->previous;
    for (enum state state = STATE_OK; state <= STATE_UNKNOWN; state++) {
        if (strcmp(text, state_name(state)) == 0) {
            request->held = state == STATE_UNKNOWN ? STATE_OK : state;
            return true;
        }
    }
    return report_fail(report, "--previous takes OK, WARNING, CRITICAL or UNKNOWN, not \"%s\"",
                       text);
}

bool request_make(const struct options *options, struct request *request, struct report *report)
{
    *request = (struct request){.options = options};
    if (!options->host || !*options->host)
        return report_fail(report, "name the agent's host with -H");
    return choose_check(request, report) && choose_site(request, report) &&
           (!options->drift || choose_drift(request, report)) &&
           (request->check != CHECK_SETTING || parse_setting(request, report)) &&
           check_display_is_named(request, report) && check_options_apply(request, report) &&
           (!options->previous || parse_previous(request, report)) &&
           (!options->expect || parse_expect(request, report)) &&
           parse_threshold(request, false, report) && parse_threshold(request, true, report);
}
