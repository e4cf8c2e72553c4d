#include "agent/snmp/cell.h"

#include "config/layout.h"
#include "engine/common/drift.h"
#include "protocol/link/link.h"

#include <string.h>

#define ABSENT INT64_MIN

static struct cell number(int64_t value)
{
    return (struct cell){.number = value};
}

static struct cell text(const char *value)
{
    return (struct cell){.text = value ? value : ""};
}

static struct cell number_if(bool known, int64_t value)
{
    return number(known ? value : ABSENT);
}

static struct cell age_of(sicp_time then)
{
    return number_if(then, (sicp_now() - then) / SICP_SECOND);
}

void cells_init(struct cells *cells, const struct fleet *fleet)
{
    *cells = (struct cells){.fleet = fleet, .counted_since = sicp_now()};
    for (size_t i = 0; i < MIB_OBJECT_COUNT; i++)
        if (mib_objects[i].index == MIB_BY_DISPLAY || mib_objects[i].index == MIB_BY_DISPLAY_ITEM)
            cells->settings[i] = sicp_setting_find(mib_objects[i].name + strlen("sicp"));
}

size_t cell_row_count(const struct cells *cells, const struct fleet_view *view, enum mib_name name)
{
    switch (mib_objects[name].index) {
    case MIB_SCALAR:
        return 1;
    case MIB_BY_DISPLAY_ITEM:
        return view->config->display_count * cells->settings[name]->count;
    case MIB_BY_LINK:
        return view->config->link_count;
    case MIB_BY_GROUP:
        return view->config->group_count;
    case MIB_BY_MEMBER:
        return view->member_count;
    case MIB_BY_ALARM:
        return view->alarm_count;
    default:
        return view->config->display_count;
    }
}

static bool is_of_standard(enum mib_name name)
{
    return name >= MIB_sicpStandard && name <= MIB_sicpDriftLacking;
}

bool cell_column_exists(const struct cells *cells, const struct fleet_view *view,
                        enum mib_name name)
{
    const struct sicp_setting *setting = cells->settings[name];
    if (is_of_standard(name))
        return view->config->has_standards;
    return !setting || setting->id == SICP_POWER || view->ever_known[setting->id];
}

static uint32_t overridden(struct fleet_tally tally)
{
    return tally.in_service - tally.overrides[OVERRIDE_NONE];
}

static struct cell read_scalar(const struct cells *cells, const struct fleet_view *view,
                               enum mib_name name)
{
    switch (name) {
    case MIB_sicpAgentVersion:
        return text(PACKAGE_VERSION);
    case MIB_sicpDisplayCount:
        return number(fleet_tally(view, NULL).in_service);
    case MIB_sicpOutOfServiceCount:
        return number(fleet_tally(view, NULL).out_of_service);
    case MIB_sicpDownSiteCount:
        return number(fleet_down_site_count(view));
    case MIB_sicpOverrideCount:
        return number(overridden(fleet_tally(view, NULL)));
    case MIB_sicpNotShowingCount:
        return number(fleet_tally(view, NULL).overrides[OVERRIDE_NOT_SHOWING]);
    case MIB_sicpReachableCount:
        return number(fleet_tally(view, NULL).reachability[FLEET_REACHABLE]);
    case MIB_sicpUnreachableCount:
        return number(fleet_tally(view, NULL).reachability[FLEET_UNREACHABLE]);
    case MIB_sicpDownLinkCount:
        return number(fleet_down_link_count(view));
    case MIB_sicpActiveAlarmCount:
        return number((int64_t)view->alarm_count);
    case MIB_sicpAlarmNumber:
        return number(view->alarm_number);
    case MIB_sicpHealthInterval:
        return number(view->config->poll_health);
    case MIB_sicpSettingsInterval:
        return number(view->config->poll_settings);
    case MIB_sicpOkCount:
    case MIB_sicpWarningCount:
    case MIB_sicpCriticalCount:
    case MIB_sicpUnknownCount:
        return number(fleet_tally(view, NULL).health[FLEET_OK + name - MIB_sicpOkCount]);
    case MIB_sicpNotificationsSent:
        return number(cells->notifications_sent);
    case MIB_sicpAgentDiscontinuityTime:
        return number(cell_time_stamp(cells, cells->counted_since));
    case MIB_sicpLayout:
        return number(config_layout(view->config));
    case MIB_sicpHeldBackCount:
        return number(cells->held_back);
    case MIB_sicpConfigError:
        return text(fleet_config_error(cells->fleet));
    default:
        return number(ABSENT);
    }
}

