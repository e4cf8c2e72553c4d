#include "engine/alarm/assess.h"

#include "engine/display/cache.h"
#include "engine/display/outages.h"
#include "engine/alarm/health.h"
#include "protocol/value.h"

#include <stdlib.h>
#include <string.h>

static bool has_told(const struct told *told, enum fleet_event_kind kind)
{
    return told->faults >> kind & 1;
}

/* Sends the notification of a change, if the style has those. With `fault`, the event begins a
 * fault of its kind. Without, it ends one that was announced, whatever the style is by now. */
static void announce(struct told *told, struct core *core, const struct config_display *about,
                     struct fleet_event event, bool fault)
{
    enum fleet_event_kind kind = event.kind == FLEET_BACK ? FLEET_LOST : event.kind;
    event.ending = !fault && has_told(told, kind);
    bool wanted = event.ending || core->view.config->notify_style != CONFIG_STYLE_ALARMS;
    bool queued = wanted && core_notify(core, about, event);
    if (!fault)
        told->faults &= ~(1U << kind);
    else if (queued)
        told->faults |= 1U << kind;
}

static struct fleet_event back_event(enum fleet_reachability reachability)
{
    return (struct fleet_event){.kind = FLEET_BACK, .numbers = {(int32_t)reachability}};
}

/* A fault that ends without a reading carries the last temperature that was read. */
static struct fleet_event heat_event(const struct told *told, enum fleet_health heat)
{
    return (struct fleet_event){.kind = FLEET_HEAT_CHANGED,
                                .numbers = {told->temperature, (int32_t)heat}};
}

static struct fleet_event health_event(enum fleet_health health, const char *reason)
{
    return (struct fleet_event){
        .kind = FLEET_HEALTH_CHANGED, .numbers = {(int32_t)health}, .texts[2] = reason};
}

static void assess_reachability(struct told *told, struct display *display)
{
    const struct display_view *view = &display->view;
    bool asleep = view->reachability == FLEET_ASLEEP;
    if (view->reachability == FLEET_UNREACHABLE && !told->lost) {
        told->lost = true;
        core_log(display->core, view->config, "reachability", "unreachable: %s", view->last_error);
        announce(told, display->core, view->config,
                 (struct fleet_event){.kind = FLEET_LOST,
                                      .numbers = {FLEET_UNREACHABLE},
                                      .texts[2] = view->last_error},
                 true);
    } else if (told->lost && (asleep || view->reachability == FLEET_REACHABLE)) {
        told->lost = false;
        core_log(display->core, view->config, "reachability", "%s",
                 asleep ? "no longer unreachable, but asleep" : "reachable again");
        announce(told, display->core, view->config, back_event(view->reachability), false);
    }
}

static void log_value(const struct display *display, enum fleet_event_kind kind, int32_t before,
                      int32_t value)
{
    static const char *const kinds[] = {[FLEET_POWER_CHANGED] = "power",
                                        [FLEET_SOURCE_CHANGED] = "source",
                                        [FLEET_SIGNAL_CHANGED] = "signal"};
    static const size_t ids[] = {[FLEET_POWER_CHANGED] = SICP_POWER,
                                 [FLEET_SOURCE_CHANGED] = SICP_SOURCE,
                                 [FLEET_SIGNAL_CHANGED] = SICP_SIGNAL};
    const int32_t values[] = {value, before};
    char words[2][32] = {"", ""};
    for (size_t i = 0; i < SICP_COUNT(values); i++) {
        if (kind == FLEET_POWER_CHANGED && values[i] == SICP_POWER_UNKNOWN)
            sicp_append(words[i], sizeof(words[i]), "asleep");
        else
            sicp_value_append(words[i], sizeof(words[i]), ids[kind], values[i]);
    }
    core_log(display->core, display->view.config, kinds[kind], "%s %s, was %s", kinds[kind],
             words[0], words[1]);
}

/* Logs and announces a value that differs from the last one announced. The first value that is read
 * counts as no change. */
static void follow(struct assessment *assessment, struct display *display,
                   enum fleet_event_kind kind, int32_t *announced, int32_t value)
{
    if (value == SICP_ABSENT || value == *announced)
        return;
    if (*announced) {
        log_value(display, kind, *announced, value);
        announce(&assessment->told, display->core, display->view.config,
                 (struct fleet_event){.kind = kind, .numbers = {value}},
                 kind == FLEET_SIGNAL_CHANGED && value == SICP_SIGNAL_ABSENT);
    }
    *announced = value;
}

static void assess_values(struct assessment *assessment, struct display *display)
{
    const struct evidence *evidence = &display->evidence;
    if (display->state == DISPLAY_ASLEEP)
        follow(assessment, display, FLEET_POWER_CHANGED, &assessment->power, SICP_POWER_UNKNOWN);
    if (display->state != DISPLAY_UP || evidence->power_refused)
        return;
    follow(assessment, display, FLEET_POWER_CHANGED, &assessment->power, evidence->power);
    if (evidence->power != SICP_POWER_ON)
        return;
    const struct sicp_command *source = display_command(display, SICP_SOURCE);
    if (source && !commands_have(&display->unverified, source->number))
        follow(assessment, display, FLEET_SOURCE_CHANGED, &assessment->source,
               display_value(display, SICP_SOURCE));
    if (evidence->signal_at >= display->transition.excused_until)
        follow(assessment, display, FLEET_SIGNAL_CHANGED, &assessment->told.signal,
               display_value(display, SICP_SIGNAL));
}

