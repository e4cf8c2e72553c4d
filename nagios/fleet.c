#include "nagios/checks.h"

#include "nagios/column.h"
#include "nagios/group.h"
#include "nagios/site.h"
#include "nagios/worst.h"

#include <inttypes.h>
#include <string.h>

/* The places of the cells in the one request that gives the verdict. An agent of 0.2.0 lacks those
 * after TEXT, which then count as zero. */
enum {
    PROBE,
    TOTAL,
    OK,
    WARNING,
    CRITICAL,
    UNKNOWN,
    UNREACHABLE,
    TEXT,
    OUT_OF_SERVICE,
    NOT_SHOWING,
    OVERRIDES,     /* of a group, only those that show */
    DOWN,          /* a count of sites, or the group's state */
    KIND,          /* of a group */
    LAYOUT = KIND, /* of the fleet */
    CELL_COUNT
};

static const enum mib_name of_fleet[CELL_COUNT] = {
    MIB_sicpHealthInterval,   MIB_sicpDisplayCount,  MIB_sicpOkCount,
    MIB_sicpWarningCount,     MIB_sicpCriticalCount, MIB_sicpUnknownCount,
    MIB_sicpUnreachableCount, MIB_sicpConfigError,   MIB_sicpOutOfServiceCount,
    MIB_sicpNotShowingCount,  MIB_sicpOverrideCount, MIB_sicpDownSiteCount,
    MIB_sicpLayout,
};
static const enum mib_name of_group[CELL_COUNT] = {
    MIB_sicpHealthInterval,   MIB_sicpGroupMembers,  MIB_sicpGroupOk,
    MIB_sicpGroupWarning,     MIB_sicpGroupCritical, MIB_sicpGroupUnknown,
    MIB_sicpGroupUnreachable, MIB_sicpGroupName,     MIB_sicpGroupOutOfService,
    MIB_sicpGroupNotShowing,  MIB_sicpGroupShowing,  MIB_sicpGroupState,
    MIB_sicpGroupKind,
};

static int64_t configured_count(const struct cell *cells)
{
    return cells[TOTAL].number + cells[OUT_OF_SERVICE].number;
}

static bool fetch(struct client *client, uint32_t group, struct cell cells[CELL_COUNT])
{
    const char *name = client->options->group;
    for (size_t i = 0; i < CELL_COUNT; i++)
        cells[i] = cell_at(name ? of_group[i] : of_fleet[i], i == PROBE ? 0 : group);
    if (!client_require(client, cells, name && !group ? 1 : CELL_COUNT))
        return false;
    /* The name is read again in case a reload has just moved the group. */
    if (name && (!group || strcmp(cells[TEXT].text, name) != 0))
        return report_fail(client->report,
                           "the agent has no group named \"%s\": check the name, "
                           "and its case, against sicpd.conf",
                           name);
    for (size_t i = 0; i <= TEXT; i++)
        if (!cells[i].present)
            return report_fail(client->report, "the agent does not show %s: check snmpd's view",
                               mib_objects[cells[i].object].name);
    if (name)
        report_subject(client->report, "%s %s",
                       cell_is(&cells[KIND], MIB_sicpGroupKind_site) ? "site" : "group", name);
    return configured_count(cells) > 0 || report_fail(client->report, "no displays are configured");
}

bool check_find_fleet(struct client *client, uint32_t *group)
{
    struct cell cells[CELL_COUNT];
    *group = client->options->group ? group_find(client, client->options->group) : 0;
    return fetch(client, *group, cells);
}

static enum state worst_state(const struct cell *cells)
{
    if (cells[CRITICAL].number > 0)
        return STATE_CRITICAL;
    if (cells[WARNING].number > 0)
        return STATE_WARNING;
    if (cells[UNKNOWN].number > 0)
        return STATE_UNKNOWN;
    return cells[NOT_SHOWING].number > 0 ? STATE_WARNING : STATE_OK;
}

