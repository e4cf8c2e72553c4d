#include "tests/simulation/sites/referee.h"

#include <stdarg.h>

#define LOOK_PAUSE (10 * SICP_SECOND)
/* Within this a screen shows what is due: the manual's five minutes around an edge. */
#define MARGIN_SECONDS 300
#define TIME_TO_SHOW (MARGIN_SECONDS * SICP_SECOND)
/* A screen that sleeps silently cannot say that it is back, and is tried only so often. */
#define LONGEST_PAUSE (8 * MINUTE)
/* A Set may be on its way for this long when something else becomes due. */
#define UNDER_WAY (LOOK_PAUSE + 5 * SICP_SECOND)
/* The hours wait for a clock that has been set back by no more than this. */
#define SMALL_STEP_SECONDS (3 * (sicp_date)3600)
/* Frames take time on the wire, so their distance there is a little off. */
#define STAGGER_SLACK (50 * SICP_MS)

static struct rig *rig_of(const struct referee *referee)
{
    return referee->estate->rig;
}

static sicp_time age_limit(const struct referee *referee) /* in seconds */
{
    return 3 * (sicp_time)rig_of(referee)->site.poll_health + 30;
}

static void SICP_PRINTF(4, 5)
    breach(const struct referee *referee, const char *rule, uint32_t index, const char *format, ...)
{
    struct breach *found = &rig_of(referee)->oracle.breach;
    if (found->rule)
        return;
    *found = (struct breach){.rule = rule, .at = rig_now(rig_of(referee)), .index = index};
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(found->text, sizeof(found->text), format, arguments);
    va_end(arguments);
}

/* The manual's bound for an alarm to be raised, in a site where nothing answers. */
static sicp_time alarm_bound(const struct referee *referee)
{
    return (rig_of(referee)->site.delay + CONFIG_BOOT_LIMIT + 2 * age_limit(referee)) * SICP_SECOND;
}

/* The agent has to see for a whole delay that a fault is gone, so each start begins that anew. */
static bool has_run_to_clear(const struct referee *referee)
{
    return referee->estate->uptime >
           referee->started_at + (rig_of(referee)->site.delay + age_limit(referee)) * SICP_SECOND;
}

static void unsettle(const struct referee *referee, struct spot *spot, sicp_time longer)
{
    spot->settles_at = later(spot->settles_at, referee->estate->uptime + TIME_TO_SHOW + longer);
}

static void make_due(const struct referee *referee, struct spot *spot, struct showing due)
{
    TRACE(&rig_of(referee)->site.stage, ANY_WIRE, "d%u is due to show power %d, source %d",
          spot->screen->unit.index, due.power, due.source);
    /* Of two changes in a row, either earlier state may be under way. */
    bool in_a_row = referee->estate->uptime < spot->changed_at + UNDER_WAY;
    spot->earlier = (struct showing){
        in_a_row && spot->earlier.power != spot->due.power ? 0 : spot->due.power,
        in_a_row && spot->earlier.source != spot->due.source ? 0 : spot->due.source};
    spot->due = due;
    spot->changed_at = referee->estate->uptime;
    unsettle(referee, spot, 0);
}

static bool is_open(const struct branch *branch)
{
    return branch->regime != REGIME_SWITCHED || timetable_is_open(&branch->hours, branch->seen_at);
}

static bool is_blind(const struct referee *referee, const struct branch *branch)
{
    return branch->cut_off || referee->estate->uptime < branch->blind_until;
}

/* A screen whose network may go off in standby, and is cut off, passes for off. Only a site that is
 * known to be down shows otherwise. So does one that a person has switched on, while it starts in
 * silence. */
static bool may_pass_for_off(const struct referee *referee, const struct spot *spot)
{
    const struct branch *branch = spot->branch;
    bool known_down =
        branch->cut_off && referee->receiver.pages[FLEET_OF_SITE][branch->index].severity;
    const struct screen *screen = spot->screen;
    return (screen->entry.has_mac && is_blind(referee, branch) && !known_down) ||
           (screen->entry.silent_in_standby && spot->touched && unit_is_booting(&screen->unit));
}

