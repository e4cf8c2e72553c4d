#include "engine/alarm/alarms.h"

#include "engine/alarm/alarm_list.h"
#include "engine/alarm/assess.h"
#include "engine/alarm/site.h"
#include "engine/alarm/subject.h"

#include <stdlib.h>
#include <string.h>

/* All alarms are looked at together, and at most this often. */
#define TICK (250 * SICP_MS)

/* An alarm that is open, or that has closed less than the delay ago. */
struct alarm {
    struct alarm_view view; /* first, so that lists can hold the view. Closed, its severity is ok */
    enum fleet_alarm raised_ground;
    /* The fault counts towards being raised while it is worse than it was last raised. */
    sicp_time lasted;         /* what it has counted before `counting_since` */
    sicp_time counting_since; /* zero while it does not count */
    sicp_time counted_until;  /* when it last ceased to count */
    sicp_time gone_at;        /* since when its subject is known to be sound; else zero */
    bool held_back;           /* the rate limit has turned it away, and counted that */
};

struct alarms {
    struct core *core;
    struct alarm_list all, open;
    struct sicp_timer timer;
    sicp_time timer_at, ticked_at;
    sicp_time stored_at; /* when the memory last took the counts of the delay */
    sicp_time beat_at;   /* when managers last got a heartbeat, or word of the start; else zero */
};

static sicp_time delay_of(const struct alarms *alarms)
{
    return alarms->core->view.config->notify_delay * SICP_SECOND;
}

static bool is_open(const struct alarm *alarm)
{
    return alarm->view.severity != FLEET_OK;
}

static sicp_time lasted(const struct alarm *alarm, sicp_time now)
{
    return alarm->lasted + (alarm->counting_since ? now - alarm->counting_since : 0);
}

/* What has been counted lapses in a pause as long as the delay. */
static bool count_has_lapsed(const struct alarms *alarms, const struct alarm *alarm, sicp_time now)
{
    return !alarm->counting_since && alarm->counted_until &&
           now >= alarm->counted_until + delay_of(alarms);
}

static void wake_by(struct alarms *alarms, sicp_time when)
{
    struct sicp_world *world = alarms->core->world;
    when = later(when, alarms->ticked_at + TICK);
    if (when >= alarms->timer_at)
        return;
    alarms->timer_at = when;
    world->set_timer(world, &alarms->timer, when);
}

static bool tells_of_alarms(const struct config *config)
{
    return config->notify_style != CONFIG_STYLE_CHANGES && config->notify_per_minute > 0;
}

/* When the alarm is next to be raised, or cleared and forgotten; else SICP_NEVER. */
static sicp_time due_at(const struct alarms *alarms, const struct alarm *alarm)
{
    if (alarm->gone_at)
        return alarm->gone_at + delay_of(alarms);
    if (alarm->counting_since && tells_of_alarms(alarms->core->view.config))
        return alarm->counting_since + delay_of(alarms) - alarm->lasted;
    return SICP_NEVER;
}

static void set_counting(const struct alarms *alarms, struct alarm *alarm, bool counting)
{
    sicp_time now = core_now(alarms->core);
    if (counting == (alarm->counting_since != 0))
        return;
    if (count_has_lapsed(alarms, alarm, now))
        alarm->lasted = 0;
    alarm->lasted = lasted(alarm, now);
    alarm->counting_since = counting ? now : 0;
    alarm->counted_until = now;
}

/* Sets the alarm's present ground, which opens or closes it. */
static void set_ground(struct alarms *alarms, struct alarm *alarm, enum fleet_alarm ground,
                       enum fleet_health severity)
{
    struct fleet_view *view = &alarms->core->view;
    if (ground == alarm->view.ground && severity == alarm->view.severity)
        return;
    if (is_open(alarm))
        alarm_list_remove(&alarms->open, &alarm->view);
    alarm->view.ground = ground;
    alarm->view.severity = severity;
    if (is_open(alarm))
        alarm_list_add(&alarms->open, &alarm->view);
    view->alarms = alarms->open.items;
    view->alarm_count = alarms->open.count;
    core_note_change(alarms->core);
}

static void set_text(char **field, const char *text)
{
    char fitted[FLEET_TEXT_SIZE] = "";
    if (*field && strcmp(*field, text) == 0)
        return;
    sicp_append(fitted, sizeof(fitted), "%s", text);
    free(*field);
    *field = sicp_copy(fitted);
}

static struct alarm *add(struct alarms *alarms, enum fleet_subject subject, uint32_t index)
{
    struct alarm *alarm = sicp_alloc(1, sizeof(*alarm));
    alarm->view = (struct alarm_view){.subject = subject,
                                      .index = index,
                                      .ground = FLEET_ALARM_NONE,
                                      .severity = FLEET_OK,
                                      .raised = FLEET_OK};
    alarm->raised_ground = FLEET_ALARM_NONE;
    alarm_list_add(&alarms->all, &alarm->view);
    return alarm;
}

