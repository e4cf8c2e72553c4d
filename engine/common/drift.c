#include "engine/common/drift.h"

#include "protocol/effect.h"
#include "protocol/item.h"
#include "protocol/value.h"

#include <string.h>

#define ROOM_FOR_THE_REST sizeof("; and 999 more")

static const enum drift_state worst_first[] = {DRIFT_DIFFERS, DRIFT_UNREAD, DRIFT_LACKING};

/* Whether detection has heard all the display's labels. Until it has, a setting that the model
 * lacks may only mean that the model is wrong. */
static bool has_told_its_model(const struct display_view *display)
{
    const struct sicp_profile *profile = &display->model->profile;
    return display->health_at && profile->dialect != SICP_UNKNOWN &&
           !(profile->traits & (SICP_VERSION_UNREAD | SICP_PLATFORM_UNREAD));
}

/* Why the display has no settings to give, or NULL if it is up and on. */
static const char *why_silent(const struct display_view *display)
{
    static const char *const reasons[] = {[FLEET_UNHEARD] = "not read yet",
                                          [FLEET_UNREACHABLE] = "unreachable",
                                          [FLEET_ASLEEP] = "asleep",
                                          [FLEET_STARTING] = "starting"};
    if (display->reachability != FLEET_REACHABLE)
        return reasons[display->reachability];
    return sicp_number(&display->values, SICP_POWER, 1) == SICP_POWER_OFF ? "in standby" : NULL;
}

static struct drift_item verdict(struct drift_item item, enum drift_state state, const char *why)
{
    item.state = state;
    item.why = why;
    item.to_write = state == DRIFT_DIFFERS;
    return item;
}

static struct drift_item unread(struct drift_item item, const struct display_view *display,
                                const char *why)
{
    return verdict(item, DRIFT_UNREAD, why_silent(display) ? why_silent(display) : why);
}

/* Whether the display has reported the setting's command, with no valid value in this field. A
 * new panel has no wall size, for one. */
static bool is_unset(const struct display_view *display, const struct sicp_change *wanted)
{
    const struct sicp_command *command =
        sicp_command_of(display->model, wanted->id, wanted->instance);
    if (display->model->rows[wanted->id]->flags & (SICP_OPTIONAL | SICP_LIST | SICP_DEFAULTED))
        return false;
    for (size_t i = 0; i < command->field_count; i++)
        if (sicp_number(&display->values, command->fields[i], wanted->instance) != SICP_ABSENT)
            return true;
    return false;
}

/* A setting that the model cannot report is unread, even if the cache has a value: that value is
 * only what was last written. */
static struct drift_item compare(const struct display_view *display, struct sicp_change wanted)
{
    const struct sicp_model *model = display->model;
    struct drift_item item = {.wanted = wanted, .found = SICP_ABSENT};
    const char *lack = "this model has no such setting";
    if (sicp_command_of(model, wanted.id, wanted.instance)) {
        bool reported = sicp_can_report(model, &wanted);
        if (reported)
            item.found = sicp_number(&display->values, wanted.id, wanted.instance);
        if (item.found == wanted.value)
            return verdict(item, DRIFT_MATCHES, "");
        lack = sicp_value_allowed(model, wanted.id, wanted.value)
                   ? NULL
                   : "this model cannot be set to that value";
        if (!lack && !reported)
            return unread(item, display, "this model cannot report it");
    }
    if (lack)
        return has_told_its_model(display) ? verdict(item, DRIFT_LACKING, lack)
                                           : unread(item, display, "its model is not known");
    if (item.found != SICP_ABSENT || is_unset(display, &wanted))
        return verdict(item, DRIFT_DIFFERS, "");
    return unread(item, display, display->settings_at ? "it gave no value" : "not read yet");
}

/* How the source stands against the standard. DRIFT_MATCHES if the standard names no source. */
static enum drift_state source_state(const struct display_view *display)
{
    const struct config_standard *standard = display->config->standard;
    for (size_t i = 0; i < standard->count; i++)
        if (standard->settings[i].id == SICP_SOURCE)
            return compare(display, standard->settings[i]).state;
    return DRIFT_MATCHES;
}

