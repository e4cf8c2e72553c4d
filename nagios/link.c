#include "nagios/checks.h"

#include "nagios/display.h"

#include <inttypes.h>

#define SUBJECT_LINK 2 /* sicpAlarmSubject is an index, so mib/names.h has no labels for it */

void check_link(struct client *client)
{
    struct display display;
    if (!display_find(&display, client))
        return;
    display_want(&display, MIB_sicpDisplayLink);
    if (!display_fetch(&display, client))
        return;

    /* A link has the index of its first display, which also carries its alarm. */
    uint32_t link = (uint32_t)display_cell(&display, MIB_sicpDisplayLink)->number;
    enum { PROBE, ADDRESS, DISPLAYS, ALARM, TEXT, REACHABILITY, REPLY_TIME, START, CELL_COUNT };
    struct cell cells[CELL_COUNT] = {
        cell_at(MIB_sicpDisplayCount, 0),     cell_at(MIB_sicpLinkAddress, link),
        cell_at(MIB_sicpLinkDisplays, link),  cell_at(MIB_sicpAlarm, link),
        cell_at(MIB_sicpAlarmText, link),     cell_at(MIB_sicpReachability, link),
        cell_at(MIB_sicpLinkReplyTime, link), cell_at_pair(MIB_sicpAlarmStart, SUBJECT_LINK, link),
    };
    struct report *report = client->report;
    if (!client_require(client, cells, CELL_COUNT))
        return;
    for (size_t i = 0; i < REPLY_TIME; i++) {
        if (cells[i].present)
            continue;
        report_fail(report, "the agent does not show %s: check its version, and snmpd's view",
                    mib_objects[cells[i].object].name);
        return;
    }
    report_subject(report, "link %s", cells[ADDRESS].text);
    report_location(report, display_cell(&display, MIB_sicpDisplayLocation)->text);
    bool dated = cell_has_date(&cells[START]);
    if (cells[DISPLAYS].number < 2)
        report_fail(report, "it has only one display: check that, without --link");
    else if (cell_is(&cells[ALARM], MIB_sicpAlarm_linkDown))
        report_note(report, STATE_CRITICAL, "%s%s%s", cells[TEXT].text, dated ? ", since " : "",
                    dated ? cells[START].text : "");
    else if (!cells[REPLY_TIME].present &&
             !cell_is(&cells[REACHABILITY], MIB_sicpReachability_asleep))
        report_note(report, STATE_UNKNOWN, "no display has answered on it yet");
    else
        report_note(report, STATE_OK, "not down, with %" PRId64 " displays",
                    cells[DISPLAYS].number);
}