static void report_counts(const struct cell *cells, const struct thresholds *given,
                          struct report *report)
{
    static const char *const labels[] = {[OK] = "ok",
                                         [WARNING] = "warning",
                                         [CRITICAL] = "critical",
                                         [UNKNOWN] = "unknown",
                                         [UNREACHABLE] = "unreachable"};
    int64_t total = cells[TOTAL].number;
    char limits[32];
    snprintf(limits, sizeof limits, "0;%" PRId64, total);
    struct metric problems = {
        .label = "problems",
        .value = cells[WARNING].number + cells[CRITICAL].number + cells[UNKNOWN].number,
        .thresholds = {range_of_total(given->warning, (double)total),
                       range_of_total(given->critical, (double)total)},
        .limits = limits,
    };
    enum state state = given->warning.given || given->critical.given
                           ? thresholds_judge(&problems.thresholds, (double)problems.value)
                           : worst_state(cells);
    report_note(report, state, "%" PRId64 " of %" PRId64 " displays ok", cells[OK].number, total);
    report_metric(report, problems);
    for (size_t i = OK; i <= UNREACHABLE; i++) {
        if (i != OK && cells[i].number > 0)
            report_note(report, STATE_OK, "%" PRId64 " %s", cells[i].number, labels[i]);
        report_metric(report, (struct metric){
                                  .label = labels[i], .value = cells[i].number, .limits = limits});
    }
}

/* Keeps those of a batch of ages that are too high, as the reachability of their displays. */
static size_t keep_old(struct walk *batch, unsigned max_age)
{
    size_t count = 0;
    for (size_t i = 0; i < batch->count; i++)
        if (batch->cells[i].number > max_age)
            batch->cells[count++] = cell_at(MIB_sicpReachability, cell_row(&batch->cells[i]));
    return count;
}

/* A display that does not answer is bound to have old values, and is counted already. */
static void report_stale(struct client *client, uint32_t group, unsigned max_age)
{
    struct column ages;
    size_t stale = 0;
    struct cell example = {0};
    column_start(&ages, MIB_sicpHealthAge, group);
    while (column_next(&ages, client)) {
        struct cell *old = ages.walk.cells;
        size_t count = keep_old(&ages.walk, max_age);
        client_get(client, old, count);
        for (size_t i = 0; i < count; i++)
            if (cell_is(&old[i], MIB_sicpReachability_reachable) && stale++ == 0)
                example = cell_at(MIB_sicpDisplayName, cell_row(&old[i]));
    }
    if (!client_get(client, &example, stale > 0))
        report_fail(client->report, "ages not checked: %s", client->fault);
    else if (stale > 0)
        report_fail(client->report, "%zu stale with values over %u s old, such as %s", stale,
                    max_age, example.text);
}

static void report_outdated(const struct cell *cells, const struct options *options,
                            struct report *report)
{
    if (options->known && configured_count(cells) > options->known)
        report_note(report, STATE_WARNING,
                    "the agent has %" PRId64 " displays, but the monitoring objects only %u: "
                    "write them again with sicpctl",
                    configured_count(cells), options->known);
    else if (options->layout && cells[LAYOUT].present && cells[LAYOUT].number != options->layout)
        report_note(report, STATE_WARNING,
                    "the agent has other displays, links or sites than the monitoring objects: "
                    "write them again with sicpctl, or reload sicpd if its file is newer");
}

static void report_exceptions(const struct cell *cells, bool of_a_group, struct report *report)
{
    if (cells[OVERRIDES].number > 0)
        report_note(report, STATE_OK, "%" PRId64 " %s an override", cells[OVERRIDES].number,
                    of_a_group ? "showing" : "with");
    if (cells[NOT_SHOWING].number > 0)
        report_note(report, STATE_OK, "%" PRId64 " NOT SHOWING the override",
                    cells[NOT_SHOWING].number);
    if (cells[OUT_OF_SERVICE].number > 0)
        report_note(report, STATE_OK, "%" PRId64 " out of service", cells[OUT_OF_SERVICE].number);
}

void check_fleet(const struct request *request, struct client *client)
{
    const char *name = request->options->group;
    uint32_t group = name ? group_find(client, name) : 0;
    struct cell cells[CELL_COUNT];
    if (!fetch(client, group, cells))
        return;
    if (!name && cells[TEXT].text[0])
        report_note(client->report, STATE_WARNING, "the agent refused its new configuration (%s)",
                    cells[TEXT].text);
    report_outdated(cells, request->options, client->report);
    report_counts(cells, &request->criteria[CHECK_FLEET].thresholds, client->report);
    if (!name)
        site_report_down(client, cells[DOWN].number);
    else if (cell_is(&cells[DOWN], MIB_sicpGroupState_down))
        report_note(client->report, STATE_OK, "site %s is down", name);
    report_exceptions(cells, name != NULL, client->report);
    if (request->options->max_age)
        report_stale(client, group, request->options->max_age);
    const int64_t counts[WORST_KINDS] = {cells[CRITICAL].number, cells[WARNING].number,
                                         cells[UNKNOWN].number};
    worst_list(client, group, counts);
}
