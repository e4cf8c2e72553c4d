#include "engine/common/view.h"

#include "protocol/link/link.h"

#include <stdlib.h>
#include <string.h>

static int order(uint32_t a, uint32_t b)
{
    return (a > b) - (a < b);
}

static int compare_display(const void *index, const void *item)
{
    return order(*(const uint32_t *)index, (*(struct display_view *const *)item)->index);
}

static int compare_group(const void *index, const void *item)
{
    return order(*(const uint32_t *)index, ((const struct fleet_group *)item)->config->index);
}

static int compare_member(const void *index, const void *item)
{
    return compare_display(index, &((const struct fleet_member *)item)->display);
}

struct display_view *fleet_find_display(const struct fleet_view *view, uint32_t index)
{
    struct display_view **found = bsearch(&index, view->displays, view->config->display_count,
                                          sizeof(*found), compare_display);
    return found ? *found : NULL;
}

struct fleet_group *fleet_find_group(const struct fleet_view *view, uint32_t index)
{
    return bsearch(&index, view->groups, view->config->group_count, sizeof(*view->groups),
                   compare_group);
}

struct fleet_member *fleet_find_member(const struct fleet_view *view, uint32_t group_index,
                                       uint32_t display_index)
{
    const struct fleet_group *group = fleet_find_group(view, group_index);
    if (!group)
        return NULL;
    return bsearch(&display_index, group->members, group->config->member_count,
                   sizeof(*group->members), compare_member);
}

static int compare_alarm(const void *key, const void *item)
{
    const struct alarm_view *a = key, *b = *(struct alarm_view *const *)item;
    return a->subject == b->subject ? order(a->index, b->index) : order(a->subject, b->subject);
}

const struct alarm_view *fleet_find_alarm(const struct fleet_view *view, enum fleet_subject subject,
                                          uint32_t index)
{
    if (view->alarm_count == 0)
        return NULL;
    struct alarm_view key = {.subject = subject, .index = index};
    struct alarm_view **found =
        bsearch(&key, view->alarms, view->alarm_count, sizeof(*found), compare_alarm);
    return found ? *found : NULL;
}

struct fleet_list fleet_list_of(const struct fleet_view *view, const struct fleet_group *group)
{
    const struct config_group *config = group ? group->config : NULL;
    struct fleet_list list = {.count = view->config->display_count};
    if (config)
        list = (struct fleet_list){.count = config->member_count,
                                   .stagger_ms = config->stagger_ms,
                                   .group = config->index,
                                   .addressing = config->addressing,
                                   .group_id = config->group_id};
    list.indexes = sicp_alloc(list.count, sizeof(*list.indexes));
    size_t all = list.count;
    list.count = 0;
    for (size_t i = 0; i < all; i++) {
        const struct config_display *display =
            &view->config->displays[config ? config->members[i] : i];
        if (!display->out_of_service)
            list.indexes[list.count++] = display->index;
    }
    return list;
}

bool fleet_link_is_down(const struct link_view *link)
{
    return link->display_count > 1 &&
           (link->unreachable_count == link->display_count || link->untried_count > 0);
}

uint32_t fleet_down_link_count(const struct fleet_view *view)
{
    uint32_t down = 0;
    for (size_t i = 0; i < view->config->link_count; i++)
        down += fleet_link_is_down(view->links[i]);
    return down;
}

uint32_t fleet_down_site_count(const struct fleet_view *view)
{
    uint32_t down = 0;
    for (size_t i = 0; i < view->config->group_count; i++)
        down += view->groups[i].site.down;
    return down;
}

/* One that sleeps silently has said nothing either until it has been heard, or has started. */
bool fleet_is_silent(const struct display_view *display)
{
    return grounds_have(display->grounds, GROUND_UNREACHABLE) ||
           display->reachability == FLEET_ASLEEP ||
           (display->config->silent_in_standby && display->reachability != FLEET_REACHABLE);
}

fleet_grounds fleet_silent_grounds(const struct display_view *display)
{
    return fleet_is_silent(display)
               ? display->grounds & (GROUND_BIT(GROUND_UNREACHABLE) | GROUND_BIT(GROUND_OFF))
               : 0;
}

bool fleet_site_is_down(const struct display_view *display)
{
    return display->site && display->site->site.down && !display->config->out_of_service;
}

fleet_grounds fleet_shared_grounds(const struct display_view *display)
{
    return fleet_site_is_down(display) ? fleet_silent_grounds(display)
                                       : display->grounds & GROUND_BIT(GROUND_UNREACHABLE);
}

/* No connection opens to a display whose network goes off with it, which is what a mac is for.
 * Without one, that shows that the network is down. */
