#include "tests/simulation/sites/sites.h"

#include <inttypes.h>
#include <stdlib.h>

#define STORING_MS 2000
/* What was asked of the agent is lost in a crash that comes before it is stored. */
#define STORED_WITHIN (2 * SICP_MS * STORING_MS + SICP_SECOND)
#define DAY_SECONDS 86400

struct days {
    struct estate estate;
    struct referee referee;
    struct task task, start_task;
    sicp_time may_crash_at;
    sicp_time may_step_at; /* the clock has caught up with its last step back */
    sicp_date stepped;     /* in all */
};

static struct chance *chance_of(const struct days *days)
{
    return &days->estate.rig->site.stage.chance;
}

static void schedule(struct days *days, struct task *task, sicp_time pause)
{
    struct rig *rig = days->estate.rig;
    agenda_set(&rig->site.stage.agenda, task, rig_now(rig) + pause);
}

static void start_agent(void *context)
{
    struct days *days = context;
    days->estate.rig->store.duration = chance_ms(chance_of(days), 1, STORING_MS);
    referee_starting(&days->referee);
    rig_start(days->estate.rig);
    referee_look(&days->referee);
}

static void take_agent_down(struct days *days, bool crashes)
{
    static const int32_t longest_s[] = {5, 5, 60, 600, 3 * 3600, 20 * 3600};
    struct rig *rig = days->estate.rig;
    if (crashes && rig_now(rig) < days->may_crash_at)
        return;
    (crashes ? rig_crash : rig_stop)(rig);
    days->referee.receiver.expects_repeats = true;
    days->referee.tally->restarts++;
    schedule(days, &days->start_task,
             chance_ms(chance_of(days), 100, 1000 * CHANCE_PICK(chance_of(days), longest_s)));
}

static void override(struct days *days, struct branch *branch, struct spot *only, bool releases)
{
    static const int32_t sources[] = {VGA, DISPLAY_PORT, HDMI_1};
    struct rig *rig = days->estate.rig;
    struct chance *chance = chance_of(days);
    struct fleet_override asked = {.index = only ? only->screen->unit.index : branch->index,
                                   .is_group = !only,
                                   .source = releases ? 0 : CHANCE_PICK(chance, sources)};
    if (!releases && chance_percent(chance, 50))
        asked.seconds = 1 + chance_below(chance, chance_percent(chance, 30) ? 120 : 4 * 3600);
    if (only && !spot_is_in_service(only))
        return;
    for (struct spot *spot = branch->spots; spot < branch->spots + branch->count; spot++) {
        if ((only && spot != only) || !spot_is_in_service(spot))
            continue;
        if (releases)
            referee_release(&days->referee, spot);
        else
            referee_override(&days->referee, spot, asked.source, asked.seconds);
    }
    if (engine_override(rig->engine, &asked) != FLEET_DONE)
        rig->oracle.breach =
            (struct breach){"refused for nothing", rig_now(rig), .index = asked.index};
    days->may_crash_at = rig_now(rig) + STORED_WITHIN;
}

/* Someone with a remote control, who may also put right what another has done. */
static void touch(struct days *days, struct spot *spot)
{
    struct unit *unit = &spot->screen->unit;
    bool on = unit_is_on(unit), switches = !on || chance_percent(chance_of(days), 60);
    size_t id = switches ? SICP_POWER : SICP_SOURCE;
    int32_t value = switches ? (on ? SICP_POWER_OFF : SICP_POWER_ON)
                    : unit_value(unit, SICP_SOURCE) == HDMI_1 ? VGA
                                                              : HDMI_1;
    if (!referee_is_calm(&days->referee, spot))
        return;
    referee_touched(&days->referee, spot, id, value);
    unit_touch(unit, id, value);
}

static bool is_calm(const struct days *days, const struct branch *branch)
{
    for (size_t i = 0; i < branch->count; i++)
        if (spot_is_in_service(&branch->spots[i]) &&
            !referee_is_calm(&days->referee, &branch->spots[i]))
            return false;
    return !branch->cut_off && days->estate.uptime >= branch->blind_until;
}

static void cut_or_mend(struct days *days, struct branch *branch)
{
    static const enum wire_fault faults[] = {WIRE_UNPLUGGED, WIRE_REFUSING, WIRE_HOLDING};
    enum wire_fault fault = branch->cut_off ? WIRE_SOUND : CHANCE_PICK(chance_of(days), faults);
    if (!branch->cut_off && days->estate.uptime < branch->blind_until)
        return;
    branch->cut_off = !branch->cut_off;
    referee_cut_changed(&days->referee, branch);
    for (size_t i = 0; i < branch->count; i++)
        if (branch->spots[i].screen->wire->fault != fault)
            wire_suffer(branch->spots[i].screen->wire, fault);
}

static void change_service(struct days *days, struct spot *spot)
{
    /* A display that comes into service does not know of a clock that the others wait for. */
    if (!is_calm(days, spot->branch) || site_date(&days->estate.rig->site) < spot->branch->seen_at)
        return;
    spot->screen->draft.out_of_service = spot_is_in_service(spot);
    rig_reload(days->estate.rig);
    referee_service_changed(&days->referee, spot);
    days->may_crash_at = rig_now(days->estate.rig) + STORED_WITHIN;
}

