#include "nagios/site.h"

#include "nagios/checks.h"
#include "nagios/group.h"

#include <inttypes.h>
#include <string.h>

#define NAMED_MAX 3 /* the longest names then leave room for the rest of the line */

void site_report_down(struct client *client, int64_t count)
{
    struct cell names[NAMED_MAX];
    size_t wanted = count < NAMED_MAX ? (size_t)count : NAMED_MAX, found = 0;
    struct walk walk = {.after.object = MIB_sicpGroupState};
    while (client->options->list && found < wanted && client_walk(client, &walk))
        for (size_t i = 0; i < walk.count && found < wanted; i++)
            if (cell_is(&walk.cells[i], MIB_sicpGroupState_down))
                names[found++] = cell_at(MIB_sicpGroupName, cell_row(&walk.cells[i]));
    if (!client_get(client, names, found))
        found = 0;
    for (size_t i = 0; i < found; i++)
        report_note(client->report, STATE_OK, "site %s is down", names[i].text);
    int64_t rest = count - (int64_t)found;
    if (rest > 0)
        report_note(client->report, STATE_OK, "%" PRId64 "%s %s down", rest, found ? " more" : "",
                    rest == 1 ? "site is" : "sites are");
}

enum { PROBE, NAME, KIND, STATE, MEMBERS, REACHABLE, OK, UNKNOWN, CAUSE, START, CELL_COUNT };

static bool fetch(struct client *client, struct cell cells[CELL_COUNT])
{
    static const enum mib_name columns[] = {
        [NAME] = MIB_sicpGroupName,           [KIND] = MIB_sicpGroupKind,
        [STATE] = MIB_sicpGroupState,         [MEMBERS] = MIB_sicpGroupMembers,
        [REACHABLE] = MIB_sicpGroupReachable, [OK] = MIB_sicpGroupOk,
        [UNKNOWN] = MIB_sicpGroupUnknown};
    const char *name = client->options->site;
    uint32_t site = name ? group_find(client, name) : client->options->site_index;
    cells[PROBE] = cell_at(MIB_sicpDisplayCount, 0);
    for (size_t i = NAME; i <= UNKNOWN; i++)
        cells[i] = cell_at(columns[i], site);
    cells[CAUSE] = cell_at_pair(MIB_sicpAlarmCause, CELL_OF_SITE, site);
    cells[START] = cell_at_pair(MIB_sicpAlarmStart, CELL_OF_SITE, site);
    if (!client_require(client, cells, CELL_COUNT))
        return false;
    bool is_site = cell_is(&cells[KIND], MIB_sicpGroupKind_site);
    if (name && (!is_site || strcmp(cells[NAME].text, name) != 0))
        return report_fail(client->report,
                           "the agent has no site named \"%s\": check the name, and its case, "
                           "against sicpd.conf",
                           name);
    if (!is_site)
        return report_fail(
            client->report,
            "the agent has no site with index %" PRIu32 ": check it against sicpd.conf", site);
    for (size_t i = NAME; i <= UNKNOWN; i++)
        if (!cells[i].present)
            return report_fail(client->report, "the agent does not show %s: check snmpd's view",
                               mib_objects[cells[i].object].name);
    return true;
}

void check_site(struct client *client)
{
    struct cell cells[CELL_COUNT];
    struct report *report = client->report;
    if (!fetch(client, cells))
        return;
    const char *name = cells[NAME].text;
    int64_t members = cells[MEMBERS].number;
    if (cell_is(&cells[STATE], MIB_sicpGroupState_down)) {
        if (cells[CAUSE].present)
            report_note(report, STATE_CRITICAL, "%s", cells[CAUSE].text);
        else
            report_note(report, STATE_CRITICAL, "site %s is down", name);
        if (cell_has_date(&cells[START]))
            report_note(report, STATE_CRITICAL, "since %s", cells[START].text);
        return;
    }
    report_subject(report, "site %s", name);
    if (members < 2)
        report_note(report, STATE_OK, "%s",
                    members ? "one display in service, whose own check speaks for it"
                            : "no display in service");
    else if (!cells[REACHABLE].number && !cells[OK].number && cells[UNKNOWN].number)
        report_note(report, STATE_UNKNOWN, "no display has answered there yet");
    else
        report_note(report, STATE_OK, "not down, %" PRId64 " of %" PRId64 " displays ok",
                    cells[OK].number, members);
}