uint32_t cell_time_stamp(const struct cells *cells, sicp_time then)
{
    sicp_time since = then - cells->uptime_zero;
    return then && since > 0 ? (uint32_t)(since / (10 * SICP_MS)) : 0;
}

/* Links and displays have the same counters, in the same order. */
static struct cell read_counter(const struct cells *cells, const struct fleet_counters *counters,
                                unsigned column)
{
    const int64_t columns[] = {
        counters->exchanges,
        counters->timeouts,
        counters->refusals,
        counters->bad_frames,
        counters->reconnects,
        counters->reply_us ? counters->reply_us : ABSENT,
        cell_time_stamp(cells, counters->since),
    };
    return number(column < SICP_COUNT(columns) ? columns[column] : ABSENT);
}

static struct cell read_setting(const struct display_view *display,
                                const struct sicp_setting *setting, unsigned instance)
{
    if (setting->is_text) {
        const char *value = sicp_text(&display->values, setting->id);
        return *value ? text(value) : number(ABSENT);
    }
    int32_t value = sicp_number(&display->values, setting->id, instance);
    if (value == SICP_ABSENT && setting->id == SICP_POWER)
        return number(SICP_POWER_UNKNOWN);
    return number_if(value != SICP_ABSENT, value);
}

_Static_assert((int)GROUNDS == MIB_sicpGrounds_unknown + 1 &&
                   (int)FLEET_SWITCHING_OFF == (int)MIB_sicpTransition_switchingOff &&
                   (int)OVERRIDE_NOT_SHOWING == (int)MIB_sicpOverrideState_notShowing,
               "grounds, transitions and the states of an override are numbered as in the MIB");

static struct cell read_display(const struct cells *cells, const struct display_view *display,
                                enum mib_name name)
{
    const struct config_display *config = display->config;
    switch (name) {
    case MIB_sicpDisplayName:
        return text(config->name);
    case MIB_sicpDisplayLocation:
        return text(config->location);
    case MIB_sicpReachability:
        return number(display->reachability);
    case MIB_sicpDialect:
        return number(display->model->profile.dialect);
    case MIB_sicpSecondsSinceContact:
        return age_of(display->contact_at);
    case MIB_sicpWriteState:
        return number(display->writes.state);
    case MIB_sicpLastError:
        return text(display->last_error);
    case MIB_sicpLastRefusal:
        return text(display->last_refusal);
    case MIB_sicpHealth:
        return number(display->health);
    case MIB_sicpHealthReason:
        return text(display->reason);
    case MIB_sicpAlarm:
        return number(fleet_display_alarm(display));
    case MIB_sicpGrounds:
        return number(display->grounds);
    case MIB_sicpAlarmSince:
        return number(display->since);
    case MIB_sicpTransition:
        return number(display->transition);
    case MIB_sicpTemperatureState:
        return number_if(sicp_number(&display->values, SICP_TEMPERATURE, 1) != SICP_ABSENT ||
                             display->heat != FLEET_OK,
                         display->heat);
    case MIB_sicpTemperatureWarning:
        return number(config->temperature_warning);
    case MIB_sicpTemperatureCritical:
        return number(config->temperature_critical);
    case MIB_sicpExpectedPower:
        return number_if(fleet_expected_power(display), fleet_expected_power(display));
    case MIB_sicpExpectedSource:
        return number_if(fleet_expected_source(display), fleet_expected_source(display));
    case MIB_sicpHealthAge:
        return age_of(display->health_at);
    case MIB_sicpHealthAgeLimit:
        return number((display->age_limit + SICP_SECOND - 1) / SICP_SECOND);
    case MIB_sicpSettingsAge:
        return age_of(display->settings_at);
    case MIB_sicpDisplayLink:
        return number(display->link->index);
    case MIB_sicpDisplaySite:
        return text(config->site ? config->site->name : NULL);
    case MIB_sicpInService:
        return number(config->out_of_service ? MIB_sicpInService_false : MIB_sicpInService_true);
    case MIB_sicpOverride:
        return number(display->override);
    case MIB_sicpOverrideState:
        return number(fleet_override_state(display));
    case MIB_sicpOverrideEnd:
        return number(display->override_until);
    case MIB_sicpDisplayAddress:
        return number(config->id);
    default:
        return read_counter(cells, &display->counters, name - MIB_sicpDisplayExchanges);
    }
}

