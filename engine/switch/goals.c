#include "engine/switch/goals.h"

#include "engine/common/cause.h"
#include "engine/display/cache.h"
#include "engine/write/batch.h"
#include "engine/write/outcome.h"
#include "engine/write/rules.h"
#include "engine/write/stagger.h"
#include "protocol/effect.h"

/* The `asker` of the agent's own writes. No client has this number. */
#define OWN_ASKER UINT64_MAX
/* The pause after a write that did not get through doubles, up to the longest. */
#define FIRST_PAUSE (15 * SICP_SECOND)
#define DOUBLINGS_MAX 5
/* A display that answers gets this many writes. One that does not is tried until it does. */
#define TRIES_WHILE_UP 3
#define NO_GOAL SICP_KNOWN_END
/* The memory is stored on another thread, which cannot wake a scheduler. */
#define STORING_TICK (100 * SICP_MS)

/* No screen is switched off just before it opens. */
static bool is_too_late(const struct goals *goals)
{
    const struct display *display = goals->display;
    return goals->power == SICP_POWER_OFF &&
           expectation_opens_soon(&display->expectation, display->view.config);
}

/* A display that is about to be switched is not at fault for that. The excuse ends with the first
 * write that fails. */
static void keep_excuse(const struct goals *goals)
{
    struct display *display = goals->display;
    fleet_grounds excused = 0;
    if (goals->power && !is_too_late(goals) && !goals->tries)
        excused |= GROUND_BIT(goals->power == SICP_POWER_ON ? GROUND_OFF : GROUND_ON);
    if (goals->source && !goals->tries && (goals->power || display_is_on(display)))
        excused |= GROUND_BIT(GROUND_WRONG_SOURCE);
    if (display->view.excused & ~excused)
        display->news |= NEWS_POLL_NOW | NEWS_EVIDENCE;
    display->view.excused = excused;
}

static void withdraw(struct goals *goals)
{
    struct write *write;
    TAILQ_FOREACH (write, &goals->display->writes, entry)
        if (write->terms.asker == OWN_ASKER)
            write_withdraw(write);
    goals_destroy(goals);
}

static void assign(struct goals *goals, int32_t power, int32_t source)
{
    goals->power = (uint8_t)power;
    goals->source = (uint8_t)source;
    goals->tries = 0;
    goals->try_at = 0;
    core_note_change(goals->display->core);
}

void goals_set(struct goals *goals, int32_t power, int32_t source)
{
    withdraw(goals);
    assign(goals, power, source);
    goals->set_at = core_now(goals->display->core);
    goals->display->view.switch_failed = false;
    keep_excuse(goals);
    goals->display->news |= NEWS_POLL_NOW;
    link_reschedule(goals->display->link);
}

void goals_await_storing(struct goals *goals)
{
    struct core *core = goals->display->core;
    core_note_change(core);
    goals->revision = core->last_revision + 1;
    goals->stored_by = core->hooks.memory_changed ? core_now(core) + EVENTS_SAVING_LIMIT : 0;
}

static void drop(struct goals *goals, size_t id)
{
    assign(goals, id == SICP_POWER ? 0 : goals->power, id == SICP_SOURCE ? 0 : goals->source);
}

void goals_destroy(struct goals *goals)
{
    batch_free(goals->batch);
    goals->batch = NULL;
}

/* Whether another write would fare no better, or would go against someone at the display. */
static bool is_final(enum fleet_cause cause)
{
    static const enum fleet_cause causes[] = {
        CAUSE_READ_ONLY, CAUSE_NO_LONGER_ALLOWED, CAUSE_NO_SETTING, CAUSE_WRONG_VALUE,
        CAUSE_NACK,      CAUSE_DIFFERS,           CAUSE_STAYS_OFF,
    };
    for (size_t i = 0; i < SICP_COUNT(causes); i++)
        if (cause == causes[i])
            return true;
    return false;
}

void goals_report_failure(struct display *display, enum fleet_write_state state, const char *text)
{
    display->view.switch_failed = true;
    display_set_error(display, text);
    core_notify(display->core, display->view.config,
                (struct fleet_event){
                    .kind = FLEET_WRITE_FAILED, .numbers = {(int32_t)state}, .texts[2] = text});
}

