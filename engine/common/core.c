#include "engine/common/core.h"

#include <stdarg.h>
#include <stdio.h>

sicp_time core_next_due(const struct core *core, double phase, unsigned period)
{
    sicp_time length = period * SICP_SECOND;
    sicp_time first = core->epoch + (sicp_time)(phase * (double)length);
    /* A time within a sixteenth of the period is skipped, so that no two polls come back to
     * back. */
    return first + ((core_now(core) + length / 16 - first + length) / length) * length;
}

void core_log(const struct core *core, const struct config_display *about, const char *kind,
              const char *format, ...)
{
    if (!core->hooks.happened)
        return;
    char text[4 * FLEET_TEXT_SIZE], line[4 * FLEET_TEXT_SIZE] = "";
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(text, sizeof(text), format, arguments);
    va_end(arguments);
    sicp_append(line, sizeof(line), "%s: %s", about->name, text);
    core->hooks.happened(core->hooks.context, about->index, kind, line);
}

bool core_notify(struct core *core, const struct config_display *about, struct fleet_event event,
                 bool ending)
{
    event.index = about->index;
    event.texts[0] = about->name;
    event.texts[1] = about->location;
    bool queued = ending ? events_add_ending(&core->events, &event)
                         : events_add(&core->events, &event, core_now(core));
    if (queued && core->events.length == 1 && core->hooks.has_events)
        core->hooks.has_events(core->hooks.context);
    return queued;
}
