#include "agent/fleet/display.h"

#include "agent/fleet/health.h"
#include "agent/fleet/job.h"
#include "agent/log.h"

#include <stdlib.h>
#include <string.h>

#define FAILURES_TO_LOSE 3

/* Until detection has spoken, the configured dialect, or what all have in common. */
static void assume_model(struct display *display)
{
    const struct sicp_hints *hints = &display->view.config->hints;
    struct sicp_profile profile = sicp_profile_of(hints->dialect ? hints->dialect : SICP_UNKNOWN,
                                                  hints, &(struct sicp_labels){0});
    display->view.model = sicp_model_get(&display->line->fleet->models, &profile);
}

struct display *display_new(struct line *line, const struct config_display *config)
{
    struct display *display = sicp_alloc(1, sizeof(*display));
    struct fleet_display *view = &display->view;
    view->index = config->index;
    view->link = &line->view;
    view->reachability = FLEET_UNHEARD;
    view->heat = FLEET_OK;
    view->write_state = FLEET_UNWRITTEN;
    view->counters.since = sicp_now();
    sicp_values_clear(&view->values);
    display->line = line;
    display->unit = ++line->fleet->units;
    TAILQ_INIT(&display->jobs);
    display_configure(display, config);
    assume_model(display);
    while (!sicp_hints_allow(&config->hints, display->peer.framing))
        display->poll.framing = ++display->peer.framing;
    poll_init(display);
    display_assess(display);
    return display;
}

void display_configure(struct display *display, const struct config_display *config)
{
    display->view.config = config;
    display->peer.id = config->id;
    display->peer.timeout_ms = config->timeout_ms;
    display->peer.gap_ms = config->gap_ms;
}

void display_retire(struct display *display)
{
    job_end_all(display, "the configuration was reloaded");
    line_abort(display);
    poll_end(display);
    display->line->lost_count -= display->lost;
    free(display->view.reason);
    free(display->view.last_error);
    display->retired = true;
}

int32_t display_value(const struct display *display, size_t id)
{
    return sicp_number(&display->view.values, id, 1);
}

void display_forget(struct display *display, const struct sicp_command *command)
{
    sicp_forget(display->view.model, command, &display->view.values);
}

void display_forget_live(struct display *display)
{
    const struct sicp_model *model = display->view.model;
    for (size_t i = 0; i < model->command_count; i++)
        if (!(model->commands[i].flags & SICP_LASTING))
            display_forget(display, &model->commands[i]);
}

static void note_known(struct display *display, const struct sicp_command *command)
{
    for (size_t i = 0; i < command->field_count; i++)
        display->line->fleet->view.ever_known[command->fields[i]] = true;
    command_set_add(&display->poll.fresh, command->number);
}

static void follow_change(struct display *display, int32_t power)
{
    int32_t source = display_value(display, SICP_SOURCE), before = display->last_source;
    if (source != SICP_ABSENT)
        display->last_source = source;
    if (display_value(display, SICP_POWER) != power)
        poll_power_changed(display);
    else if (before && display->last_source != before)
        poll_source_changed(display);
}

void display_put(struct display *display, const struct sicp_change *change)
{
    int32_t power = display_value(display, SICP_POWER);
    sicp_number_put(&display->view.values, change->id, change->instance, change->value);
    note_known(display, sicp_command_of(display->view.model, change->id, change->instance));
    follow_change(display, power);
}

static void put_text(struct display *display, size_t id, const char *text)
{
    if (!*text || !display->view.model->rows[id])
        return;
    sicp_text_put(&display->view.values, id, (const uint8_t *)text, strlen(text));
    display->line->fleet->view.ever_known[id] = true;
}

/* Nothing that was known of the old unit holds for the new one, nor is a write meant for it. */
static void note_serial(struct display *display)
{
    const char *serial = sicp_text(&display->view.values, SICP_SERIAL);
    if (!*serial)
        return;
    display->serial_opening = sicp_link_openings(display->line->view.link);
    if (strcmp(serial, display->serial) == 0)
        return;
    bool replaced = *display->serial;
    if (replaced) {
        log_line("%s: replaced: the serial code was %s and is now %s", display->view.config->name,
                 display->serial, serial);
        display_announce(display, FLEET_REPLACED, 0, 0, serial);
    }
    memcpy(display->serial, serial, sizeof(display->serial));
    if (!replaced)
        return;
    display->unit = ++display->line->fleet->units;
    job_end_all(display, "another display has taken its place");
    int32_t power = display_value(display, SICP_POWER);
    sicp_values_clear(&display->view.values);
    put_text(display, SICP_SERIAL, display->serial);
    sicp_number_put(&display->view.values, SICP_POWER, 1, power);
    display->view.settings_at = 0;
    display->answering = false;
    poll_start_afresh(display);
}

