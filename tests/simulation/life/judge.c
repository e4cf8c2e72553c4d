#include "tests/simulation/life/judge.h"

#include <stdarg.h>
#include <stdlib.h>

#define LOOK_EVERY (5 * SICP_SECOND)
/* A notification may wait for the state file, and this long covers that and one look. */
#define IN_FLIGHT (12 * SICP_SECOND)
/* A command that is refused in so many polls, and was never answered, rests for so many. */
#define POLLS_TO_SEEM_UNSUPPORTED 12
#define POLLS_OF_REST 60
#define TIME_TO_SETTLE (15 * SICP_SECOND)
/* Transitions in a row share boot_limit and this. */
#define SHARED_BEYOND_START (60 * SICP_SECOND)

static struct rig *rig_of(const struct judge *judge)
{
    return judge->town->rig;
}

static sicp_time delay_of(const struct judge *judge)
{
    return rig_of(judge)->site.delay * SICP_SECOND;
}

SICP_PRINTF(4, 5)
static void breach(struct judge *judge, uint32_t index, const char *rule, const char *format, ...)
{
    struct rig *rig = rig_of(judge);
    struct breach *first = &rig->oracle.breach;
    if (first->rule)
        return;
    *first = (struct breach){rule, rig_now(rig), index,
                             index ? site_screen(&rig->site, index)->wire->number : ANY_WIRE, ""};
    va_list args;
    va_start(args, format);
    vsnprintf(first->text, sizeof(first->text), format, args);
    va_end(args);
}

static struct subject *subject_of(const struct judge *judge, enum fleet_subject kind,
                                  uint32_t index)
{
    struct dossier *dossier = &judge->dossiers[index];
    return kind == FLEET_OF_LINK ? &dossier->link : &dossier->display;
}

/* Whether the manager has had time to hear all that the agent has to say. */
static bool is_up_to_date(const struct judge *judge)
{
    return judge->open_since != SICP_NEVER && judge->looked_at >= judge->open_since + IN_FLIGHT;
}

static void demand_alarms(struct judge *judge, enum fleet_subject kind, uint32_t index)
{
    const struct prospect *prospect = &subject_of(judge, kind, index)->prospect;
    const struct page *page = &judge->receiver.pages[kind][index];
    char key[FLEET_KEY_SIZE];
    if (page->severity && !prospect->unwell.began_at)
        breach(judge, index, "not cleared", "%s is still raised",
               fleet_alarm_key(kind, index, key));
    if (judge->looked_at < judge->limited_until + IN_FLIGHT)
        return;
    for (enum level level = page->severity ? level_of(page->severity) + 1 : 0; level < LEVELS;
         level++)
        if (prospect_is_due(prospect, level, delay_of(judge)))
            breach(judge, index, "not raised", "%s has been %s beyond the bound",
                   fleet_alarm_key(kind, index, key), grounds_worst(prospect->truth.must)->label);
}

static void demand_changes(struct judge *judge, struct dossier *dossier)
{
    const struct prospect *prospect = &dossier->display.prospect;
    const struct unit *unit = &dossier->place->screen->unit;
    bool reports_signal = unit_value(unit, SICP_SOURCE) != unit->habits.player_input &&
                          judge->looked_at > unit->input_at + dossier->display.lag;
    const char *left = NULL;
    /* No value of the signal could tell of a removal. */
    dossier->changes.no_signal &= prospect->truth.exists;
    if (!prospect->truth.exists && prospect->unseen_for >= delay_of(judge) + IN_FLIGHT)
        left = changes_left(&dossier->changes, false);
    else if (prospect->sound_for >= dossier->display.lag &&
             judge->looked_at >= dossier->changed_at + dossier->display.lag)
        left = changes_left(&dossier->changes, reports_signal);
    if (left)
        breach(judge, unit->index, "not ended", "%s was announced, and its end was not", left);
}

