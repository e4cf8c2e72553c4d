#include "tests/simulation/oracle/values.h"

#include "protocol/link/peer.h"

#include <string.h>

#define STANDARD_PERIOD 600 /* seconds, where settings are not polled otherwise */
#define WRITTEN_LIFETIME (2 * MINUTE)

sicp_time values_lifetime(const struct witness *witness, size_t id)
{
    sicp_time bound = witness_bound(witness);
    if (id == SICP_HOURS)
        return witness_now(witness);
    if (id >= SICP_FAN && id < SICP_HOURS)
        return 3 * bound;
    if (id < SICP_FAN)
        return bound;
    unsigned period = witness->site->poll_settings;
    if (!period && witness->screen->entry.standard)
        period = STANDARD_PERIOD;
    return later(3 * SICP_SECOND * period, WRITTEN_LIFETIME) + bound;
}

/* Once the engine has seen another unit or input, nothing of the old one may be left. */
static sicp_time earliest(const struct witness *witness, size_t id)
{
    const struct unit *unit = &witness->screen->unit;
    sicp_time since = witness_now(witness) - values_lifetime(witness, id);
    if (unit_keeps_per_input(unit, id) && witness->served_source == unit_value(unit, SICP_SOURCE) &&
        witness->source_seen_at >= unit->input_at &&
        witness->source_seen_at + SICP_SECOND < witness_now(witness))
        since = later(since, unit->input_at + 1);
    bool noticed =
        witness->served_serial == unit->serial_number && witness->swapped_at >= unit->made_at;
    return noticed ? later(since, unit->made_at + 1) : since;
}

bool values_may_be_another_clients(const struct witness *witness, struct sicp_change served,
                                   sicp_time since)
{
    const struct sicp_command *command =
        sicp_command_of(witness->screen->unit.model, served.id, served.instance);
    if (!command || witness->misses < 2 || witness->screen->wire->copied_at <= later(since, 0))
        return false;
    struct sicp_request get = sicp_get_request(command);
    return sicp_hides_selector(&get) &&
           witness->missed_at[(witness->misses - 2) % MISSES_TO_MISJUDGE] > since;
}

static void judge_number(const struct witness *witness, const struct display_view *view, size_t id,
                         unsigned instance)
{
    const struct unit *unit = &witness->screen->unit;
    struct sicp_change served = {(uint16_t)id, (uint8_t)instance,
                                 sicp_number(&view->values, id, instance)};
    struct sicp_change truth = served;
    truth.value = sicp_number(&unit->values, id, instance);
    if (id == SICP_HOURS && served.value != SICP_ABSENT)
        served.value %= UINT16_MAX + 1;
    if (id == SICP_SOURCE && served.value == SICP_SOURCE_UNKNOWN)
        served.value = NETWORK;
    if (served.value == truth.value || served.value == SICP_ABSENT ||
        (id == SICP_POWER && served.value == SICP_POWER_UNKNOWN))
        return;
    /* Only its platform says that a byte which it reports has no effect. */
    if (!unit->model->rows[id] && id > SICP_KNOWN_END && view->model != unit->model)
        return;
    const struct sicp_row *row = view->model->rows[id];
    if ((row && row->flags & SICP_ACTION) || witness_was_misjudged(witness, witness_now(witness)) ||
        unit_had_or_claimed(unit, served, earliest(witness, id)) ||
        values_may_be_another_clients(witness, served, earliest(witness, id)))
        return;
    witness_breach(witness, unit_had_or_claimed(unit, served, 0) ? "stale value" : "wrong value",
                   "%s is served, and the display has %s", words_of_change(served).text,
                   words_of_change(truth).text);
}

void values_judge_health(const struct witness *witness, const struct display_view *view)
{
    for (size_t id = SICP_POWER; id <= SICP_HOURS; id++)
        if (id != SICP_SERIAL)
            judge_number(witness, view, id, 1);
}

static void judge_texts(const struct witness *witness, const struct display_view *view)
{
    const struct unit *unit = &witness->screen->unit;
    bool current = witness->served_serial == unit->serial_number;
    if (unit->made_at > witness->addressed_at && !(current && witness->swapped_at >= unit->made_at))
        return;
    /* Which label a setting stands for depends on the dialect, which may be a guess in standby. */
    for (size_t id = SICP_SERIAL; id < SICP_KNOWN_END; id++) {
        if (!sicp_setting(id)->is_text ||
            (id != SICP_SERIAL && view->model->rows[id] != unit->model->rows[id]))
            continue;
        const char *served = sicp_text(&view->values, id), *truth = sicp_text(&unit->values, id);
        if (*served && strcmp(served, truth) != 0)
            witness_breach(witness, "wrong value",
                           "%s \"%s\" is served, and the display has \"%s\"",
                           sicp_setting(id)->name, served, truth);
    }
}

static unsigned count_differences(const struct sicp_values *served, const struct sicp_values *truth)
{
    unsigned count = 0;
    for (size_t i = 0; i < sizeof(served->known); i++) {
        const uint8_t *ours = served->narrow + 8 * i, *theirs = truth->narrow + 8 * i;
        unsigned differing = ~(unsigned)truth->known[i];
        if (served->known[i] && memcmp(ours, theirs, 8) != 0)
            for (unsigned bit = 0; bit < 8; bit++)
                differing |= (unsigned)(ours[bit] != theirs[bit]) << bit;
        for (differing &= served->known[i]; differing; differing &= differing - 1)
            count++;
    }
    for (size_t slot = 0; slot < SICP_MEDIUM_MAX; slot++)
        count += (unsigned)((served->medium[slot] != truth->medium[slot]) &
                            (served->medium[slot] != INT16_MIN));
    for (size_t slot = 0; slot < SICP_WIDE_MAX; slot++)
        count += (unsigned)((served->wide[slot] != truth->wide[slot]) &
                            (served->wide[slot] != SICP_ABSENT));
    return count;
}

void values_judge_all(const struct witness *witness, const struct display_view *view)
{
    const struct sicp_values *truth = &witness->screen->unit.values;
    judge_texts(witness, view);
    unsigned left = count_differences(&view->values, truth);
    for (const struct sicp_setting *setting = sicp_setting(0); left > 0; setting++) {
        for (unsigned n = 1; !setting->is_text && n <= setting->count; n++) {
            int32_t served = sicp_number(&view->values, setting->id, n);
            if (served == SICP_ABSENT || served == sicp_number(truth, setting->id, n))
                continue;
            left--;
            judge_number(witness, view, setting->id, n);
        }
    }
}