static void destroy(struct alarm *alarm)
{
    free(alarm->view.name);
    free(alarm->view.location);
    free(alarm);
}

static struct fleet_event event_of(const struct alarms *alarms, const struct alarm *alarm,
                                   enum fleet_event_kind kind, const char *cause)
{
    const struct alarm_view *view = &alarm->view;
    bool cleared = kind == FLEET_ALARM_CLEARED;
    return (struct fleet_event){
        .kind = kind,
        .subject = view->subject,
        .index = view->index,
        .numbers = {(int32_t)(cleared ? alarm->raised_ground : view->ground),
                    (int32_t)(cleared ? view->raised : view->severity)},
        .texts = {view->name, view->location, cause, fleet_alarm_site(&alarms->core->view, view)},
        .since = view->since,
        .alarm_number = alarms->core->view.alarm_number + 1,
        .ending = cleared};
}

/* Forgets the alarm, and clears it if it was raised. */
static void finish(struct alarms *alarms, struct alarm *alarm, const char *cause)
{
    struct fleet_event event = event_of(alarms, alarm, FLEET_ALARM_CLEARED, cause);
    if (alarm->view.raised != FLEET_OK && core_queue(alarms->core, &event))
        alarms->core->view.alarm_number++;
    set_ground(alarms, alarm, FLEET_ALARM_NONE, FLEET_OK);
    core_note_change(alarms->core);
    alarm_list_remove(&alarms->all, &alarm->view);
    destroy(alarm);
}

/* Whether the alarm is for a silence that may yet prove to be part of a greater one. */
static bool may_be_folded(const struct alarms *alarms, const struct alarm *alarm)
{
    const struct alarm_view *view = &alarm->view;
    if (view->subject == FLEET_OF_SITE)
        return false;
    const struct display_view *found = fleet_find_display(&alarms->core->view, view->index);
    bool of_link = view->subject == FLEET_OF_LINK;
    const struct display *display = (const struct display *)(of_link ? found->link->first : found);
    if (view->ground == FLEET_ALARM_UNREACHABLE && subject_may_be_link(display))
        return true;
    return (of_link || grounds_worst(fleet_silent_grounds(found))->alarm == view->ground) &&
           site_may_be_down(display, alarm->counting_since);
}

/* An alarm that cannot be raised now stays due, and so is tried again at each tick. */
static void try_to_raise(struct alarms *alarms, struct alarm *alarm)
{
    struct core *core = alarms->core;
    char cause[FLEET_TEXT_SIZE];
    struct fleet_event event = event_of(alarms, alarm, FLEET_ALARM_RAISED, cause);
    if (alarm->held_back && !events_have_room(&core->events, &event, core_now(core)))
        return;
    if (may_be_folded(alarms, alarm))
        return;
    fleet_alarm_cause(&core->view, &alarm->view, cause);
    alarm->held_back = !core_queue(core, &event);
    if (alarm->held_back)
        return;
    core->view.alarm_number++;
    alarm->view.raised = alarm->view.severity;
    alarm->raised_ground = alarm->view.ground;
    alarm->lasted = alarm->counting_since = 0;
}

/* The start and the heartbeat pass the rate limit, since their absence is an alarm too. */
static void send_count(struct alarms *alarms, enum fleet_event_kind kind)
{
    struct core *core = alarms->core;
    alarms->beat_at = core_now(core);
    if (!events_have_kind(&core->events, kind))
        core_queue(core, &(struct fleet_event){.kind = kind,
                                               .numbers = {(int32_t)core->view.alarm_count},
                                               .alarm_number = core->view.alarm_number,
                                               .ending = true});
}

static sicp_time next_beat_at(const struct alarms *alarms)
{
    unsigned period = alarms->core->view.config->notify_heartbeat;
    return period && alarms->beat_at ? alarms->beat_at + period * SICP_SECOND : SICP_NEVER;
}

/* A count that lapses has to leave the memory, or a crash would bring it back. Returns when. */
static sicp_time drop_count(struct alarms *alarms, struct alarm *alarm, sicp_time now)
{
    if (!alarm->lasted || !alarm->counted_until)
        return SICP_NEVER;
    if (!count_has_lapsed(alarms, alarm, now))
        return alarm->counted_until + delay_of(alarms);
    alarm->lasted = 0;
    core_note_change(alarms->core);
    return SICP_NEVER;
}

/* A crash loses what has been counted since the memory was stored, so that is done a few times in
 * each delay. Returns when it is next due for this alarm. */