static struct cell read_link(const struct cells *cells, const struct link_view *link,
                             enum mib_name name)
{
    switch (name) {
    case MIB_sicpLinkAddress:
        return text(sicp_link_name(link->connection));
    case MIB_sicpLinkState:
        return number(sicp_link_is_open(link->connection) ? MIB_sicpLinkState_open
                                                          : MIB_sicpLinkState_closed);
    case MIB_sicpLinkDisplays:
        return number((int64_t)link->display_count);
    case MIB_sicpLinkOutOfService:
        return number((int64_t)link->out_of_service_count);
    case MIB_sicpLinkFirstInService:
        return number(link->first ? link->first->index : ABSENT);
    default:
        return read_counter(cells, &link->counters, name - MIB_sicpLinkExchanges);
    }
}

static enum fleet_write_state worst_write(const struct fleet_tally *tally)
{
    enum fleet_write_state worst = FLEET_UNWRITTEN;
    for (enum fleet_write_state state = FLEET_PENDING; state <= FLEET_UNCONFIRMED; state++)
        if (tally->writes[state])
            worst = fleet_worse(worst, state);
    return worst;
}

static struct cell read_group(const struct fleet_view *view, const struct fleet_group *group,
                              enum mib_name name)
{
    if (name == MIB_sicpGroupName)
        return text(group->config->name);
    if (name == MIB_sicpGroupKind)
        return number(group->config->is_site ? MIB_sicpGroupKind_site : MIB_sicpGroupKind_group);
    if (name == MIB_sicpGroupState)
        return number(group->site.down ? MIB_sicpGroupState_down : MIB_sicpGroupState_up);
    struct fleet_tally tally = fleet_tally(view, group);
    switch (name) {
    case MIB_sicpGroupPower:
        if (tally.on)
            return number(tally.off ? MIB_sicpGroupPower_mixed : SICP_POWER_ON);
        return number(tally.off ? SICP_POWER_OFF : SICP_POWER_UNKNOWN);
    case MIB_sicpGroupSource:
        return number(tally.source);
    case MIB_sicpGroupMembers:
        return number(tally.in_service);
    case MIB_sicpGroupOutOfService:
        return number(tally.out_of_service);
    case MIB_sicpGroupOverride:
        return number(tally.override);
    case MIB_sicpGroupShowing:
        return number(tally.overrides[OVERRIDE_SHOWING]);
    case MIB_sicpGroupNotShowing:
        return number(tally.overrides[OVERRIDE_NOT_SHOWING]);
    case MIB_sicpGroupReachable:
        return number(tally.reachability[FLEET_REACHABLE]);
    case MIB_sicpGroupUnreachable:
        return number(tally.reachability[FLEET_UNREACHABLE]);
    case MIB_sicpGroupOn:
        return number(tally.on);
    case MIB_sicpGroupOff:
        return number(tally.off);
    case MIB_sicpGroupOk:
    case MIB_sicpGroupWarning:
    case MIB_sicpGroupCritical:
    case MIB_sicpGroupUnknown:
        return number(tally.health[FLEET_OK + name - MIB_sicpGroupOk]);
    case MIB_sicpGroupWriteState:
        return number(worst_write(&tally));
    case MIB_sicpGroupPending:
    case MIB_sicpGroupConfirmed:
    case MIB_sicpGroupFailed:
    case MIB_sicpGroupUnconfirmed:
        return number(tally.writes[FLEET_PENDING + name - MIB_sicpGroupPending]);
    default:
        return number(ABSENT);
    }
}

