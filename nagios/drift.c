/* Displays against their standards. The agent has compared them; this only counts and lists. */
#include "nagios/checks.h"

#include "nagios/column.h"
#include "nagios/display.h"

#include <inttypes.h>

#define LISTED_AT_ONCE 10 /* two strings each, so that an answer stays a modest datagram */

/* In the order of the list. */
enum kind { DIFFERS, LACKING, UNREAD, MATCHES, KINDS };

static const char *const labels[KINDS] = {"differs", "lacking", "unread", "matches"};

/* A state that a later agent may add is no match. */
static enum kind kind_of(const struct cell *state)
{
    if (cell_is(state, MIB_sicpDriftState_matches))
        return MATCHES;
    if (cell_is(state, MIB_sicpDriftState_differs))
        return DIFFERS;
    return cell_is(state, MIB_sicpDriftState_lacking) ? LACKING : UNREAD;
}

/* `counts` are of settings or of displays, by kind. Returns the state, for the caller to put words
 * to. What is unread is never OK, whatever the thresholds. */
static enum state judge(const struct request *request, const int64_t counts[KINDS],
                        struct report *report)
{
    const struct thresholds *given = &request->criteria[CHECK_DRIFT].thresholds;
    double total = (double)(counts[DIFFERS] + counts[LACKING] + counts[UNREAD] + counts[MATCHES]);
    struct metric drift = {.label = "drift",
                           .value = counts[DIFFERS] + counts[LACKING],
                           .thresholds = {range_of_total(given->warning, total),
                                          range_of_total(given->critical, total)},
                           .limits = "0"};
    if (!given->warning.given)
        drift.thresholds.warning = range_up_to(0);
    report_metric(report, drift);
    for (enum kind kind = 0; kind < KINDS; kind++)
        report_metric(report,
                      (struct metric){.label = labels[kind], .value = counts[kind], .limits = "0"});
    enum state state = thresholds_judge(&drift.thresholds, (double)drift.value);
    return state == STATE_OK && counts[UNREAD] > 0 ? STATE_UNKNOWN : state;
}

/* NULL if the display's settings are to be judged now. */
static const char *why_unjudged(const struct request *request, const struct display *display)
{
    if (display_has_override(display))
        return "during an override";
    bool is_on =
        cell_is(display_cell(display, MIB_sicpReachability), MIB_sicpReachability_reachable) &&
        !display_in_standby(display) && !display_transition(display);
    return request->options->last_known && !is_on ? "until the display is on" : NULL;
}

static void check_display(const struct request *request, struct client *client)
{
    static const enum mib_name objects[] = {[DIFFERS] = MIB_sicpDriftDiffering,
                                            [LACKING] = MIB_sicpDriftLacking,
                                            [UNREAD] = MIB_sicpDriftUnread,
                                            [MATCHES] = MIB_sicpDriftMatching,
                                            MIB_sicpStandard,
                                            MIB_sicpDrift};
    const size_t count = sizeof objects / sizeof *objects;
    struct display display;
    if (!display_find(&display, client))
        return;
    for (size_t i = 0; i < count; i++)
        display_want(&display, objects[i]);
    if (!display_fetch(&display, client) || !display_is_in_service(&display, client->report))
        return;
    for (size_t i = 0; i < count; i++) {
        if (!display_cell(&display, objects[i])->present) {
            report_fail(client->report, "has no standard: give it one in sicpd.conf, or check "
                                        "that snmpd's view shows sicpStandardTable");
            return;
        }
    }
    const char *excuse = why_unjudged(request, &display);
    if (excuse) {
        report_note(client->report, request->held, "standard %s: not judged %s",
                    display_cell(&display, MIB_sicpStandard)->text, excuse);
        return;
    }
    int64_t counts[KINDS];
    for (enum kind kind = 0; kind < KINDS; kind++)
        counts[kind] = display_cell(&display, objects[kind])->number;
    const char *drift = display_cell(&display, MIB_sicpDrift)->text;
    report_note(client->report, judge(request, counts, client->report), "standard %s: %s",
                display_cell(&display, MIB_sicpStandard)->text,
                *drift ? drift : "all settings match");
}

struct census {
    int64_t counts[KINDS];
    uint32_t first[MATCHES][OPTIONS_LIST_MAX]; /* the first displays of each kind */
    int64_t out_of_service, overridden;        /* these are of no kind */
};