static int32_t power_by_hours(const struct referee *referee, const struct spot *spot)
{
    if (is_open(spot->branch))
        return SICP_POWER_ON;
    return may_pass_for_off(referee, spot) ? 0 : SICP_POWER_OFF;
}

bool referee_is_calm(const struct referee *referee, const struct spot *spot)
{
    return rig_of(referee)->engine && spot_is_in_service(spot) && !spot->branch->cut_off &&
           referee->estate->uptime >= spot->settles_at;
}

void referee_override(struct referee *referee, struct spot *spot, int32_t source, unsigned seconds)
{
    if (!spot->override) {
        spot->before = spot->due;
        /* One that is silent in standby cannot show that it is on while it starts or is cut off. */
        if (spot->screen->entry.silent_in_standby &&
            (is_blind(referee, spot->branch) || unit_is_booting(&spot->screen->unit)))
            spot->before.power = 0;
    }
    spot->override = source;
    spot->override_ends_at = seconds ? rig_now(rig_of(referee)) + seconds * SICP_SECOND : 0;
    make_due(referee, spot, (struct showing){SICP_POWER_ON, source});
    referee->tally->overrides++;
}

void referee_release(struct referee *referee, struct spot *spot)
{
    const struct branch *branch = spot->branch;
    struct showing due = spot->before;
    if (!spot->override)
        return;
    if (branch->regime != REGIME_FREE)
        due.power = power_by_hours(referee, spot);
    else if (due.power == SICP_POWER_OFF && may_pass_for_off(referee, spot))
        due.power = 0;
    if (branch->source && is_open(branch))
        due.source = branch->source;
    spot->override = 0;
    spot->override_ends_at = 0;
    make_due(referee, spot, due);
    referee->tally->releases++;
}

void referee_touched(struct referee *referee, struct spot *spot, size_t id, int32_t value)
{
    bool sleeps = spot->screen->entry.silent_in_standby;
    if (sleeps && spot->override && id == SICP_POWER && value == SICP_POWER_OFF)
        spot->due.source = spot->override;
    /* It is silent in standby, so to the agent its site is still cut off, and an edge may be owed.
     */
    if (sleeps && id == SICP_POWER && !is_open(spot->branch) &&
        referee->receiver.pages[FLEET_OF_SITE][spot->branch->index].severity)
        value = 0;
    make_due(referee, spot,
             id == SICP_POWER ? (struct showing){value, spot->due.source}
                              : (struct showing){spot->due.power, value});
    spot->touched = true;
}

void referee_edited(struct referee *referee, struct spot *spot, bool moved)
{
    if (moved && spot->override)
        make_due(referee, spot, (struct showing){SICP_POWER_ON, spot->override});
    unsettle(referee, spot, 0);
}

/* A display that comes back into service is a new one to its hours, and has no override. */
void referee_service_changed(struct referee *referee, struct spot *spot)
{
    const struct unit *unit = &spot->screen->unit;
    struct showing due = {unit_value(unit, SICP_POWER), unit_value(unit, SICP_SOURCE)};
    if (spot->branch->regime == REGIME_SWITCHED && spot_is_in_service(spot))
        due.power = power_by_hours(referee, spot);
    spot->override = 0;
    spot->override_ends_at = 0;
    make_due(referee, spot, due);
}