static void demand(struct judge *judge)
{
    const struct site *site = &rig_of(judge)->site;
    for (uint32_t index = 1; index <= site->screen_count; index++) {
        if (site->style != CONFIG_STYLE_CHANGES) {
            demand_alarms(judge, FLEET_OF_DISPLAY, index);
            demand_alarms(judge, FLEET_OF_LINK, index);
        }
        demand_changes(judge, &judge->dossiers[index]);
    }
    if (judge->awaits_start)
        breach(judge, 0, "no sign of life", "the start was not announced");
    if (site->heartbeat && judge->looked_at > later(judge->heartbeat_at, judge->open_since) +
                                                  site->heartbeat * SICP_SECOND + IN_FLIGHT)
        breach(judge, 0, "no sign of life", "a heartbeat is overdue");
}

static void advance(struct subject *subject, struct truth truth, struct lapse lapse, bool running)
{
    struct prospect *prospect = &subject->prospect;
    bool sound = !prospect->unwell.began_at;
    lapse.lag = subject->lag = sound ? lapse.lag : later(subject->lag, lapse.lag);
    lapse.age_limit = subject->age_limit =
        sound ? lapse.age_limit : later(subject->age_limit, lapse.age_limit);
    if (lapse.length)
        prospect_pass(prospect, &lapse);
    if (running)
        prospect_take(prospect, truth, &lapse);
}

static void note_known_unit(struct dossier *dossier)
{
    struct place *place = dossier->place;
    const struct unit *unit = &place->screen->unit;
    sicp_time lag = dossier->display.lag;
    if (!place->screen->entry.listed)
        place->known_unit = 0;
    else if (place->shop->rig->engine && dossier->display.prospect.sound_for >= lag &&
             stage_now(unit->stage) >= unit->made_at + lag)
        place->known_unit = unit->serial_number;
    place->lit_for_agent = place->known_unit == unit->serial_number &&
                           (place->lit_for_agent || dossier->display.prospect.sound_for >= lag);
    if (place->known_unit != unit->serial_number && unit_value(unit, SICP_FREEZE) == SICP_ON)
        place->found_frozen = unit->serial_number;
}

static void note_boot(struct dossier *dossier)
{
    struct place *place = dossier->place;
    const struct unit *unit = &place->screen->unit;
    /* A loss ends the excuse of a start, and the display returns with only the time to settle. */
    if (unit_is_booting(unit) && place->shop->fault)
        place->upset_until = unit->booted_at;
    if (!unit_is_on(unit) || unit->booted_at == dossier->booted_at)
        return;
    dossier->booted_before = dossier->booted_at;
    dossier->booted_at = unit->booted_at;
}

static void note_refused_backlight(struct place *place, sicp_time now)
{
    sicp_time period = place->shop->rig->site.poll_health * SICP_SECOND;
    if (!(place->ailments & AIL_NO_BACKLIGHT))
        place->backlight_refused_from = 0;
    else if (place->backlight_refused_from &&
             now >= place->backlight_refused_from + POLLS_TO_SEEM_UNSUPPORTED * period)
        place->backlight_rests_until = now + POLLS_OF_REST * period;
}

/* A start of the agent, or another address or dialect, makes it begin afresh with a display. */
static void note_fresh_start(struct dossier *dossier, bool starting, sicp_time now)
{
    const struct entry *entry = &dossier->place->screen->entry, *old = &dossier->entry;
    /* A unit in standby need not give its serial code, so the last one that it gave is judged. */
    if (entry->serial_number != old->serial_number)
        dossier->display.prospect.seen &= ~GROUND_BIT(GROUND_WRONG_UNIT);
    dossier->entry.serial_number = entry->serial_number;
    if (!starting && entry->listed == old->listed && entry->respelt == old->respelt &&
        entry->names_dialect == old->names_dialect)
        return;
    /* At another address it may be another unit, which need not have a sensor. */
    if (entry->respelt != old->respelt) {
        dossier->place->known_unit = 0;
        dossier->display.prospect.sound_for = 0;
        dossier->display.prospect.seen &= ~GROUND_BIT(GROUND_WRONG_UNIT);
    }
    /* One that is new has not been lost in its hours, so at night its link no longer seems dead. */
    const struct shop *shop = dossier->place->shop;
    struct dossier *first = dossier - (dossier->place - shop->places);
    for (size_t i = 0; i < shop->count && entry->listed && !old->listed; i++)
        first[i].link.prospect.lost_in_hours = false;
    if (starting && dossier->place->ailments & AIL_NO_SERIAL_CODE)
        dossier->place->known_unit = 0;
    dossier->entry = *entry;
    dossier->place->lit_for_agent = false;
    dossier->place->backlight_refused_from = now;
    if (starting)
        dossier->place->backlight_rests_until = 0;
    dossier->place->watched_since = now + dossier->display.age_limit;
    dossier->display.prospect.steady_for = 0;
}