static void assess_heat(struct told *told, struct display *display)
{
    const struct evidence *evidence = &display->evidence;
    if (evidence->temperature != SICP_ABSENT)
        told->temperature = evidence->temperature;
    else if (!evidence->read_at && !evidence->lost)
        return;
    if (evidence->heat != (told->heat ? told->heat : FLEET_OK))
        announce(told, display->core, display->view.config, heat_event(told, evidence->heat),
                 evidence->heat != FLEET_OK);
    told->heat = display->view.heat = evidence->heat;
}

static void log_health(const struct display *display, enum fleet_health before)
{
    static const char *const names[] = {[FLEET_OK] = "ok",
                                        [FLEET_WARNING] = "warning",
                                        [FLEET_CRITICAL] = "critical",
                                        [FLEET_UNKNOWN] = "unknown"};
    const struct display_view *view = &display->view;
    char text[2 * FLEET_TEXT_SIZE] = "";
    sicp_append(text, sizeof(text), "%s%s", before == view->health ? "still " : "",
                names[view->health]);
    if (before && before != view->health)
        sicp_append(text, sizeof(text), ", was %s", names[before]);
    if (view->health != FLEET_OK)
        sicp_append(text, sizeof(text), ": %s", view->reason);
    core_log(display->core, view->config, "health", "health %s", text);
}

static void store_judgement(struct display *display, const struct judgement *judgement)
{
    struct display_view *view = &display->view;
    if (view->grounds != judgement->grounds && (view->since || judgement->grounds))
        core_note_change(display->core);
    view->grounds = judgement->grounds;
    view->health = grounds_worst(judgement->grounds)->severity;
    display->awaits_reading = judgement->awaits_reading;
    if (!view->reason || strcmp(view->reason, judgement->reason) != 0) {
        free(view->reason);
        view->reason = sicp_copy(judgement->reason);
    }
    if (!judgement->awaits_reading)
        outages_follow(display);
}

/* Stores the judgement in the view, where fronts read it. Part of a round of readings can make
 * health worse. It gets better only with `complete`: after a whole round, a loss or a reload. */
static void assess_health(struct told *told, struct display *display,
                          const struct judgement *judgement, bool complete)
{
    const struct display_view *view = &display->view;
    const struct ground_row *before = grounds_worst(view->grounds);
    const struct ground_row *worst = grounds_worst(judgement->grounds);
    if (!complete && health_is_worse(before->severity, worst->severity))
        return;
    /* This also puts a fault that was remembered across a restart in the log of this run. */
    bool other_ground = worst != before && worst->severity == told->health && judgement->grounds;
    /* assess_reachability has already logged a loss, or a return with nothing else wrong. */
    bool logged = view->reachability == FLEET_UNREACHABLE ||
                  (before->alarm == FLEET_ALARM_UNREACHABLE && !judgement->grounds);
    store_judgement(display, judgement);
    if (judgement->awaits_reading)
        return;
    bool changed = view->health != (told->health ? told->health : FLEET_OK);
    if ((changed || other_ground) && !logged)
        log_health(display, told->health);
    if (changed)
        announce(told, display->core, view->config, health_event(view->health, view->reason),
                 view->health != FLEET_OK);
    told->health = view->health;
}

static sicp_time review_at(const struct assessment *assessment, const struct display *display)
{
    return core_polls(display->core) ? assessment->oldest + display->view.age_limit : SICP_NEVER;
}

sicp_time assess(struct assessment *assessment, struct display *display, unsigned news,
                 sicp_time now)
{
    display->view.transition = display->transition.kind;
    if (!(news & (NEWS_EVIDENCE | NEWS_ROUND_DONE)) && now < review_at(assessment, display))
        return review_at(assessment, display);
    /* While a display is being detected, part of its evidence is from before it went away. */
    bool complete = news & NEWS_ROUND_DONE && display->state != DISPLAY_DETECTING;
    sicp_time oldest_value = core_polls(display->core) ? cache_expire(display) : SICP_NEVER;
    struct judgement judgement;
    display->view.period = display->expectation.period;
    health_judge(&display->evidence, &display->transition, &display->view, now, &judgement);
    assessment->oldest = earlier(now, earlier(oldest_value, judgement.oldest));

    assess_reachability(&assessment->told, display);
    if (complete)
        assess_values(assessment, display);
    assess_heat(&assessment->told, display);
    assess_health(&assessment->told, display, &judgement, complete);
    display->link->reassessed = true;
    return review_at(assessment, display);
}

void assess_removal(struct told *told, struct core *core, const struct config_display *config,
                    const char *reason)
{
    if (has_told(told, FLEET_LOST))
        announce(told, core, config, back_event(FLEET_UNHEARD), false);
    if (has_told(told, FLEET_HEAT_CHANGED))
        announce(told, core, config, heat_event(told, FLEET_OK), false);
    if (has_told(told, FLEET_HEALTH_CHANGED))
        announce(told, core, config, health_event(FLEET_UNKNOWN, reason), false);
}