/* The writes themselves send no notification, since a display that is away would fail one after
 * another. Managers hear when a goal is given up. */
static void give_up(struct goals *goals, const struct fleet_outcome *outcome)
{
    struct display *display = goals->display;
    char text[FLEET_TEXT_SIZE] = "write ";
    cause_describe(text, sizeof(text), NULL, display_value(display, outcome->change.id), " ",
                   outcome);
    goals_report_failure(display, outcome->state, text);
    drop(goals, outcome->change.id);
}

static void on_answered(void *context)
{
    struct goals *goals = context;
    struct display *display = goals->display;
    struct fleet_outcome outcome = batch_outcome(goals->batch, 0);
    if (outcome.state == FLEET_CONFIRMED) {
        /* The signal on record may be that of the input before. */
        if (outcome.change.id == SICP_SOURCE && display_command(display, SICP_SIGNAL))
            cache_forget(display, display_command(display, SICP_SIGNAL));
        drop(goals, outcome.change.id);
    } else if (is_final(outcome.cause) ||
               (display->state == DISPLAY_UP && goals->tries + 1 >= TRIES_WHILE_UP &&
                !display->core->stopped)) {
        give_up(goals, &outcome);
    } else {
        display->view.switch_failed = true;
        goals->try_at = core_now(display->core) + (FIRST_PAUSE << goals->tries);
        if (goals->tries < DOUBLINGS_MAX)
            goals->tries++;
    }
    goals_destroy(goals);
    link_reschedule(display->link);
}

/* The display's site if that has a stagger, or else the first of its groups that has; or NULL. */
static struct fleet_group *staggered_by(const struct display *display)
{
    const struct fleet_view *view = &display->core->view;
    if (display->view.site && display->view.site->config->stagger_ms)
        return display->view.site;
    for (size_t i = 0; i < view->config->group_count; i++) {
        const struct config_group *group = &view->config->groups[i];
        if (group->stagger_ms && !group->is_site &&
            fleet_find_member(view, group->index, display->view.index))
            return &view->groups[i];
    }
    return NULL;
}

static const char *asker_of(const struct display *display, struct sicp_change change)
{
    if (display->view.override)
        return "the override";
    return display->view.config->switching && change.id == SICP_POWER ? "the hours" : "the release";
}

static void begin_write(struct goals *goals, struct sicp_change change)
{
    struct display *display = goals->display;
    struct fleet_group *group = sicp_powers_on(&change) ? staggered_by(display) : NULL;
    struct fleet_list list = {.indexes = &display->view.index, .count = 1};
    if (group) {
        list.stagger_ms = group->config->stagger_ms;
        list.stagger = group->stagger = group->stagger ? group->stagger : stagger_hold(NULL, 0);
    }
    goals->batch = batch_new(
        display->core,
        &(struct fleet_request){.targets = &(struct fleet_target){.list = &list, .change = change},
                                .count = 1,
                                .mode = FLEET_THOROUGH,
                                .by = asker_of(display, change),
                                .asker = OWN_ASKER,
                                .unannounced = true,
                                .answered = on_answered,
                                .context = goals});
}

/* The goal that this write goes against, if a person has asked for it since that was set:
 * SICP_POWER or SICP_SOURCE. Otherwise NO_GOAL. */
static size_t goal_against(const struct goals *goals, const struct write *write)
{
    if (write->terms.asker == OWN_ASKER || write->terms.mode >= FLEET_REHEARSAL ||
        write->terms.asked_at <= goals->set_at || !write->count || outcome_has_failed(write))
        return NO_GOAL;
    if (write_is_power(write))
        return goals->power && write->changes[0].value != goals->power ? SICP_POWER : NO_GOAL;
    const struct sicp_change *source =
        write_find_cell(write, &(struct sicp_change){SICP_SOURCE, 1, 0});
    return source && goals->source && source->value != goals->source ? SICP_SOURCE : NO_GOAL;
}