/* After the silence of a dead link, a start or a change of source, a display may have one try left.
 * Whether it has just lost its reply to that. */
static bool loses_last_try(const struct unit *unit, const struct lapse *lapse)
{
    sicp_time lost_at = unit->reply_lost_at;
    return lost_at && lost_at >= lapse->now - lapse->length &&
           (lapse->behind_link || lost_at < unit->booted_at + lapse->age_limit ||
            (unit->habits.switch_silence && lost_at < unit->input_at + IN_FLIGHT));
}

static void look_at_shop(struct judge *judge, const struct shop *shop, struct lapse lapse)
{
    struct dossier *dossiers = &judge->dossiers[shop->places->screen->unit.index];
    for (size_t i = 0; i < shop->count; i++) {
        note_fresh_start(&dossiers[i], false, lapse.now);
        note_refused_backlight(dossiers[i].place, lapse.now);
        note_boot(&dossiers[i]);
    }
    struct truth members[SHOP_PLACES_MAX], link = truth_of_shop(shop, members);
    sicp_time boot_limit = shop->places->screen->entry.boot_limit * SICP_SECOND;
    struct lapse of_link = lapse;
    for (size_t i = 0; i < shop->count; i++)
        lapse.behind_link |= dossiers[i].link.prospect.possible != 0;
    /* With another first display the link has another key, and is as dead as it was. */
    link.may |= lapse.behind_link && link.silent ? UNREACHABLE : 0;
    for (size_t i = 0; i < shop->count; i++) {
        const struct display_view *view =
            shop->rig->engine ? rig_view(shop->rig, shop->places[i].screen) : NULL;
        lapse.age_limit = view ? view->age_limit : dossiers[i].display.age_limit;
        lapse.lag = boot_limit + 2 * lapse.age_limit;
        of_link.lag = later(of_link.lag, lapse.lag);
        if (members[i].exists && loses_last_try(&shop->places[i].screen->unit, &lapse))
            members[i].may |= truth_of_silence(&shop->places[i]);
        advance(&dossiers[i].display, members[i], lapse, judge->running);
        note_known_unit(&dossiers[i]);
    }
    for (size_t i = 0; i < shop->count && shop->count > 1; i++) {
        advance(&dossiers[i].link, members[i].exists ? link : (struct truth){0}, of_link,
                judge->running);
        if (members[i].exists)
            link = (struct truth){0};
    }
}

void judge_look(struct judge *judge)
{
    struct rig *rig = rig_of(judge);
    sicp_time now = rig_now(rig);
    struct lapse lapse = {.now = now,
                          .length = judge->running ? now - judge->looked_at : 0,
                          .delay = delay_of(judge),
                          .heard_to = judge->heard_to};
    judge->looked_at = now;
    judge->running = rig->engine != NULL;
    if (!judge->running || rig->snmpd_away)
        judge->open_since = SICP_NEVER;
    else if (judge->open_since == SICP_NEVER)
        judge->open_since = now;
    for (size_t i = 0; i < judge->town->count; i++)
        look_at_shop(judge, &judge->town->shops[i], lapse);
    if (!is_up_to_date(judge))
        return;
    judge->heard_to = now - IN_FLIGHT;
    judge->receiver.expects_repeats = false;
    demand(judge);
}