static struct cell read_any(const struct cells *cells, const struct fleet_view *view,
                            enum mib_name name, size_t row)
{
    const struct sicp_setting *setting = cells->settings[name];
    if (setting && setting->count > 1 && row % setting->count >= mib_objects[name].last_item)
        return number(ABSENT);
    if (setting)
        return read_setting(view->displays[row / setting->count], setting,
                            (unsigned)(row % setting->count) + 1);
    switch (mib_objects[name].index) {
    case MIB_SCALAR:
        return read_scalar(cells, view, name);
    case MIB_BY_NAME:
        return number(view->by_name[row]->index);
    case MIB_BY_LINK:
        return read_link(cells, view->links[row], name);
    case MIB_BY_GROUP:
        return read_group(view, &view->groups[row], name);
    case MIB_BY_MEMBER:
        return name == MIB_sicpMemberName ? text(view->members[row].display->config->name)
                                          : number(view->members[row].writes.state);
    default:
        return read_display(cells, view->displays[row], name);
    }
}

_Static_assert((int)DRIFT_MATCHES == (int)MIB_sicpDriftState_matches &&
                   (int)DRIFT_LACKING == (int)MIB_sicpDriftState_lacking &&
                   MIB_sicpDriftLacking - MIB_sicpDriftMatching == DRIFT_LACKING - DRIFT_MATCHES,
               "the states are numbered, and their counts ordered, as in the MIB");

/* Only a display with a standard has a row. */
static bool read_standard(const struct display_view *display, enum mib_name name, struct cell *cell)
{
    if (!display->config->standard)
        return false;
    *cell = text(display->config->standard->name);
    if (name == MIB_sicpDrift) {
        drift_describe(display, cell->composed);
        cell->text = cell->composed;
    } else if (name == MIB_sicpDriftState) {
        *cell = number(drift_summary(display).state);
    } else if (name != MIB_sicpStandard) {
        *cell = number(drift_summary(display).counts[DRIFT_MATCHES + name - MIB_sicpDriftMatching]);
    }
    return true;
}

static struct cell read_alarm(const struct fleet_view *view, const struct alarm_view *alarm,
                              enum mib_name name, char composed[FLEET_TEXT_SIZE])
{
    switch (name) {
    case MIB_sicpAlarmKey:
        return text(fleet_alarm_key(alarm->subject, alarm->index, composed));
    case MIB_sicpAlarmGround:
        return number(alarm->ground);
    case MIB_sicpAlarmSeverity:
        return number(alarm->severity);
    case MIB_sicpAlarmStart:
        return number(alarm->since);
    case MIB_sicpAlarmAnnounced:
        return number(alarm->raised == FLEET_OK ? MIB_sicpAlarmAnnounced_false
                                                : MIB_sicpAlarmAnnounced_true);
    case MIB_sicpAlarmName:
        return text(alarm->name);
    case MIB_sicpAlarmLocation:
        return text(alarm->location);
    case MIB_sicpAlarmCause:
        return text(fleet_alarm_cause(view, alarm, composed));
    default:
        return text(fleet_alarm_site(view, alarm));
    }
}

bool cell_read(const struct cells *cells, const struct fleet_view *view, enum mib_name name,
               size_t row, struct cell *cell)
{
    if (is_of_standard(name))
        return read_standard(view->displays[row], name, cell);
    if (mib_objects[name].index == MIB_BY_ALARM) {
        struct cell found = read_alarm(view, view->alarms[row], name, cell->composed);
        cell->number = found.number;
        cell->text = found.text;
        return true;
    }
    if (name == MIB_sicpAlarmText) {
        cell->number = 0;
        cell->text = fleet_alarm_text(view->displays[row], cell->composed);
        return true;
    }
    *cell = read_any(cells, view, name, row);
    return cell->number != ABSENT;
}