void referee_cut_changed(struct referee *referee, struct branch *branch)
{
    sicp_time uptime = referee->estate->uptime;
    branch->blind_until =
        uptime + alarm_bound(referee) + (branch->has_sleepers ? LONGEST_PAUSE : 0);
    if (branch->cut_off) {
        branch->cut_at = uptime;
        branch->pages = 0;
        referee->tally->cuts++;
    }
    for (struct spot *spot = branch->spots; spot < branch->spots + branch->count; spot++) {
        struct showing due = spot->due;
        /* An override is sent again to a display that the agent has lost, which it may not have. */
        if (spot->override)
            due = (struct showing){due.power == SICP_POWER_ON ? due.power : 0,
                                   due.source == spot->override ? due.source : 0};
        if (due.power == SICP_POWER_OFF && unit_is_on(&spot->screen->unit) && branch->cut_off &&
            may_pass_for_off(referee, spot))
            due.power = 0;
        make_due(referee, spot, due);
        unsettle(referee, spot, spot->screen->entry.silent_in_standby ? LONGEST_PAUSE : 0);
    }
}

/* A release that has yet to reach its display gives it the source that is expected by then. */
static int32_t source_at_edge(const struct spot *spot)
{
    const struct branch *branch = spot->branch;
    if (!branch->source || !is_open(branch) || spot->due.source == branch->source)
        return spot->due.source;
    return 0;
}

static void follow_hours(struct referee *referee, struct branch *branch)
{
    sicp_date seen_at = branch->seen_at, date = site_date(&rig_of(referee)->site);
    if (date < seen_at && seen_at - date <= SMALL_STEP_SECONDS)
        return;
    branch->seen_at = date;
    if (branch->regime != REGIME_SWITCHED ||
        (seen_at && timetable_is_open(&branch->hours, seen_at) == is_open(branch) &&
         !timetable_has_edge(&branch->hours, seen_at, date)))
        return;
    for (struct spot *spot = branch->spots; spot < branch->spots + branch->count; spot++) {
        if (spot->override || !spot_is_in_service(spot))
            continue;
        make_due(referee, spot,
                 (struct showing){power_by_hours(referee, spot), source_at_edge(spot)});
        referee->tally->edges++;
    }
}

/* Whether what is due on it is against what is expected, as after a person's doing. */
static bool is_due_to_be_faulty(const struct spot *spot)
{
    const struct branch *branch = spot->branch;
    struct showing expected = {SICP_POWER_ON, spot->override};
    if (!spot->override && is_open(branch))
        expected =
            (struct showing){branch->regime == REGIME_FREE ? 0 : SICP_POWER_ON, branch->source};
    else if (!spot->override)
        expected = (struct showing){branch->wants_off ? SICP_POWER_OFF : 0, 0};
    return (expected.power && spot->due.power != expected.power) ||
           (expected.source && spot->due.source != expected.source);
}

static void judge_spot(struct referee *referee, struct spot *spot)
{
    const struct unit *unit = &spot->screen->unit;
    const struct page *page = &referee->receiver.pages[FLEET_OF_DISPLAY][unit->index];
    struct showing shown = {unit_value(unit, SICP_POWER), unit_value(unit, SICP_SOURCE)};
    if (spot->override_ends_at && rig_now(rig_of(referee)) >= spot->override_ends_at)
        referee_release(referee, spot);
    /* A fault lasts until the screen has been put right, which a cut puts off. */
    bool lingers = referee->estate->uptime < spot->faulty_until && !referee_is_calm(referee, spot);
    if (spot_is_in_service(spot) && (is_due_to_be_faulty(spot) || lingers))
        spot->faulty_until = referee->estate->uptime + alarm_bound(referee);
    if (!referee_is_calm(referee, spot))
        return;
    referee->tally->looks++;
    bool opens_soon =
        !is_open(spot->branch) &&
        timetable_is_open(&spot->branch->hours, spot->branch->seen_at + MARGIN_SECONDS);
    if ((spot->due.power && shown.power != spot->due.power && !(opens_soon && unit_is_on(unit))) ||
        (spot->due.source && shown.source != spot->due.source && unit_is_on(unit)))
        breach(referee, "wrong state", unit->index, "power %d and source %d, but %d and %d are due",
               shown.power, shown.source, spot->due.power, spot->due.source);
    bool shows = unit_is_on(unit) && shown.source == spot->override;
    enum fleet_override_state state = fleet_override_state(rig_view(rig_of(referee), spot->screen));
    if (state != (!spot->override ? OVERRIDE_NONE
                  : shows         ? OVERRIDE_SHOWING
                                  : OVERRIDE_NOT_SHOWING))
        breach(referee, "override untrue", unit->index, "its state is %d", state);
    if (page->severity && referee->estate->uptime > spot->faulty_until + TIME_TO_SHOW &&
        !is_blind(referee, spot->branch) && has_run_to_clear(referee))
        breach(referee, "not cleared", unit->index, "ground %d", page->ground);
}