/* Edits that are right before and after. The last two make the display anew. */
static void edit(struct days *days, struct spot *spot)
{
    struct entry *entry = &spot->screen->draft;
    unsigned kind = chance_below(chance_of(days), 3);
    if (kind == 0)
        entry->warning = entry->warning == 60 ? 55 : 60;
    else if (kind == 1)
        entry->names_dialect = !entry->names_dialect;
    else
        entry->respelt = spot->screen->wire->unit_count == 1 && !entry->respelt;
    referee_edited(&days->referee, spot, entry->respelt != spot->screen->entry.respelt);
    rig_reload(days->estate.rig);
    days->may_crash_at = later(days->may_crash_at, rig_now(days->estate.rig) + STORED_WITHIN);
}

/* By up to two hours or by more than a day, either way. */
static void step_clock(struct days *days)
{
    struct rig *rig = days->estate.rig;
    struct chance *chance = chance_of(days);
    sicp_date step = chance_percent(chance, 75)
                         ? chance_between(chance, 1, 2 * 3600)
                         : chance_between(chance, DAY_SECONDS, 2 * DAY_SECONDS);
    step = chance_percent(chance, 60) ? -step : step;
    if (rig_now(rig) < days->may_step_at || llabs(days->stepped + step) > 7LL * DAY_SECONDS)
        return;
    TRACE(&rig->site.stage, ANY_WIRE, "the clock steps by %lld s", (long long)step);
    rig->site.clock_offset += step;
    days->stepped += step;
    /* The agent looks at the clock with each poll. */
    days->may_crash_at = rig_now(rig) + 2 * SICP_SECOND * rig->site.poll_health + STORED_WITHIN;
    days->may_step_at = days->may_crash_at + (step < 0 ? 2 * HOUR : 0);
    days->referee.tally->steps++;
    referee_look(&days->referee);
}

/* The time until the branch next opens or closes, if that is within two hours; else zero. */
static sicp_time time_to_edge(const struct days *days, const struct branch *branch)
{
    sicp_date date = site_date(&days->estate.rig->site);
    for (sicp_date edge = date / 60 * 60 + 60; edge < date + 2 * (sicp_date)3600; edge += 60)
        if (timetable_has_edge(&branch->hours, edge - 60, edge))
            return (edge - date) * SICP_SECOND;
    return 0;
}

/* Many things come close together, or close to an edge. */
static sicp_time any_pause(const struct days *days, const struct branch *branch)
{
    struct chance *chance = chance_of(days);
    sicp_time to_edge = time_to_edge(days, branch);
    if (to_edge > MINUTE && chance_percent(chance, 50))
        return to_edge + chance_ms(chance, -30000, 90000);
    return chance_ms(chance, 0, chance_percent(chance, 35) ? 100000 : 3600000);
}

static void befall(void *context)
{
    struct days *days = context;
    struct chance *chance = chance_of(days);
    struct branch *branch = &days->estate.branches[chance_below(chance, days->estate.count)];
    struct spot *spot = &branch->spots[chance_below(chance, branch->count)];
    unsigned kind = chance_below(chance, 100);
    referee_look(&days->referee);
    schedule(days, &days->task, any_pause(days, branch));
    if (kind < 6 || (branch->cut_off && kind < 45))
        cut_or_mend(days, branch);
    else if (!days->estate.rig->engine)
        return;
    else if (kind < 38)
        override(days, branch, chance_percent(chance, 30) ? spot : NULL, kind >= 16);
    else if (kind < 55)
        touch(days, spot);
    else if (kind < 58 || (!spot_is_in_service(spot) && kind < 90))
        change_service(days, spot);
    else if (kind < 70)
        edit(days, spot);
    else if (kind < 80)
        step_clock(days);
    else
        take_agent_down(days, kind < 92);
}

static void on_heard(void *context, const struct fleet_event *event)
{
    referee_heard(&((struct days *)context)->referee, event);
}

struct run_result sites_seed(struct run_plan plan, struct sites_tally *tally)
{
    struct days *days = sicp_alloc(1, sizeof(*days));
    struct rig *rig = rig_new(plan.seed, plan.trace);
    sicp_time start = rig_now(rig);
    rig->watched = false;
    rig->hooks = (struct rig_hooks){.heard = on_heard, .context = days};
    days->task = (struct task){.run = befall, .context = days};
    days->start_task = (struct task){.run = start_agent, .context = days};
    estate_build(&days->estate, rig);
    referee_start(&days->referee, &days->estate, tally);
    start_agent(days);
    schedule(days, &days->task, any_pause(days, days->estate.branches));
    rig_run(rig, plan.minutes * MINUTE);

    struct run_result result = {.breach = rig->oracle.breach,
                                .displays = (unsigned)rig->site.screen_count,
                                .duration = rig_now(rig) - start,
                                .frames = rig->site.stage.frames,
                                .digest = rig->site.stage.digest};
    rig_free(rig);
    referee_free(&days->referee);
    free(days);
    return result;
}

void sites_print_tally(FILE *file, const struct sites_tally *tally)
{
    fprintf(file,
            "screens  %" PRIu64 " edges, %" PRIu64 " overrides, %" PRIu64 " releases: %" PRIu64
            " Sets and wake-ups\n",
            tally->edges, tally->overrides, tally->releases, tally->switched);
    fprintf(file,
            "upsets   %" PRIu64 " cuts, %" PRIu64 " steps of the clock, %" PRIu64 " restarts\n",
            tally->cuts, tally->steps, tally->restarts);
    fprintf(file, "alarms   %" PRIu64 " of sites, %" PRIu64 " of links and displays\n",
            tally->site_pages, tally->own_pages);
}
