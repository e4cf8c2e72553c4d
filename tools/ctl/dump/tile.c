#include "tools/ctl/dump/tile.h"

#include "tools/ctl/dump/carry.h"

#include <string.h>

/* The settings that say which part of the picture a panel shows, each with the one that puts it to
 * use. */
static const struct {
    const char *place, *mode;
} tiles[] = {{"tiling-position", "tiling"}, {"any-tile-x", "any-tile"}, {"any-tile-y", "any-tile"}};

static bool is_of_this_unit(const struct ctl_session *session, const struct ctl_dump *dump)
{
    return *dump->serial_code && session->unit.setting == SICP_SERIAL &&
           strcmp(dump->serial_code, session->unit.text) == 0;
}

static bool is_in_standard(const struct config_standard *standard, const struct sicp_change *change)
{
    for (size_t i = 0; standard && i < standard->count; i++)
        if (standard->settings[i].id == change->id)
            return standard->settings[i].value == change->value;
    return false;
}

static bool is_copied(const struct ctl_session *session, const struct ctl_dump_entry *place)
{
    struct ctl_carry carry = ctl_carry_over(session->model, place);
    return carry.fit == CTL_FITS && !ctl_options_except(session->options, carry.change.id, 1) &&
           !is_in_standard(session->display.standard, &carry.change);
}

void ctl_tile_warn(const struct ctl_session *session, const struct ctl_dump *dump)
{
    char values[CTL_ERROR_SIZE] = "", options[CTL_ERROR_SIZE] = "";
    for (size_t i = 0; i < SICP_COUNT(tiles); i++) {
        const struct ctl_dump_entry *mode = ctl_dump_find(dump, tiles[i].mode);
        const struct ctl_dump_entry *place = ctl_dump_find(dump, tiles[i].place);
        if (!mode || strcmp(mode->label, "on") != 0 || !place || !is_copied(session, place))
            continue;
        sicp_append(values, sizeof(values), "%s%s %d", *values ? ", " : "", place->name,
                    place->number);
        sicp_append(options, sizeof(options), " --except %s", place->name);
    }
    if (*values && !is_of_this_unit(session, dump))
        ctl_session_say(session,
                        "warning: the dump has the tile of %s%s (%s). If that unit is still in the "
                        "wall, both will show it; give%s",
                        *dump->serial_code ? "another unit, " : "an unnamed unit",
                        dump->serial_code, values, options);
}