static void judge_branch(const struct referee *referee, const struct branch *branch)
{
    sicp_time uptime = referee->estate->uptime;
    bool paged = referee->receiver.pages[FLEET_OF_SITE][branch->index].severity;
    if (branch->cut_off && !branch->has_sleepers && branch_in_service(branch) > 1 && !paged &&
        uptime > branch->cut_at + alarm_bound(referee))
        breach(referee, "not raised", branch->index, "the site is cut off");
    if (paged && !branch->has_sleepers && !is_blind(referee, branch) && has_run_to_clear(referee))
        breach(referee, "not cleared", branch->index, "the site is back");
}

void referee_look(struct referee *referee)
{
    struct estate *estate = referee->estate;
    sicp_time now = rig_now(estate->rig), passed = now - referee->looked_at;
    referee->looked_at = now;
    if (!estate->rig->engine)
        return;
    estate->uptime += passed;
    for (struct branch *branch = estate->branches; branch < estate->branches + estate->count;
         branch++) {
        follow_hours(referee, branch);
        for (size_t i = 0; i < branch->count; i++)
            judge_spot(referee, &branch->spots[i]);
        judge_branch(referee, branch);
    }
}

static void look_again(void *context)
{
    struct referee *referee = context;
    referee_look(referee);
    agenda_set(&rig_of(referee)->site.stage.agenda, &referee->task,
               referee->looked_at + LOOK_PAUSE);
}

static bool fits(int32_t value, int32_t due)
{
    return !due || value == due;
}

static bool was_asked(const struct referee *referee, const struct spot *spot, size_t id,
                      int32_t value)
{
    bool under_way = referee->estate->uptime < spot->changed_at + UNDER_WAY;
    if (id == SICP_POWER)
        return fits(value, spot->due.power) || (under_way && fits(value, spot->earlier.power));
    return fits(value, spot->due.source) || (under_way && fits(value, spot->earlier.source));
}

/* A screen that is told twice, as when it has not heard, counts once. */
static void judge_stagger(const struct referee *referee, struct spot *spot)
{
    struct branch *branch = spot->branch;
    sicp_time now = rig_now(rig_of(referee));
    bool is_repeat = spot->told_on_at > spot->screen->unit.switched_at;
    if (unit_is_on(&spot->screen->unit) || is_repeat)
        return;
    if (branch->switched_on_at &&
        now + STAGGER_SLACK < branch->switched_on_at + branch->stagger_ms * SICP_MS)
        breach(referee, "not staggered", spot->screen->unit.index, "%.1f s after the one before",
               seconds(now - branch->switched_on_at));
    branch->switched_on_at = spot->told_on_at = now;
    spot->touched = false;
}

static void judge_change(struct referee *referee, const struct unit *unit,
                         struct sicp_change change)
{
    referee_look(referee);
    struct spot *spot = estate_spot(referee->estate, unit->index);
    if (!was_asked(referee, spot, change.id, change.value))
        breach(referee, "not asked for", unit->index, "%s", words_of_change(change).text);
    if (change.id == SICP_POWER && change.value == SICP_POWER_ON)
        judge_stagger(referee, spot);
    bool is_fresh = referee->estate->uptime < spot->changed_at + UNDER_WAY &&
                    spot->earlier.power != SICP_POWER_ON;
    if (change.id == SICP_POWER && change.value == SICP_POWER_OFF && unit_is_on(unit) &&
        !is_fresh && !fits(unit_value(unit, SICP_SOURCE), spot->due.source))
        breach(referee, "out of order", unit->index, "off before its source is back");
    referee->tally->switched++;
}

