/* The record of everything that happens, as one JSON object a line. docs/simulator.md lists the
 * events.
 *
 * "rx" is logged whether or not the display hears the frame. The detail of "unheard" is silent,
 * wedged, hung up, too soon, booting or standby. The cause of "value" is start, set, action,
 * control, wake or time.
 */
#include <errno.h>
#include <jansson.h>
#include <string.h>

#include "protocol/value.h"
#include "tools/sim/sim.h"

#define TIME_DIGITS 15

/* Takes over `details`. */
static void record(const struct sim_link *link, const struct sim_display *display,
                   const char *event, json_t *details)
{
    struct sim *sim = link->sim;
    json_t *line = json_pack("{sf ss ss? ss?}", "t", (double)sicp_now() / SICP_SECOND, "event",
                             event, "link", link->name, "display", display ? display->name : NULL);
    json_object_update(line, details);
    int status = json_dumpf(line, sim->log, JSON_COMPACT | JSON_REAL_PRECISION(TIME_DIGITS));
    if ((status != 0 || fputc('\n', sim->log) == EOF || fflush(sim->log) != 0) &&
        !sim->log_failed) {
        fprintf(stderr, "sicp-sim: cannot write the log: %s\n", strerror(errno));
        sim->log_failed = true;
    }
    json_decref(details);
    json_decref(line);
}

void sim_log_bytes(const struct sim_link *link, const struct sim_display *display,
                   const char *event, const uint8_t *bytes, size_t length)
{
    if (!link->sim->log)
        return;
    char hex[3 * SIM_BURST_MAX] = "";
    sicp_hex_append(hex, sizeof(hex), bytes, length, ' ');
    record(link, display, event, json_pack("{ss}", "hex", hex));
}

void sim_log_note(const struct sim_link *link, const struct sim_display *display, const char *event,
                  const char *detail)
{
    if (link->sim->log)
        record(link, display, event, json_pack("{ss*}", "detail", detail));
}

static json_t *describe(const struct sicp_values *values, size_t id, unsigned instance)
{
    const struct sicp_setting *setting = sicp_setting(id);
    json_t *value = json_null();
    const char *label = NULL;
    if (setting->is_text) {
        value = json_string(sicp_text(values, id));
    } else if (sicp_is_address(id) && sicp_number(values, id, instance) != SICP_ABSENT) {
        char dotted[SICP_TEXT_SIZE] = "";
        sicp_value_append(dotted, sizeof(dotted), id, sicp_number(values, id, instance));
        value = json_string(dotted);
    } else if (sicp_number(values, id, instance) != SICP_ABSENT) {
        value = json_integer(sicp_number(values, id, instance));
        label = sicp_value_label(id, sicp_number(values, id, instance));
    }
    return json_pack("{ss si so ss*}", "setting", setting->name, "instance", (int)instance, "value",
                     value, "label", label);
}

void sim_log_set(const struct sim_display *display, const struct sicp_command *command,
                 const struct sicp_values *values)
{
    const char *event = command->flags & SICP_ACTION ? "action" : "set";
    for (size_t i = 0; display->link->sim->log && i < command->field_count; i++) {
        size_t id = command->fields[i];
        unsigned last = sicp_last_instance(display->state.model, command, id);
        for (unsigned instance = command->page; instance <= last; instance++)
            record(display->link, display, event, describe(values, id, instance));
    }
}

static bool differs(const struct sicp_values *now, const struct sicp_values *before, size_t id,
                    unsigned instance)
{
    if (sicp_setting(id)->is_text)
        return strcmp(sicp_text(now, id), before ? sicp_text(before, id) : "") != 0;
    return sicp_number(now, id, instance) !=
           (before ? sicp_number(before, id, instance) : SICP_ABSENT);
}

static void record_value(const struct sim_display *display, json_t *details, const char *cause)
{
    json_object_set_new(details, "cause", json_string(cause));
    record(display->link, display, "value", details);
}

void sim_log_values(const struct sim_display *display, const struct sicp_values *before,
                    const char *cause)
{
    const struct sicp_values *values = &display->state.values;
    for (size_t id = 0; display->link->sim->log && id < sicp_setting_count(); id++) {
        for (unsigned instance = 1; instance <= sicp_setting(id)->count; instance++) {
            bool lacks_text = sicp_setting(id)->is_text && !display->state.model->rows[id];
            if (lacks_text || !differs(values, before, id, instance))
                continue;
            record_value(display, describe(values, id, instance), cause);
        }
    }
}

void sim_log_remodel(const struct sim_display *display, const struct sicp_values *before,
                     const struct sicp_model *was)
{
    const struct sim_state *state = &display->state;
    for (size_t id = 0; display->link->sim->log && id < sicp_setting_count(); id++) {
        bool has = state->model->rows[id], had = was->rows[id];
        if (!sicp_setting(id)->is_text || has == had ||
            (has && differs(&state->values, before, id, 1)))
            continue;
        json_t *details = describe(&state->values, id, 1);
        if (had)
            json_object_set_new(details, "value", json_null());
        record_value(display, details, "control");
    }
}