static void keep_looking(void *context)
{
    struct judge *judge = context;
    judge_look(judge);
    agenda_set(&rig_of(judge)->site.stage.agenda, &judge->task, judge->looked_at + LOOK_EVERY);
}

void judge_starting(struct judge *judge)
{
    for (uint32_t index = 1; index <= rig_of(judge)->site.screen_count; index++) {
        struct dossier *dossier = &judge->dossiers[index];
        note_fresh_start(dossier, true, rig_now(rig_of(judge)));
        prospect_restart(&dossier->display.prospect, judge->crashed, dossier->display.age_limit);
        prospect_restart(&dossier->link.prospect, judge->crashed, dossier->display.age_limit);
    }
    judge->crashed = false;
    judge->awaits_start = true;
    judge->tally.starts++;
}

void judge_crashed(struct judge *judge)
{
    judge_look(judge);
    judge->crashed = judge->receiver.expects_repeats = true;
    judge->tally.crashes++;
}

/* GROUNDS if the number is that of none, or does not go with the subject and the severity. */
static enum fleet_ground ground_of(const struct fleet_event *event)
{
    if (event->subject == FLEET_OF_LINK)
        return event->numbers[0] == FLEET_ALARM_LINK_DOWN && event->numbers[1] == FLEET_CRITICAL
                   ? GROUND_UNREACHABLE
                   : GROUNDS;
    enum fleet_ground ground = 0;
    while (ground < GROUNDS && ((int32_t)ground_row(ground)->alarm != event->numbers[0] ||
                                (int32_t)ground_row(ground)->severity != event->numbers[1]))
        ground++;
    return ground;
}

static void tally_raised(struct judge *judge, const struct fleet_event *event,
                         enum fleet_ground ground)
{
    const struct subject *subject = subject_of(judge, event->subject, event->index);
    struct life_tally *tally = &judge->tally;
    size_t row = event->subject == FLEET_OF_LINK ? TALLY_LINK : ground;
    sicp_time shown_for = subject->prospect.shown_for[ground], took = shown_for - delay_of(judge);
    tally->raised[row]++;
    if (!is_up_to_date(judge) || rig_of(judge)->site.notices_per_minute)
        return;
    if (seconds(took) > tally->slowest[row])
        tally->slowest[row] = seconds(took);
    if (seconds(took) / seconds(subject->lag) > tally->slowest_share[row])
        tally->slowest_share[row] = seconds(took) / seconds(subject->lag);
}

/* `before` is the severity with which it was raised before, or zero. */
static void judge_raised(struct judge *judge, const struct fleet_event *event,
                         enum fleet_health before)
{
    struct prospect *prospect = &subject_of(judge, event->subject, event->index)->prospect;
    judge_look(judge);
    enum fleet_ground ground = ground_of(event);
    sicp_time since = (event->since - WORLD_EPOCH) * SICP_SECOND;
    sicp_time latest_start = prospect->sure_since;
    const char *cause = event->texts[2];
    uint32_t index = event->index;
    judge->tally.raised_again += before != 0;
    if (judge->ordinary || prospect->unwell_at < judge->heard_to)
        breach(judge, index, "false alarm", "nothing is wrong, but: %s", cause);
    else if (ground == GROUNDS || prospect->ground_at[ground] < judge->heard_to)
        breach(judge, index, "wrong ground", "%d is not what is wrong: %s", event->numbers[0],
               cause);
    else if (prospect->raise_at[before ? level_of(before) + 1 : LEVEL_UNKNOWN] < judge->heard_to)
        breach(judge, index, "raised early", "it cannot have lasted for the delay: %s", cause);
    else if (!before && (since + IN_FLIGHT < prospect->earliest_start ||
                         since > (latest_start ? latest_start : judge->looked_at + LOOK_EVERY)))
        breach(judge, index, "wrong start", "it is given as %.0f, and the fault began at %.0f",
               seconds(since), seconds(prospect->earliest_start));
    else
        tally_raised(judge, event, ground);
    /* A rise has to last for the delay from here. */
    for (enum level level = level_of((enum fleet_health)event->numbers[1]) + 1; level < LEVELS;
         level++)
        prospect->surely[level].lasted = 0;
    if (ground < GROUNDS && is_up_to_date(judge) && prospect->shown_for[ground] >= delay_of(judge))
        prospect->seen |= prospect->truth.must & GROUND_BIT(ground);
}

