#include "engine/alarm/assess.h"

#include "engine/display/cache.h"
#include "engine/alarm/health.h"
#include "protocol/value.h"

#include <stdlib.h>
#include <string.h>

static bool has_alarm(const struct assessment *assessment, enum fleet_event_kind kind)
{
    return assessment->alarms >> kind & 1;
}

/* Sends a notification. With `alarm`, the event opens an alarm of its kind; without, it ends that
 * alarm if one is open. */
static void announce(struct assessment *assessment, struct display *display,
                     struct fleet_event event, bool alarm)
{
    enum fleet_event_kind kind = event.kind == FLEET_BACK ? FLEET_LOST : event.kind;
    bool ending = !alarm && has_alarm(assessment, kind);
    bool queued = core_notify(display->core, display->view.config, event, ending);
    if (!alarm)
        assessment->alarms &= ~(1U << kind);
    else if (queued)
        assessment->alarms |= 1U << kind;
}

static void announce_back(struct assessment *assessment, struct display *display,
                          enum fleet_reachability reachability)
{
    announce(assessment, display,
             (struct fleet_event){.kind = FLEET_BACK, .numbers = {(int32_t)reachability}}, false);
}

static void assess_reachability(struct assessment *assessment, struct display *display)
{
    const struct display_view *view = &display->view;
    bool asleep = view->reachability == FLEET_ASLEEP;
    if (view->reachability == FLEET_UNREACHABLE && !assessment->lost) {
        assessment->lost = true;
        core_log(display->core, view->config, "reachability", "unreachable: %s", view->last_error);
        announce(assessment, display,
                 (struct fleet_event){.kind = FLEET_LOST,
                                      .numbers = {FLEET_UNREACHABLE},
                                      .texts[2] = view->last_error},
                 true);
    } else if (assessment->lost && (asleep || view->reachability == FLEET_REACHABLE)) {
        assessment->lost = false;
        core_log(display->core, view->config, "reachability", "%s",
                 asleep ? "no longer unreachable, but asleep" : "reachable again");
        announce_back(assessment, display, view->reachability);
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
        announce(assessment, display, (struct fleet_event){.kind = kind, .numbers = {value}},
                 kind == FLEET_SIGNAL_CHANGED && value == SICP_SIGNAL_ABSENT);
    }
    *announced = value;
}

static void assess_values(struct assessment *assessment, struct display *display, sicp_time now)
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
    if (now >= evidence->settled_at)
        follow(assessment, display, FLEET_SIGNAL_CHANGED, &assessment->signal,
               display_value(display, SICP_SIGNAL));
}

static void announce_heat(struct assessment *assessment, struct display *display,
                          enum fleet_health heat)
{
    announce(assessment, display,
             (struct fleet_event){.kind = FLEET_HEAT_CHANGED,
                                  .numbers = {assessment->temperature, (int32_t)heat}},
             heat != FLEET_OK);
}

static void assess_heat(struct assessment *assessment, struct display *display)
{
    const struct evidence *evidence = &display->evidence;
    if (evidence->temperature != SICP_ABSENT)
        assessment->temperature = evidence->temperature;
    else if (!evidence->read_at && !evidence->lost)
        return;
    if (evidence->heat != (assessment->heat ? assessment->heat : FLEET_OK))
        announce_heat(assessment, display, evidence->heat);
    assessment->heat = display->view.heat = evidence->heat;
}

static void announce_health(struct assessment *assessment, struct display *display,
                            enum fleet_health health, const char *reason, bool alarm)
{
    announce(assessment, display,
             (struct fleet_event){
                 .kind = FLEET_HEALTH_CHANGED, .numbers = {(int32_t)health}, .texts[2] = reason},
             alarm);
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

/* Stores the judgement in the view, where fronts read it. Part of a round of readings can make
 * health worse. It gets better only with `complete`: after a whole round, a loss or a reload. */
static void assess_health(struct assessment *assessment, struct display *display,
                          const struct judgement *judgement, bool complete)
{
    struct display_view *view = &display->view;
    if (!complete && health_is_worse(view->health, judgement->health))
        return;
    bool other_ground = view->health == judgement->health && view->ground != judgement->ground;
    /* assess_reachability has already logged a loss, or a return with nothing else wrong. */
    bool told = display->evidence.lost ||
                (view->ground == FLEET_ALARM_UNREACHABLE && judgement->health == FLEET_OK);
    view->health = judgement->health;
    view->ground = judgement->ground;
    if (!view->reason || strcmp(view->reason, judgement->reason) != 0) {
        free(view->reason);
        view->reason = sicp_copy(judgement->reason);
    }
    if (view->health == FLEET_UNKNOWN && !display->evidence.read_at)
        return;
    bool changed = view->health != (assessment->health ? assessment->health : FLEET_OK);
    if ((changed || other_ground) && !told)
        log_health(display, assessment->health);
    if (changed)
        announce_health(assessment, display, view->health, view->reason, view->health != FLEET_OK);
    assessment->health = view->health;
}

static sicp_time review_at(const struct assessment *assessment, const struct display *display)
{
    return core_polls(display->core) ? assessment->oldest + display->view.age_limit : SICP_NEVER;
}

sicp_time assess(struct assessment *assessment, struct display *display, unsigned news,
                 sicp_time now)
{
    if (!(news & (NEWS_EVIDENCE | NEWS_ROUND_DONE)) && now < review_at(assessment, display))
        return review_at(assessment, display);
    /* While a display is being detected, part of its evidence is from before it went away. */
    bool complete = news & NEWS_ROUND_DONE && display->state != DISPLAY_DETECTING;
    sicp_time oldest_value = core_polls(display->core) ? cache_expire(display) : SICP_NEVER;
    struct judgement judgement;
    display->view.period = display_period(display);
    health_judge(&display->evidence, &display->view, now, &judgement);
    assessment->oldest = earlier(now, earlier(oldest_value, judgement.oldest));

    assess_reachability(assessment, display);
    if (complete)
        assess_values(assessment, display, now);
    assess_heat(assessment, display);
    assess_health(assessment, display, &judgement, complete);
    return review_at(assessment, display);
}

void assess_removal(struct assessment *assessment, struct display *display)
{
    if (has_alarm(assessment, FLEET_LOST))
        announce_back(assessment, display, FLEET_UNHEARD);
    if (has_alarm(assessment, FLEET_HEAT_CHANGED))
        announce_heat(assessment, display, FLEET_OK);
    if (has_alarm(assessment, FLEET_HEALTH_CHANGED))
        announce_health(assessment, display, FLEET_UNKNOWN, "removed from the configuration",
                        false);
}