bool display_store(struct display *display, const struct sicp_command *command,
                   const struct sicp_message *report)
{
    struct fleet_display *view = &display->view;
    int32_t power = display_value(display, SICP_POWER);
    if (!sicp_decode_report(view->model, command, report, &view->values)) {
        view->counters.bad_frames++;
        display->line->view.counters.bad_frames++;
        return false;
    }
    note_known(display, command);
    if (command->fields[0] == SICP_SERIAL)
        note_serial(display);
    else
        follow_change(display, power);
    return true;
}

static void offer_actions(struct display *display)
{
    const struct sicp_model *model = display->view.model;
    for (size_t id = 0; id < sicp_setting_count(); id++)
        if (model->rows[id] && model->rows[id]->flags & SICP_ACTION)
            display_put(display, &(struct sicp_change){(uint16_t)id, 1, SICP_IDLE});
}

static void adopt_model(struct display *display, const struct sicp_model *model)
{
    struct fleet_display *view = &display->view;
    int32_t power = display_value(display, SICP_POWER);
    job_end_all(display, "the display turned out to be of another kind");
    view->model = model;
    view->settings_at = 0;
    sicp_values_clear(&view->values);
    sicp_number_put(&view->values, SICP_POWER, 1, power);
    poll_unlearn(display);
}

void display_identify(struct display *display, const struct sicp_detect *detect)
{
    /* In standby a display may not say what it is. If it was known before, it is taken to be the
     * same until its serial code, or detection after power on, says otherwise. */
    bool same = display->framing_known && display->poll.framing == detect->framing &&
                *display->serial && !detect->on && !detect->certain && !display->poll.afresh;
    const struct sicp_model *model =
        sicp_model_get(&display->line->fleet->models, &detect->profile);
    if (model != display->view.model && !same)
        adopt_model(display, model);
    if (detect->framing != SICP_A6) {
        put_text(display, SICP_VERSION, detect->labels.version);
        put_text(display, SICP_MODEL, detect->labels.model);
        put_text(display, SICP_PLATFORM, detect->labels.platform);
        put_text(display, SICP_PLATFORM_VERSION, detect->labels.platform_version);
    }
    display_revive(display);
}

void display_revive(struct display *display)
{
    offer_actions(display);
    display->line->lost_count -= display->lost;
    display->lost = false;
    display->answering = display->framing_known = true;
    display->failures = 0;
}

void display_set_error(struct display *display, const char *text)
{
    free(display->view.last_error);
    display->view.last_error = sicp_copy(text);
}

static const struct display *live_neighbour(const struct display *display)
{
    const struct line *line = display->line;
    for (size_t i = 0; i < line->view.display_count; i++)
        if (line->displays[i] != display && line->displays[i]->answering &&
            line->displays[i]->failures == 0)
            return line->displays[i];
    return NULL;
}

static void explain_failure(struct display *display, const struct sicp_result *result)
{
    const struct sicp_link *link = display->line->view.link;
    const struct display *neighbour = live_neighbour(display);
    char text[FLEET_TEXT_SIZE] = "";
    if (result->outcome == SICP_DOWN) {
        sicp_append(text, sizeof(text), "%s", result->error);
    } else {
        sicp_append(text, sizeof(text), "no %sreply from monitor id %u on %s; ",
                    result->garbled || result->outcome == SICP_NACK ? "valid " : "",
                    display->peer.id, sicp_link_name(link));
        if (neighbour)
            sicp_append(text, sizeof(text), "id %u answers, so check the id and the chain's cable",
                        neighbour->peer.id);
        else if (sicp_link_endpoint(link)->device)
            sicp_append(text, sizeof(text), "check the id, the baud rate and the null-modem cable");
        else
            sicp_append(text, sizeof(text),
                        "the connection opens, so check the id and the display's standby mode");
    }
    display_set_error(display, text);
}

/* Wake-on-LAN finds the right display by its MAC, so a stranger that has gone must not bar it. */
static void forget_stranger(struct display *display)
{
    if (!display->view.config->has_mac || !health_is_wrong_unit(&display->view))
        return;
    sicp_values_clear(&display->view.values);
    *display->serial = '\0';
    display->poll.afresh = true;
    poll_unlearn(display);
}

bool display_fail(struct display *display, const struct sicp_result *result)
{
    if (!display->lost && ++display->failures < FAILURES_TO_LOSE)
        return false;
    display->line->lost_count += !display->lost;
    /* Also if it is lost already: a write may have got an answer out of it since. */
    display_forget_live(display);
    forget_stranger(display);
    display->lost = true;
    display->answering = false;
    display->serial_opening = 0;
    explain_failure(display, result);
    display_assess(display);
    return true;
}