static sicp_time store_count(struct alarms *alarms, struct alarm *alarm, sicp_time now)
{
    sicp_time due = due_at(alarms, alarm), step = later(delay_of(alarms) / 4, 10 * SICP_SECOND);
    if (!alarm->counting_since)
        return drop_count(alarms, alarm, now);
    if (due == SICP_NEVER || now >= due)
        return SICP_NEVER;
    if (now >= later(alarms->stored_at, alarm->counting_since) + step) {
        alarms->stored_at = now;
        core_note_change(alarms->core);
    }
    return later(alarms->stored_at, alarm->counting_since) + step;
}

/* A subject, as its alarm names it. */
struct naming {
    enum fleet_subject subject;
    uint32_t index;
    const char *name, *location;
    sicp_date since; /* zero for now */
};

static void follow_fault(struct alarms *alarms, struct alarm *alarm, const struct naming *naming,
                         struct standing standing)
{
    struct alarm_view *view = &alarm->view;
    /* An alarm keeps the start with which it was raised. */
    if (!is_open(alarm) && view->raised == FLEET_OK)
        view->since = naming->since ? naming->since : core_date(alarms->core);
    set_text(&view->name, naming->name);
    set_text(&view->location, naming->location);
    set_ground(alarms, alarm, standing.ground, standing.severity);
}

static void follow(struct alarms *alarms, const struct naming *naming, struct standing standing)
{
    struct alarm *alarm =
        (struct alarm *)alarm_list_find(&alarms->all, naming->subject, naming->index);
    bool faulty = standing.kind == STANDING_FAULTY;
    if (!alarm && !faulty)
        return;
    if (!alarm)
        alarm = add(alarms, naming->subject, naming->index);
    /* The link's or site's alarm takes the place of this one, unless managers know of both. */
    if (standing.kind == STANDING_HIDDEN && alarm->view.raised == FLEET_OK) {
        finish(alarms, alarm, NULL);
        return;
    }
    if (faulty)
        follow_fault(alarms, alarm, naming, standing);
    if (standing.kind == STANDING_SOUND)
        set_ground(alarms, alarm, FLEET_ALARM_NONE, FLEET_OK);
    if (is_open(alarm))
        alarm->gone_at = 0;
    else if (!alarm->gone_at && standing.kind != STANDING_UNREAD)
        alarm->gone_at = core_now(alarms->core);
    /* The pause of a remembered count begins with the first reading. */
    if (!alarm->counted_until && standing.kind != STANDING_UNREAD)
        alarm->counted_until = core_now(alarms->core);
    set_counting(alarms, alarm, faulty && health_is_worse(standing.severity, alarm->view.raised));
    wake_by(alarms,
            earlier(due_at(alarms, alarm), store_count(alarms, alarm, core_now(alarms->core))));
}

static void follow_link(struct alarms *alarms, const struct link *link)
{
    const struct link_view *view = &link->view;
    if (view->display_count > 1)
        follow(alarms,
               &(struct naming){FLEET_OF_LINK, view->index, sicp_link_name(view->connection),
                                view->first->config->location, 0},
               subject_of_link(link));
    for (size_t i = 0; i < view->display_count; i++) {
        const struct display_view *display = &link->displays[i]->view;
        follow(alarms,
               &(struct naming){FLEET_OF_DISPLAY, display->index, display->config->name,
                                display->config->location, display->since},
               subject_of_display(link->displays[i]));
    }
}

static void follow_site_alarm(struct alarms *alarms, const struct fleet_group *site)
{
    if (site->site.count > 1)
        follow(alarms,
               &(struct naming){FLEET_OF_SITE, site->config->index, site->config->name, "", 0},
               subject_of_site(site));
}

static void follow_site(struct alarms *alarms, struct fleet_group *site)
{
    bool changed = site_review(site, core_now(alarms->core));
    follow_site_alarm(alarms, site);
    for (size_t i = 0; changed && i < site->config->member_count; i++)
        follow_link(alarms, (const struct link *)site->members[i].display->link);
}

/* A site may be large, so it is looked at only with the next tick. */
void alarms_follow(struct alarms *alarms, const struct link *link)
{
    for (size_t i = 0; i < link->view.display_count; i++)
        if (link->displays[i]->view.site && site_note(link->displays[i]))
            wake_by(alarms, 0);
    follow_link(alarms, link);
}

static void on_timer(void *context)
{
    struct alarms *alarms = context;
    sicp_time now = alarms->ticked_at = core_now(alarms->core), next = SICP_NEVER;
    alarms->timer_at = SICP_NEVER;
    if (alarms->core->stopped)
        return;
    for (size_t i = 0; i < alarms->core->view.config->group_count; i++)
        if (alarms->core->view.groups[i].site.is_due)
            follow_site(alarms, &alarms->core->view.groups[i]);
    for (size_t i = 0; i < alarms->all.count;) {
        struct alarm *alarm = (struct alarm *)alarms->all.items[i];
        bool due = now >= due_at(alarms, alarm);
        if (due && alarm->gone_at) {
            finish(alarms, alarm, "the fault has ended");
            continue;
        }
        if (due)
            try_to_raise(alarms, alarm);
        next = earlier(next, earlier(due_at(alarms, alarm), store_count(alarms, alarm, now)));
        i++;
    }
    if (now >= next_beat_at(alarms))
        send_count(alarms, FLEET_HEARTBEAT);
    wake_by(alarms, earlier(next, next_beat_at(alarms)));
}