/* Takes the displays that are not to be judged out of a batch of states. */
static void leave_out(struct client *client, struct walk *batch, struct census *census)
{
    struct cell cells[2 * CLIENT_BATCH];
    for (size_t i = 0; i < batch->count; i++) {
        cells[2 * i] = cell_at(MIB_sicpInService, cell_row(&batch->cells[i]));
        cells[2 * i + 1] = cell_at(MIB_sicpOverride, cell_row(&batch->cells[i]));
    }
    client_get(client, cells, 2 * batch->count);
    for (size_t i = 0; i < batch->count; i++) {
        bool away = cell_is(&cells[2 * i], MIB_sicpInService_false);
        if (!batch->cells[i].present || !(away || cell_is_override(&cells[2 * i + 1])))
            continue;
        batch->cells[i].present = false;
        census->out_of_service += away;
        census->overridden += !away;
    }
}

static void take_census(struct client *client, uint32_t group, struct census *census)
{
    struct column states;
    struct cell unjudged[] = {cell_at(MIB_sicpOutOfServiceCount, 0),
                              cell_at(MIB_sicpOverrideCount, 0)};
    client_get(client, unjudged, 2);
    column_start(&states, MIB_sicpDriftState, group);
    while (column_next(&states, client)) {
        if (unjudged[0].number || unjudged[1].number)
            leave_out(client, &states.walk, census);
        for (const struct cell *cell = states.walk.cells;
             cell < states.walk.cells + states.walk.count; cell++) {
            if (!cell->present)
                continue;
            enum kind kind = kind_of(cell);
            if (kind != MATCHES && census->counts[kind] < OPTIONS_LIST_MAX)
                census->first[kind][census->counts[kind]] = cell_row(cell);
            census->counts[kind]++;
        }
    }
}

/* Returns how many of them went into the report. */
static size_t describe(struct client *client, const uint32_t *displays, size_t count)
{
    struct cell cells[2 * LISTED_AT_ONCE];
    for (size_t i = 0; i < count; i++) {
        cells[2 * i] = cell_at(MIB_sicpDisplayName, displays[i]);
        cells[2 * i + 1] = cell_at(MIB_sicpDrift, displays[i]);
    }
    if (!client_get(client, cells, 2 * count))
        return 0;
    for (size_t i = 0; i < count; i++)
        if (!report_detail(client->report, "%s: %s", cells[2 * i].text, cells[2 * i + 1].text))
            return i;
    return count;
}

static void list(struct client *client, const struct census *census)
{
    uint32_t displays[OPTIONS_LIST_MAX];
    size_t count = 0, listed = 0;
    int64_t total = 0;
    for (enum kind kind = 0; kind < MATCHES; total += census->counts[kind++])
        for (int64_t i = 0; i < census->counts[kind] && count < client->options->list; i++)
            displays[count++] = census->first[kind][i];
    for (size_t asked = 0; asked < count && listed == asked; asked += LISTED_AT_ONCE)
        listed += describe(client, displays + asked,
                           count - asked < LISTED_AT_ONCE ? count - asked : LISTED_AT_ONCE);
    if (count > 0 && total > (int64_t)listed)
        report_last(client->report, "and %" PRId64 " more", total - (int64_t)listed);
}

static void check_many(const struct request *request, struct client *client)
{
    struct report *report = client->report;
    uint32_t group;
    if (!check_find_fleet(client, &group))
        return;
    struct census census = {0};
    const int64_t *counts = census.counts;
    take_census(client, group, &census);
    int64_t total = counts[DIFFERS] + counts[LACKING] + counts[UNREAD] + counts[MATCHES];
    if (client->fault_state != STATE_OK) {
        client_report_fault(client);
        return;
    }
    if (total + census.out_of_service + census.overridden == 0) {
        report_fail(report, "no display has a standard: see standards in sicpd.conf");
        return;
    }
    report_note(report, judge(request, counts, report),
                "%" PRId64 " of %" PRId64 " displays match their standard", counts[MATCHES], total);
    for (enum kind kind = 0; kind < MATCHES; kind++)
        if (counts[kind] > 0)
            report_note(report, STATE_OK, "%" PRId64 " %s", counts[kind],
                        kind == DIFFERS ? "differing" : labels[kind]);
    if (census.out_of_service > 0)
        report_note(report, STATE_OK, "%" PRId64 " out of service", census.out_of_service);
    if (census.overridden > 0)
        report_note(report, request->held, "%" PRId64 " not judged during an override",
                    census.overridden);
    list(client, &census);
}

void check_drift(const struct request *request, struct client *client)
{
    if (request->options->all || request->options->group)
        check_many(request, client);
    else
        check_display(request, client);
}