struct drift_item drift_item(const struct display_view *display, size_t place)
{
    struct sicp_change wanted = display->config->standard->settings[place];
    if (grounds_have(display->grounds, GROUND_WRONG_UNIT))
        return verdict((struct drift_item){.wanted = wanted, .found = SICP_ABSENT}, DRIFT_UNREAD,
                       "another unit has its address");
    struct drift_item item = compare(display, wanted);
    const struct sicp_command *command =
        sicp_command_of(display->model, item.wanted.id, item.wanted.instance);
    if (!command || !(command->flags & SICP_PER_SOURCE) || item.state == DRIFT_LACKING)
        return item;
    /* This setting is kept for each input, so its value counts only while the standard's input
     * shows. */
    enum drift_state source = source_state(display);
    if (source != DRIFT_DIFFERS && source != DRIFT_UNREAD)
        return item;
    item.found = SICP_ABSENT;
    item = unread(item, display, "it depends on the source");
    item.to_write = source == DRIFT_DIFFERS &&
                    sicp_value_allowed(display->model, item.wanted.id, item.wanted.value);
    return item;
}

struct drift_summary drift_summary(const struct display_view *display)
{
    const struct config_standard *standard = display->config->standard;
    struct drift_summary summary = {.state = standard ? DRIFT_MATCHES : DRIFT_NO_STANDARD};
    for (size_t i = 0; standard && i < standard->count; i++)
        summary.counts[drift_item(display, i).state]++;
    for (size_t i = SICP_COUNT(worst_first); i-- > 0;)
        if (summary.counts[worst_first[i]])
            summary.state = worst_first[i];
    return summary;
}

const char *drift_state_name(enum drift_state state)
{
    static const char *const names[] = {[DRIFT_NO_STANDARD] = "none",
                                        [DRIFT_MATCHES] = "matches",
                                        [DRIFT_DIFFERS] = "differs",
                                        [DRIFT_UNREAD] = "unread",
                                        [DRIFT_LACKING] = "lacking"};
    return names[state];
}

void drift_item_append(char *text, size_t size, const struct drift_item *item)
{
    const struct sicp_change *wanted = &item->wanted;
    sicp_append(text, size, "%s is ", sicp_item_name(wanted->id, wanted->instance).text);
    if (*item->why) {
        sicp_append(text, size, "%s: %s", drift_state_name(item->state), item->why);
        return;
    }
    sicp_value_append(text, size, wanted->id, item->found);
    if (item->state == DRIFT_DIFFERS) {
        sicp_append(text, size, ", not ");
        sicp_value_append(text, size, wanted->id, wanted->value);
    }
}

/* Appends the item's words to `text`. False, with nothing added, if there is no room for them
 * all. */
static bool add_item(char *text, const struct drift_item *item)
{
    char words[FLEET_TEXT_SIZE] = "";
    drift_item_append(words, sizeof(words), item);
    if (strlen(text) + strlen("; ") + strlen(words) + ROOM_FOR_THE_REST > FLEET_TEXT_SIZE)
        return false;
    sicp_append(text, FLEET_TEXT_SIZE, "%s%s", *text ? "; " : "", words);
    return true;
}

void drift_describe(const struct display_view *display, char text[FLEET_TEXT_SIZE])
{
    const struct config_standard *standard = display->config->standard;
    unsigned left_out = 0;
    text[0] = '\0';
    for (size_t rank = 0; standard && rank < SICP_COUNT(worst_first); rank++)
        for (size_t i = 0; i < standard->count; i++) {
            struct drift_item item = drift_item(display, i);
            if (item.state == worst_first[rank] && (left_out || !add_item(text, &item)))
                left_out++;
        }
    if (left_out)
        sicp_append(text, FLEET_TEXT_SIZE, "; and %u more", left_out);
}

bool drift_needs(const struct display_view *display, const struct sicp_command *command)
{
    const struct config_standard *standard = display->config->standard;
    for (size_t i = 0; standard && command->get && i < standard->count; i++)
        if (sicp_command_of(display->model, standard->settings[i].id,
                            standard->settings[i].instance) == command)
            return true;
    return false;
}