static void judge_cleared(struct judge *judge, const struct fleet_event *event)
{
    struct prospect *prospect = &subject_of(judge, event->subject, event->index)->prospect;
    if (prospect->flickered_at && prospect->flickered_at + delay_of(judge) >= judge->heard_to)
        prospect_forget(prospect);
    else if (prospect->clear_at < judge->heard_to)
        breach(judge, event->index, "cleared early", "the fault has not been gone for the delay");
}

static void hear_alarm(struct judge *judge, const struct fleet_event *event)
{
    struct receiver *receiver = &judge->receiver;
    bool repeat = receiver_has_heard(receiver, event);
    enum fleet_health before = receiver->pages[event->subject][event->index].severity;
    const char *rule = receiver_take_alarm(receiver, event);
    judge->tally.repeats += repeat;
    judge->tally.cleared += !repeat && event->kind == FLEET_ALARM_CLEARED;
    if (rule)
        breach(judge, event->index, rule, "notification %u does not fit those before it",
               event->alarm_number);
    else if (!repeat && event->kind == FLEET_ALARM_RAISED)
        judge_raised(judge, event, before);
    else if (!repeat)
        judge_cleared(judge, event);
}

/* The count is that of the table of alarms, which has those too that are not raised yet. */
static void hear_count(struct judge *judge, const struct fleet_event *event)
{
    const struct receiver *receiver = &judge->receiver;
    size_t open = engine_view(rig_of(judge)->engine)->alarm_count;
    bool waited = event->queue.at < rig_now(rig_of(judge));
    if (event->kind == FLEET_AGENT_STARTED && !judge->awaits_start)
        breach(judge, 0, "repeated", "the start is announced again");
    if (event->alarm_number != receiver->number || (!waited && (size_t)event->numbers[0] != open))
        breach(judge, 0, "wrong count", "%d alarms and number %u, in place of %zu and %u",
               event->numbers[0], event->alarm_number, open, receiver->number);
    judge->awaits_start &= event->kind != FLEET_AGENT_STARTED;
    judge->tally.heartbeats += event->kind == FLEET_HEARTBEAT;
    judge->heartbeat_at = rig_now(rig_of(judge));
}

void judge_heard(struct judge *judge, const struct fleet_event *event)
{
    const struct site *site = &rig_of(judge)->site;
    if (site->notices_per_minute)
        judge->limited_until = later(judge->limited_until, stage_now(&site->stage)) +
                               MINUTE / site->notices_per_minute;
    if (event_tells_fault(event->kind) && !(event->texts[0] && *event->texts[0]))
        breach(judge, event->index, "no name", "notification %d does not name its subject",
               event->kind);
    if (event->kind == FLEET_AGENT_STARTED || event->kind == FLEET_HEARTBEAT) {
        hear_count(judge, event);
    } else if (event->subject
                   ? site->style == CONFIG_STYLE_CHANGES
                   : site->style == CONFIG_STYLE_ALARMS && event->kind < FLEET_REPLACED) {
        breach(judge, event->index, "wrong style", "notification %d is not of it", event->kind);
    } else if (event->subject) {
        hear_alarm(judge, event);
    } else if (event->kind != FLEET_HELD_BACK) {
        changes_take(&judge->dossiers[event->index].changes, event);
        judge->dossiers[event->index].changed_at = stage_now(&site->stage);
    }
}

