#include "agent/control/feed.h"

#include "control/reply.h"
#include "status/list.h"

#include <stdlib.h>
#include <string.h>

struct feed {
    enum control_op op;
    struct status_list *list; /* status */
    json_t *wanted;           /* its keys are the fields to send; NULL for all */

    uint32_t *indexes; /* names: NULL if there is no such group */
    size_t count, next;
    unsigned stagger_ms;

    uint64_t last_told; /* watch */
    bool frames;
};

static void choose_names(struct feed *feed, const struct config *config, const char *name)
{
    const struct config_group *group = name ? config_find_group(config, name) : NULL;
    if (name && !group)
        return;
    feed->count = group ? group->member_count : config->display_count;
    feed->stagger_ms = group ? group->stagger_ms : 0;
    feed->indexes = sicp_alloc(feed->count + 1, sizeof(*feed->indexes));
    for (size_t i = 0; i < feed->count; i++)
        feed->indexes[i] = config->displays[group ? group->members[i] : i].index;
}

static json_t *keys_of(const char *fields)
{
    json_t *keys = json_object();
    while (*fields) {
        size_t length = strcspn(fields, " ");
        json_object_setn_new_nocheck(keys, fields, length, json_true());
        fields += length + (fields[length] != '\0');
    }
    return keys;
}

struct feed *feed_new(const struct control_request *request, const struct fleet_view *view)
{
    struct feed *feed = sicp_alloc(1, sizeof(*feed));
    feed->op = request->op;
    feed->frames = request->trace;
    if (feed->op == CONTROL_STATUS)
        feed->list = status_list_new(view, STATUS_FAULTS_FIRST);
    if (request->fields)
        feed->wanted = keys_of(request->fields);
    if (feed->op == CONTROL_NAMES)
        choose_names(feed, view->config, request->group);
    return feed;
}

void feed_free(struct feed *feed)
{
    if (!feed)
        return;
    status_list_free(feed->list);
    json_decref(feed->wanted);
    free(feed->indexes);
    free(feed);
}

static void keep_wanted(json_t *display, const json_t *wanted)
{
    const char *key;
    json_t *value;
    void *next;
    json_object_foreach_safe (display, next, key, value)
        if (json_is_null(value) || !json_object_get(wanted, key))
            json_object_del(display, key);
}

static json_t *next_status(const struct feed *feed, const struct fleet_view *view)
{
    json_t *display = status_list_next_json(feed->list, view, sicp_now());
    if (display && feed->wanted)
        keep_wanted(display, feed->wanted);
    return display ? json_pack("{ss so}", "notice", "display", "display", display) : json_object();
}

/* If a reload removes a listed display meanwhile, the request fails. To skip that display could
 * give a list that neither configuration had. */
static json_t *next_name(struct feed *feed, const struct fleet_view *view)
{
    if (feed->next == feed->count)
        return json_pack("{sb si}", "found", feed->indexes != NULL, "stagger", feed->stagger_ms);
    const struct display_view *display = fleet_find_display(view, feed->indexes[feed->next++]);
    if (!display)
        return reply_error("sicpd has just been reloaded; try again");
    return json_pack("{ss sI ss sI sb}", "notice", "name", "index", (json_int_t)display->index,
                     "name", display->config->name, "link", (json_int_t)display->config->link,
                     "standard", display->config->standard != NULL);
}

static json_t *next_event(struct feed *feed, const struct history *history)
{
    const struct history_entry *entry = history_after(history, feed->last_told);
    if (!entry)
        return NULL;
    uint64_t missed = feed->last_told ? entry->number - feed->last_told - 1 : 0;
    feed->last_told = entry->number;
    json_t *text = json_string(entry->line);
    return json_pack("{ss sI sI ss so sI}", "notice", "event", "time", (json_int_t)entry->at,
                     "index", (json_int_t)entry->index, "kind", entry->kind, "text",
                     text ? text : json_string("(not UTF-8; see the log)"), "missed",
                     (json_int_t)missed);
}

json_t *feed_next(struct feed *feed, const struct fleet_view *view, const struct history *history)
{
    if (feed->op == CONTROL_STATUS)
        return next_status(feed, view);
    return feed->op == CONTROL_NAMES ? next_name(feed, view) : next_event(feed, history);
}

bool feed_is_watch(const struct feed *feed)
{
    return feed && feed->op == CONTROL_WATCH;
}

bool feed_wants_frames(const struct feed *feed)
{
    return feed && feed->frames;
}