/* What a person asks for stands once it has gone out, and a write that fails before that changes
 * nothing. Returns whether such a write has yet to do either. */
static bool yield_to_people(struct goals *goals)
{
    const struct write *write;
    bool undecided = false;
    TAILQ_FOREACH (write, &goals->display->writes, entry) {
        size_t id = goal_against(goals, write);
        if (id == NO_GOAL)
            continue;
        if (write_has_acted(write) || write->stage == WRITE_DONE) {
            withdraw(goals);
            drop(goals, id);
        } else {
            undecided = true;
        }
    }
    return undecided;
}

bool goals_have_fresh_round(const struct goals *goals)
{
    const struct display *display = goals->display;
    return display->state == DISPLAY_UP && display->evidence.power_at > goals->set_at &&
           display->view.health_at >= display->evidence.power_at;
}

bool goals_may_set_source(const struct goals *goals)
{
    const struct display *display = goals->display;
    return goals_have_fresh_round(goals) && display_is_on(display) &&
           (display_value(display, SICP_SOURCE) != SICP_ABSENT || !display_is_settling(display));
}

/* A source can be set only while the display is on, so it goes after power on and before power off.
 * One that is off keeps that goal until it is next on. The instance is zero if there is nothing to
 * do now. */
static struct sicp_change next_change(const struct goals *goals)
{
    const struct display *display = goals->display;
    if (goals->power != SICP_POWER_ON && goals->source && display_is_on(display))
        return (struct sicp_change){SICP_SOURCE, goals_may_set_source(goals), goals->source};
    return (struct sicp_change){SICP_POWER, goals->power && !is_too_late(goals), goals->power};
}

bool goals_sleeps_in_standby(const struct display *display)
{
    return display->state == DISPLAY_ASLEEP && fleet_standby_explains_silence(&display->view);
}

static bool seems_reached(const struct display *display, struct sicp_change change)
{
    if (display->state == DISPLAY_ASLEEP)
        return sicp_powers_off(&change) && goals_sleeps_in_standby(display);
    return display->state == DISPLAY_UP && display_value(display, change.id) == change.value;
}

/* A needless Set may blank a screen, so a value that seems right is only read again. Silence just
 * after a start may be the end of that. */
static bool is_reached(const struct goals *goals, struct sicp_change change)
{
    const struct display *display = goals->display;
    if (!seems_reached(display, change) || display_is_being_written(display))
        return false;
    if (display->state == DISPLAY_ASLEEP)
        return display->absent_at > later(goals->set_at, display->transition.until + FIRST_PAUSE);
    return goals_have_fresh_round(goals);
}

static bool can_take(const struct goals *goals, struct sicp_change change)
{
    const struct display *display = goals->display;
    enum write_kind kind = write_kind_of(display_command(display, change.id), &change);
    return (goals_have_fresh_round(goals) || display_is_absent(display)) &&
           rules_reach(display, kind) == NO_OBJECTION;
}

static sicp_time pursue(struct goals *goals, sicp_time now)
{
    struct sicp_change change;
    while ((change = next_change(goals)).instance && is_reached(goals, change))
        drop(goals, change.id);
    if (!change.instance || seems_reached(goals->display, change) || !can_take(goals, change))
        return SICP_NEVER;
    if (now < goals->try_at)
        return goals->try_at;
    if (now < goals->stored_by && goals->display->core->saved_revision < goals->revision)
        return now + STORING_TICK;
    begin_write(goals, change);
    return SICP_NEVER;
}

sicp_time goals_update(struct goals *goals, unsigned news, sicp_time now)
{
    const struct display *display = goals->display;
    bool is_back = goals->was_absent && display->state == DISPLAY_UP;
    goals->was_absent = display_is_absent(display) || (goals->was_absent && !is_back);
    if (is_back)
        goals->tries = 0;
    if (is_back || news & NEWS_PROBE_NOW)
        goals->try_at = 0;
    sicp_time next = SICP_NEVER;
    if ((goals->power || goals->source) && !yield_to_people(goals) && !goals->batch)
        next = pursue(goals, now);
    keep_excuse(goals);
    return next;
}