static const char *why_gone(const struct fleet_view *fleet, const struct alarm_view *alarm)
{
    return alarm->subject == FLEET_OF_DISPLAY && fleet_find_display(fleet, alarm->index)
               ? REASON_OUT_OF_SERVICE
               : REASON_REMOVED;
}

void alarms_reconfigure(struct alarms *alarms)
{
    struct fleet_view *fleet = &alarms->core->view;
    for (size_t i = 0; i < fleet->config->group_count; i++)
        if (fleet->groups[i].config->is_site)
            site_review(&fleet->groups[i], core_now(alarms->core));
    for (size_t i = alarms->all.count; i-- > 0;) {
        struct alarm_view *view = alarms->all.items[i];
        if (!subject_exists(fleet, view->subject, view->index))
            finish(alarms, (struct alarm *)view, why_gone(fleet, view));
    }
    for (size_t i = 0; i < fleet->config->group_count; i++)
        follow_site_alarm(alarms, &fleet->groups[i]);
    /* The delay, the style or the heartbeat may have changed. */
    if (alarms->all.count > 0 || alarms->beat_at)
        wake_by(alarms, 0);
}

void alarms_remember(const struct alarms *alarms, struct memory *memory)
{
    sicp_time now = core_now(alarms->core);
    memory->alarm_number = alarms->core->view.alarm_number;
    for (size_t i = 0; i < alarms->all.count; i++) {
        const struct alarm *alarm = (const struct alarm *)alarms->all.items[i];
        const struct alarm_view *view = &alarm->view;
        sicp_time counted = count_has_lapsed(alarms, alarm, now) ? 0 : lasted(alarm, now);
        if (!is_open(alarm) && view->raised == FLEET_OK && counted < SICP_SECOND)
            continue;
        *memory_add_alarm(memory) = (struct memory_alarm){
            .subject = view->subject,
            .index = view->index,
            .name = memory_keep_text(memory, view->name),
            .location = memory_keep_text(memory, view->location),
            .since = view->since,
            .ground = view->ground,
            .severity = view->severity,
            .raised_ground = alarm->raised_ground,
            .raised_severity = view->raised,
            .lasted = (uint32_t)(earlier(counted, delay_of(alarms)) / SICP_SECOND)};
    }
}

void alarms_recall(struct alarms *alarms, const struct memory *memory)
{
    alarms->core->view.alarm_number = memory->alarm_number;
    for (size_t i = 0; i < memory->alarm_count; i++) {
        const struct memory_alarm *record = &memory->alarms[i];
        if (alarm_list_find(&alarms->all, record->subject, record->index))
            continue;
        struct alarm *alarm = add(alarms, record->subject, record->index);
        set_text(&alarm->view.name, record->name);
        set_text(&alarm->view.location, record->location);
        alarm->view.since = record->since;
        alarm->view.raised = record->raised_severity;
        alarm->raised_ground = record->raised_ground;
        alarm->lasted = record->lasted * SICP_SECOND;
        set_ground(alarms, alarm, record->ground, record->severity);
    }
    for (size_t i = 0; i < alarms->core->view.config->group_count; i++) {
        struct fleet_group *group = &alarms->core->view.groups[i];
        if (group->config->is_site)
            site_recall(group, alarm_list_find(&alarms->open, FLEET_OF_SITE, group->config->index),
                        core_now(alarms->core));
    }
    alarms_reconfigure(alarms);
}

void alarms_announce_start(struct alarms *alarms)
{
    send_count(alarms, FLEET_AGENT_STARTED);
    wake_by(alarms, next_beat_at(alarms));
}

struct alarms *alarms_new(struct core *core)
{
    struct alarms *alarms = sicp_alloc(1, sizeof(*alarms));
    *alarms = (struct alarms){
        .core = core, .timer = {.fire = on_timer, .context = alarms}, .timer_at = SICP_NEVER};
    return alarms;
}

void alarms_free(struct alarms *alarms)
{
    struct sicp_world *world = alarms->core->world;
    world->drop_timer(world, &alarms->timer);
    for (size_t i = 0; i < alarms->all.count; i++)
        destroy((struct alarm *)alarms->all.items[i]);
    free(alarms->all.items);
    free(alarms->open.items);
    free(alarms);
}
