#include "nagios/checks.h"

#include "nagios/display.h"

#include <inttypes.h>

/* An agent of 0.2.0 lacks those from START on. */
enum { PROBE, ADDRESS, DISPLAYS, REPLY_TIME, START, OUT_OF_SERVICE, FIRST, LINK_CELLS };
enum { ALARM, TEXT, REACHABILITY, FIRST_CELLS };

static bool are_shown(const struct cell *cells, size_t count, struct report *report)
{
    for (size_t i = 0; i < count; i++)
        if (!cells[i].present)
            return report_fail(report,
                               "the agent does not show %s: check its version, and snmpd's view",
                               mib_objects[cells[i].object].name);
    return true;
}

/* The first display in service carries the link's alarm, or that of its site. */
static void judge(struct client *client, const struct cell link[LINK_CELLS])
{
    struct report *report = client->report;
    uint32_t first = link[FIRST].present ? (uint32_t)link[FIRST].number : cell_row(&link[FIRST]);
    struct cell cells[FIRST_CELLS] = {cell_at(MIB_sicpAlarm, first),
                                      cell_at(MIB_sicpAlarmText, first),
                                      cell_at(MIB_sicpReachability, first)};
    if (!client_get(client, cells, FIRST_CELLS)) {
        client_report_fault(client);
        return;
    }
    if (!are_shown(cells, FIRST_CELLS, report))
        return;
    bool dated = cell_has_date(&link[START]);
    if (cell_is_outage(&cells[ALARM]))
        report_note(report, STATE_CRITICAL, "%s%s%s", cells[TEXT].text, dated ? ", since " : "",
                    dated ? link[START].text : "");
    else if (!link[REPLY_TIME].present &&
             !cell_is(&cells[REACHABILITY], MIB_sicpReachability_asleep))
        report_note(report, STATE_UNKNOWN, "no display has answered on it yet");
    else
        report_note(report, STATE_OK, "not down, with %" PRId64 " displays", link[DISPLAYS].number);
}

void check_link(struct client *client)
{
    struct display display;
    if (!display_find(&display, client))
        return;
    display_want(&display, MIB_sicpDisplayLink);
    if (!display_fetch(&display, client))
        return;

    uint32_t link = (uint32_t)display_cell(&display, MIB_sicpDisplayLink)->number;
    struct cell cells[LINK_CELLS] = {
        cell_at(MIB_sicpDisplayCount, 0),
        cell_at(MIB_sicpLinkAddress, link),
        cell_at(MIB_sicpLinkDisplays, link),
        cell_at(MIB_sicpLinkReplyTime, link),
        cell_at_pair(MIB_sicpAlarmStart, CELL_OF_LINK, link),
        cell_at(MIB_sicpLinkOutOfService, link),
        cell_at(MIB_sicpLinkFirstInService, link),
    };
    struct report *report = client->report;
    if (!client_require(client, cells, LINK_CELLS) || !are_shown(cells, REPLY_TIME, report))
        return;
    report_subject(report, "link %s", cells[ADDRESS].text);
    display_report_place(&display, report);
    int64_t in_service = cells[DISPLAYS].number, out_of_service = cells[OUT_OF_SERVICE].number;
    if (in_service + out_of_service < 2)
        report_fail(report, "it has only one display: check that, without --link");
    else if (in_service < 2)
        report_note(report, STATE_OK, "%s",
                    in_service ? "one display in service, whose own check speaks for it"
                               : "no display in service");
    else
        judge(client, cells);
    if (out_of_service > 0)
        report_note(report, STATE_OK, "%" PRId64 " out of service", out_of_service);
}