bool fleet_standby_explains_silence(const struct display_view *display)
{
    return display->config->silent_in_standby && !fleet_site_is_down(display) &&
           (!display->link_down || display->config->has_mac);
}

enum fleet_alarm fleet_display_alarm(const struct display_view *display)
{
    enum fleet_alarm own = grounds_worst(display->grounds)->alarm;
    if (fleet_site_is_down(display) && display->index == display->site->site.first)
        return FLEET_ALARM_LINK_DOWN;
    if (fleet_site_is_down(display))
        return fleet_silent_grounds(display) ? FLEET_ALARM_BEHIND_LINK : own;
    if (!fleet_link_is_down(display->link))
        return own;
    if (display == display->link->first)
        return FLEET_ALARM_LINK_DOWN;
    return grounds_have(display->grounds, GROUND_UNREACHABLE) ? FLEET_ALARM_BEHIND_LINK : own;
}

static const char *error_of(const struct display_view *display)
{
    return display->reachability == FLEET_UNREACHABLE ? display->last_error : NULL;
}

static const char *explain_display(const struct display_view *display, char text[FLEET_TEXT_SIZE])
{
    text[0] = '\0';
    sicp_append(text, FLEET_TEXT_SIZE, "%s", display->reason ? display->reason : "not read yet");
    if (error_of(display))
        sicp_append(text, FLEET_TEXT_SIZE, ": %s", error_of(display));
    return text;
}

/* Why the display's link is down. */
static const char *explain_link(const struct display_view *display, char text[FLEET_TEXT_SIZE])
{
    const struct link_view *link = display->link;
    const char *name = sicp_link_name(link->connection), *error = error_of(display);
    text[0] = '\0';
    if (!fleet_link_is_down(link)) {
        sicp_append(text, FLEET_TEXT_SIZE, "%s keeps dropping out; check its cable and plugs",
                    name);
        return text;
    }
    if (link->unreachable_count < link->display_count) {
        sicp_append(text, FLEET_TEXT_SIZE, "%s is coming back, with %zu of %zu displays to go",
                    name, link->untried_count, link->display_count);
        return text;
    }
    /* If the error names the link too, say "the link": names under /dev/serial are long. */
    sicp_append(text, FLEET_TEXT_SIZE, "all %zu displays on %s are unreachable",
                link->display_count, error && strstr(error, name) ? "the link" : name);
    if (error)
        sicp_append(text, FLEET_TEXT_SIZE, ": %s", error);
    return text;
}

static const char *explain_site(const struct fleet_group *group, char text[FLEET_TEXT_SIZE])
{
    const struct fleet_site *site = &group->site;
    const struct display_view *first = site->only_link ? site->only_link->first : NULL;
    const char *error = first && first->link_down ? error_of(first) : NULL;
    text[0] = '\0';
    if (site->back_at)
        sicp_append(text, FLEET_TEXT_SIZE, "site %s is coming back", group->config->name);
    else
        sicp_append(text, FLEET_TEXT_SIZE, "site %s is down: none of its %zu displays answers; %s",
                    group->config->name, site->count,
                    error   ? error
                    : first ? "check their cable and their mains"
                            : "check its network and its mains");
    return text;
}

const char *fleet_alarm_text(const struct display_view *display, char text[FLEET_TEXT_SIZE])
{
    enum fleet_alarm alarm = fleet_display_alarm(display);
    text[0] = '\0';
    if (alarm == FLEET_ALARM_LINK_DOWN || alarm == FLEET_ALARM_BEHIND_LINK)
        return fleet_site_is_down(display) ? explain_site(display->site, text)
                                           : explain_link(display, text);
    return alarm == FLEET_ALARM_NONE ? text : explain_display(display, text);
}

const char *fleet_subject_name(enum fleet_subject subject)
{
    static const char *const names[] = {
        [FLEET_OF_DISPLAY] = "display", [FLEET_OF_LINK] = "link", [FLEET_OF_SITE] = "site"};
    return subject < SICP_COUNT(names) ? names[subject] : NULL;
}

const char *fleet_alarm_key(enum fleet_subject subject, uint32_t index, char key[FLEET_KEY_SIZE])
{
    key[0] = '\0';
    sicp_append(key, FLEET_KEY_SIZE, "%s/%u", fleet_subject_name(subject), index);
    return key;
}

const char *fleet_alarm_cause(const struct fleet_view *view, const struct alarm_view *alarm,
                              char text[FLEET_TEXT_SIZE])
{
    if (alarm->subject == FLEET_OF_SITE)
        return explain_site(fleet_find_group(view, alarm->index), text);
    const struct display_view *display = fleet_find_display(view, alarm->index);
    return alarm->subject == FLEET_OF_LINK ? explain_link(display->link->first, text)
                                           : explain_display(display, text);
}

