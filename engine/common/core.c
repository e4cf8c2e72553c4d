#include "engine/common/core.h"

#include <stdarg.h>
#include <stdio.h>

/* To wake costs more than an exchange does. So polls begin in this many slots of their period, and
 * in a large fleet some dozens of displays share each wake-up. */
#define SLOTS 200

sicp_time core_next_due(const struct core *core, double phase, unsigned period)
{
    sicp_time length = period * SICP_SECOND;
    sicp_time first = core->epoch + (sicp_time)(phase * SLOTS) * length / SLOTS;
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

void core_note_change(struct core *core)
{
    bool known = core->memory_is_old;
    core->memory_is_old = true;
    if (!known && core->hooks.memory_changed)
        core->hooks.memory_changed(core->hooks.context);
}

bool core_queue(struct core *core, const struct fleet_event *event)
{
    bool stored = core->hooks.memory_changed && event_tells_fault(event->kind);
    if (!events_add(&core->events, event, stored ? core->last_revision + 1 : 0, core_now(core)))
        return false;
    if (stored)
        core_note_change(core);
    if (core->events.length == 1 && core->hooks.has_events)
        core->hooks.has_events(core->hooks.context);
    return true;
}

bool core_notify(struct core *core, const struct config_display *about, struct fleet_event event)
{
    event.index = about->index;
    event.texts[0] = about->name;
    event.texts[1] = about->location;
    return core_queue(core, &event);
}