/* It was restarted before it had settled, and the two starts have used up the time they share. */
static bool outlasts_its_excuse(const struct dossier *dossier, sicp_time now)
{
    const struct screen *screen = dossier->place->screen;
    sicp_time boot = screen->unit.habits.boot;
    sicp_time shared = screen->entry.boot_limit * SICP_SECOND + SHARED_BEYOND_START;
    return dossier->booted_at - boot <= dossier->booted_before + TIME_TO_SETTLE + IN_FLIGHT &&
           now >= dossier->booted_before - boot + shared &&
           now < dossier->booted_at + TIME_TO_SETTLE;
}

/* Whether the agent has no way to tell that the display is only starting, or switching. */
static bool looks_faulty(const struct dossier *dossier, sicp_time now)
{
    const struct place *place = dossier->place;
    const struct unit *unit = &place->screen->unit;
    /* It switches or comes on as the agent first reads it. */
    sicp_time changed_at = later(unit->input_at, unit->booted_at);
    sicp_time age_limit = dossier->display.age_limit;
    bool switches = changed_at + age_limit + IN_FLIGHT > place->watched_since &&
                    changed_at <= now && now < place->watched_since;
    /* It has changed and changed back between two polls, or gone off between two Gets. */
    switches |= now < place->hurried_at + 2 * IN_FLIGHT ||
                (!unit_is_on(unit) && now < unit->switched_at + 2 * SICP_SECOND);
    /* A display that is new has one try. */
    bool is_new = !place->known_unit && now < place->watched_since;
    bool is_found_late = (now >= place->unaided_until && now < place->unaided_until + IN_FLIGHT) ||
                         (is_new && now < unit->reply_lost_at + IN_FLIGHT);
    return dossier->display.prospect.possible || is_found_late || switches;
}

/* A display that is yet to be read has not left ok. */
static void tally_health(void *context)
{
    struct judge *judge = context;
    struct rig *rig = rig_of(judge);
    for (uint32_t index = 1; rig->engine && index <= rig->site.screen_count; index++) {
        struct dossier *dossier = &judge->dossiers[index];
        const struct display_view *view = rig_view(rig, dossier->place->screen);
        bool was_unwell = dossier->is_unwell;
        dossier->is_unwell = view && view->since;
        if (was_unwell || !dossier->is_unwell)
            continue;
        judge_look(judge);
        for (enum fleet_ground ground = 0; ground < GROUNDS; ground++)
            judge->tally.left_ok[ground] += ground_row(ground) == grounds_worst(view->grounds);
        if (!looks_faulty(dossier, judge->looked_at) &&
            !outlasts_its_excuse(dossier, judge->looked_at))
            breach(judge, index, "left ok", "nothing is wrong, but: %s", view->reason);
    }
}

void judge_logged(struct judge *judge)
{
    if (judge->ordinary)
        agenda_set(&rig_of(judge)->site.stage.agenda, &judge->tally_task, 0);
}

void judge_init(struct judge *judge, struct town *town, bool ordinary)
{
    struct site *site = &town->rig->site;
    *judge = (struct judge){.town = town,
                            .ordinary = ordinary,
                            .dossiers = sicp_alloc(site->screen_count + 1, sizeof(struct dossier)),
                            .task = {.run = keep_looking, .context = judge},
                            .tally_task = {.run = tally_health, .context = judge},
                            .heard_to = stage_now(&site->stage),
                            .open_since = SICP_NEVER};
    receiver_init(&judge->receiver, site->screen_count);
    for (struct shop *shop = town->shops; shop < town->shops + town->count; shop++)
        for (size_t i = 0; i < shop->count; i++)
            judge->dossiers[shop->places[i].screen->unit.index].place = &shop->places[i];
    agenda_set(&site->stage.agenda, &judge->task, 0);
}

void judge_free(struct judge *judge)
{
    receiver_free(&judge->receiver);
    free(judge->dossiers);
}