static void on_sent(void *context, const struct unit *unit, const struct order *order)
{
    struct referee *referee = context;
    const struct spot *spot = estate_spot(referee->estate, unit->index);
    /* A frame in a neighbour's framing may read as anything. */
    if (!spot_is_in_service(spot) && order->command && !order->misformed)
        breach(referee, "not left alone", unit->index, "it is out of service");
    for (size_t i = 0; order->is_set && i < order->count; i++)
        if (order->changes[i].id == SICP_POWER || order->changes[i].id == SICP_SOURCE)
            judge_change(referee, unit, order->changes[i]);
}

static void on_woken(void *context, const struct unit *unit)
{
    judge_change(context, unit, (struct sicp_change){SICP_POWER, 1, SICP_POWER_ON});
}

void referee_starting(struct referee *referee)
{
    referee->started_at = referee->estate->uptime;
    struct estate *estate = referee->estate;
    referee->looked_at = rig_now(estate->rig);
    estate->rig->site.tap =
        (struct wire_tap){.sent = on_sent, .woken = on_woken, .context = referee};
    for (struct branch *branch = estate->branches; branch < estate->branches + estate->count;
         branch++) {
        branch->switched_on_at = 0;
        for (size_t i = 0; i < branch->count; i++)
            unsettle(referee, &branch->spots[i], 0);
    }
}

static bool has_faulty_spot(const struct referee *referee, const struct branch *branch)
{
    for (size_t i = 0; i < branch->count; i++)
        if (referee->estate->uptime < branch->spots[i].faulty_until)
            return true;
    return false;
}

/* Screens that sleep silently give a cut no one face: it shows in each only when that should be on,
 * and all of them switched off by hand look like a cut. */
static void judge_raised(struct referee *referee, const struct fleet_event *event)
{
    struct estate *estate = referee->estate;
    bool of_site = event->subject == FLEET_OF_SITE;
    const struct spot *spot = of_site ? NULL : estate_spot(estate, event->index);
    struct branch *branch =
        spot ? spot->branch : &estate->branches[event->index - FIRST_SITE_INDEX];
    bool blind = is_blind(referee, branch);
    *(of_site ? &referee->tally->site_pages : &referee->tally->own_pages) += 1;
    if (of_site && blind && !branch->has_sleepers && branch->pages++ > 0)
        breach(referee, "raised twice", event->index, "for one cut");
    if (spot ? estate->uptime < spot->faulty_until ||
                   (blind && (branch->has_sleepers || branch_in_service(branch) == 1))
             : blind || (branch->has_sleepers && has_faulty_spot(referee, branch)))
        return;
    breach(referee, blind ? "site alarm split" : "false alarm", event->index, "%s",
           event->texts[2]);
}

void referee_heard(struct referee *referee, const struct fleet_event *event)
{
    if (event->kind == FLEET_AGENT_STARTED)
        referee->receiver.expects_repeats = false;
    if (!event->subject)
        return;
    bool is_news = !receiver_has_heard(&referee->receiver, event);
    const char *rule = receiver_take_alarm(&referee->receiver, event);
    if (rule)
        breach(referee, rule, event->index, "notification %u", event->alarm_number);
    if (is_news && event->kind == FLEET_ALARM_RAISED)
        judge_raised(referee, event);
}

void referee_start(struct referee *referee, struct estate *estate, struct sites_tally *tally)
{
    *referee = (struct referee){
        .estate = estate, .tally = tally, .task = {.run = look_again, .context = referee}};
    receiver_init(&referee->receiver, FIRST_SITE_INDEX + BRANCHES_MAX);
    look_again(referee);
}

void referee_free(struct referee *referee)
{
    receiver_free(&referee->receiver);
}