const char *fleet_alarm_site(const struct fleet_view *view, const struct alarm_view *alarm)
{
    if (alarm->subject == FLEET_OF_SITE)
        return alarm->name;
    const struct display_view *display = fleet_find_display(view, alarm->index);
    return display && display->site ? display->site->config->name : "";
}

int32_t fleet_expected_power(const struct display_view *display)
{
    if (display->override)
        return SICP_POWER_ON;
    if (display->period == PERIOD_OFF)
        return SICP_POWER_OFF;
    return display->period == PERIOD_OPEN ? display->config->expect_power : 0;
}

int32_t fleet_expected_source(const struct display_view *display)
{
    if (display->override)
        return display->override;
    return display->period == PERIOD_OPEN ? display->config->expect_source : 0;
}

enum fleet_override_state fleet_override_state(const struct display_view *display)
{
    /* A screen with only these grounds still shows its picture. */
    const fleet_grounds harmless =
        GROUND_BIT(GROUND_HOT) | GROUND_BIT(GROUND_OVERHEATED) | GROUND_BIT(GROUND_NO_SERIAL_CODE);
    if (!display->override)
        return OVERRIDE_NONE;
    if (display->reachability == FLEET_UNREACHABLE ||
        grounds_have(display->grounds, GROUND_WRONG_UNIT))
        return OVERRIDE_NOT_SHOWING;
    if (display->excused)
        return OVERRIDE_PENDING;
    if (sicp_number(&display->values, SICP_POWER, 1) != SICP_POWER_ON ||
        sicp_number(&display->values, SICP_SOURCE, 1) != display->override)
        return OVERRIDE_NOT_SHOWING;
    bool is_sound = !(display->grounds & ~harmless);
    if (display->transition == FLEET_STEADY)
        return is_sound ? OVERRIDE_SHOWING : OVERRIDE_NOT_SHOWING;
    /* Until the round that follows a switch, a missing signal is no ground, and old ones stay. */
    bool has_picture = !display->model->rows[SICP_SIGNAL] ||
                       sicp_number(&display->values, SICP_SIGNAL, 1) == SICP_SIGNAL_PRESENT;
    return is_sound && has_picture ? OVERRIDE_SHOWING : OVERRIDE_PENDING;
}

static void count(struct fleet_tally *tally, const struct display_view *display)
{
    int32_t power = sicp_number(&display->values, SICP_POWER, 1);
    int32_t source = sicp_number(&display->values, SICP_SOURCE, 1);
    if (display->config->out_of_service) {
        tally->out_of_service++;
        return;
    }
    bool agrees = tally->in_service++ == 0 || tally->override == display->override;
    tally->override = agrees ? display->override : SICP_SOURCE_UNKNOWN;
    tally->overrides[fleet_override_state(display)]++;
    tally->reachability[display->reachability]++;
    tally->health[display->health]++;
    tally->on += power == SICP_POWER_ON;
    tally->off += power == SICP_POWER_OFF || display->reachability == FLEET_ASLEEP;
    if (source != SICP_ABSENT)
        tally->source =
            tally->source == SICP_ABSENT || tally->source == source ? source : SICP_SOURCE_UNKNOWN;
}

struct fleet_tally fleet_tally(const struct fleet_view *view, const struct fleet_group *group)
{
    struct fleet_tally tally = {.source = SICP_ABSENT};
    for (size_t i = 0; !group && i < view->config->display_count; i++)
        count(&tally, view->displays[i]);
    for (size_t i = 0; group && i < group->config->member_count; i++) {
        count(&tally, group->members[i].display);
        tally.writes[group->members[i].writes.state]++;
    }
    if (tally.source == SICP_ABSENT)
        tally.source = SICP_SOURCE_UNKNOWN;
    return tally;
}

enum fleet_write_state fleet_worse(enum fleet_write_state a, enum fleet_write_state b)
{
    static const int weight[] = {
        [FLEET_CONFIRMED] = 1, [FLEET_UNCONFIRMED] = 2, [FLEET_FAILED] = 3, [FLEET_PENDING] = 4};
    return weight[a] > weight[b] ? a : b;
}

void fleet_count_write(struct fleet_writes *writes, uint64_t batch, enum fleet_write_state from,
                       enum fleet_write_state to)
{
    if (!from && batch > writes->batch)
        *writes = (struct fleet_writes){.batch = batch};
    if (batch != writes->batch)
        return;
    if (from)
        writes->counts[from]--;
    writes->counts[to]++;
    writes->state = to;
    for (enum fleet_write_state state = FLEET_PENDING; state <= FLEET_UNCONFIRMED; state++)
        if (writes->counts[state] > 0)
            writes->state = fleet_worse(writes->state, state);
}
