#include "tests/simulation/life/truth.h"

#include <string.h>

#define MARGIN 5 /* minutes on each side of an edge of the hours */
#define TIME_TO_BE_TOLD (30 * SICP_SECOND)
#define OFF GROUND_BIT(GROUND_OFF)
#define WRONG_UNIT GROUND_BIT(GROUND_WRONG_UNIT)
#define UNKNOWN GROUND_BIT(GROUND_UNKNOWN)
#define LIGHT (GROUND_BIT(GROUND_DARK) | GROUND_BIT(GROUND_ON))
/* Only a reading of their own ends these. */
#define LASTING (HEAT | WRONG_UNIT)

enum hours { IN_HOURS, AT_EDGE, AT_NIGHT };

/* A place, and what is expected of it now. */
struct scene {
    const struct place *place;
    const struct unit *unit;
    const struct entry *entry;
    enum hours hours;
    bool wants_on, wants_off, may_lack_mains;
};

/* No shop is open at midnight. */
static enum hours hours_at(const struct entry *entry, unsigned minute)
{
    if (entry->expect_from == entry->expect_to ||
        (minute >= entry->expect_from + MARGIN && minute < entry->expect_to - MARGIN))
        return IN_HOURS;
    return minute < entry->expect_from - MARGIN || minute >= entry->expect_to + MARGIN ? AT_NIGHT
                                                                                       : AT_EDGE;
}

static bool is_outside(const struct entry *entry, const char *word)
{
    return entry->outside_hours && strcmp(entry->outside_hours, word) == 0;
}

static struct scene scene_of(const struct place *place)
{
    const struct entry *entry = &place->screen->entry;
    enum hours hours = hours_at(entry, site_minute_of_week(&place->shop->rig->site) % (24 * 60));
    return (struct scene){.place = place,
                          .unit = &place->screen->unit,
                          .entry = entry,
                          .hours = hours,
                          .wants_on = hours == IN_HOURS && entry->expect_power == SICP_POWER_ON,
                          .wants_off = hours == AT_NIGHT && is_outside(entry, "off"),
                          .may_lack_mains = hours != IN_HOURS && is_outside(entry, "unpowered")};
}

static fleet_grounds when(bool holds, enum fleet_ground ground)
{
    return holds ? GROUND_BIT(ground) : 0;
}

static bool has_value(const struct unit *unit, size_t id, int32_t value)
{
    return unit_value(unit, id) == value && unit_has(unit, id);
}

/* The faults that go on whether or not the display is on, and can be read. */
static fleet_grounds lasting_faults(const struct scene *scene)
{
    const struct entry *entry = scene->entry;
    int32_t temperature = unit_value(scene->unit, SICP_TEMPERATURE);
    return when(temperature > entry->warning, GROUND_HOT) |
           when(temperature > entry->critical, GROUND_OVERHEATED) |
           when(entry->serial_number && entry->serial_number != scene->unit->serial_number,
                GROUND_WRONG_UNIT);
}

/* That input has no signal to report. One that is read on the other input, between two readings of
 * this one as the source, passes for its own, and then seems to be withheld. */
static bool searches_player_input(const struct unit *unit)
{
    int32_t input = unit->habits.player_input;
    return (input == HDMI_1 || input == VGA) && unit_has(unit, SICP_SIGNAL);
}

/* The faults of a display that is on, and answers. */
static void judge_picture(const struct scene *scene, struct truth *truth)
{
    const struct unit *unit = scene->unit;
    int32_t source = unit_value(unit, SICP_SOURCE), wanted = scene->entry->expect_source;
    bool dark = has_value(unit, SICP_BACKLIGHT, SICP_OFF) || has_value(unit, SICP_AV_MUTE, SICP_ON);
    fleet_grounds input =
        when(has_value(unit, SICP_SIGNAL, SICP_SIGNAL_ABSENT) &&
                 source != unit->habits.player_input,
             GROUND_NO_SIGNAL) |
        when(scene->hours == IN_HOURS && wanted && source != wanted, GROUND_WRONG_SOURCE);
    fleet_grounds still = when(has_value(unit, SICP_FREEZE, SICP_ON), GROUND_FROZEN) |
                          when(has_value(unit, SICP_TEST_PATTERN, SICP_ON), GROUND_TEST_PATTERN);
    truth->may |= input | still;
    if (scene->place->ailments & AIL_SEARCHING)
        truth->may |= when(wanted, GROUND_WRONG_SOURCE) | GROUND_BIT(GROUND_NO_SIGNAL) |
                      when(searches_player_input(unit), GROUND_UNKNOWN);
    if (scene->place->found_frozen == unit->serial_number)
        still &= ~GROUND_BIT(GROUND_FROZEN);
    if (dark)
        truth->must |= when(scene->wants_on, GROUND_DARK);
    else
        truth->must |= input | (scene->wants_on ? still : 0) | when(scene->wants_off, GROUND_ON);
}

/* A display that keeps restarting answers for a moment after each start. */
static fleet_grounds picture_between_starts(const struct scene *scene)
{
    struct truth truth = {0};
    judge_picture(scene, &truth);
    return truth.may | truth.must;
}

static void judge_on(const struct scene *scene, struct truth *truth)
{
    const struct place *place = scene->place;
    if (place->ailments & AIL_NO_SERIAL_CODE) {
        truth->hidden |= WRONG_UNIT;
        truth->must |= when(scene->entry->serial_number, GROUND_NO_SERIAL_CODE);
    }
    if (place->ailments & AIL_NO_TEMPERATURE && unit_has(scene->unit, SICP_TEMPERATURE)) {
        truth->hidden |= HEAT;
        truth->may |= UNKNOWN;
        truth->must |= when(place->known_unit == scene->unit->serial_number, GROUND_UNKNOWN);
    }
    bool judges_light = scene->wants_on || scene->wants_off;
    bool backlight_rests = stage_now(scene->unit->stage) < place->backlight_rests_until;
    if ((place->ailments & AIL_NO_BACKLIGHT || backlight_rests) &&
        unit_has(scene->unit, SICP_BACKLIGHT)) {
        truth->hidden |= LIGHT;
        truth->may |=
            UNKNOWN | when(scene->wants_on, GROUND_DARK) | when(scene->wants_off, GROUND_ON);
    }
    truth->steady = !truth->hidden;
    truth->kept = truth->hidden & ~LIGHT;
    truth->must |= lasting_faults(scene) & ~truth->hidden;
    judge_picture(scene, truth);
    /* What it last said of its backlight still counts, and a dark night hides the rest. */
    if (truth->hidden & LIGHT) {
        truth->must &= scene->wants_off ? LASTING : ~LIGHT;
        truth->must |= when(judges_light && place->lit_for_agent, GROUND_UNKNOWN);
    }
}

/* Whether the connection does not open, while some display behind it has to answer. */
static bool gateway_is_missed(const struct shop *shop)
{
    bool closed = shop->wire->fault == WIRE_REFUSING || shop->wire->fault == WIRE_HOLDING;
    bool wanted_on = false;
    size_t listed = 0;
    for (size_t i = 0; closed && i < shop->count; i++) {
        const struct scene scene = scene_of(&shop->places[i]);
        listed += scene.entry->listed;
        wanted_on |= scene.entry->listed && scene.wants_on;
        if (scene.entry->listed && !scene.entry->silent_in_standby && !scene.may_lack_mains)
            return true;
    }
    return listed > 1 && wanted_on;
}

static void judge_silent(const struct scene *scene, struct truth *truth)
{
    const struct wire *wire = scene->place->shop->wire;
    bool ours = wire->fault == WIRE_UNPLUGGED;
    bool like_standby =
        scene->entry->silent_in_standby && !ours && !gateway_is_missed(scene->place->shop);
    bool like_night = scene->may_lack_mains && !(ours && wire->kind == WIRE_SERIAL);
    bool broken = scene->place->ailments & AIL_DEAD || scene->place->shop->fault;
    truth->silent = true;
    truth->stays_lost = like_night && !like_standby;
    truth->hidden = broken || like_night ? ALL_GROUNDS : LASTING | UNREACHABLE;
    truth->kept = like_standby || like_night ? WRONG_UNIT : LASTING;
    truth->may |= when(broken, GROUND_UNREACHABLE);
    if (!like_standby && !like_night)
        truth->must |= UNREACHABLE;
    else
        truth->must |= when(scene->wants_on, GROUND_OFF);
}

/* Whether nothing tells the agent that this is a start: it did not see the start begin, or the
 * display goes from one silence to another. */
static bool start_is_unseen(const struct scene *scene)
{
    const struct unit *unit = scene->unit;
    bool may_sleep = scene->entry->silent_in_standby || is_outside(scene->entry, "unpowered");
    return unit->switched_at < scene->place->watched_since ||
           (unit->booted_at == scene->place->unaided_until && unit->habits.boots_silently &&
            may_sleep && scene->hours == IN_HOURS);
}

/* boot_limit counts from the request, and a display of unknown framing may hear only the third Set.
 */
static bool start_is_overdue(const struct scene *scene)
{
    const struct unit *unit = scene->unit;
    sicp_time asked_at = scene->place->asked_on_at;
    return unit->switched_at >= asked_at && unit->switched_at < asked_at + TIME_TO_BE_TOLD &&
           unit->booted_at > asked_at + scene->entry->boot_limit * SICP_SECOND;
}

fleet_grounds truth_of_silence(const struct place *place)
{
    const struct scene scene = scene_of(place);
    return UNREACHABLE | when(scene.wants_on && scene.entry->silent_in_standby, GROUND_OFF);
}

static struct truth truth_of_place(const struct place *place)
{
    const struct scene scene = scene_of(place);
    const struct unit *unit = scene.unit;
    if (!scene.entry->listed)
        return (struct truth){0};
    struct truth truth = {
        .exists = true, .in_hours = scene.hours == IN_HOURS, .may = lasting_faults(&scene)};
    bool restarts = place->ailments & AIL_RESTARTING && unit_is_on(unit);
    if (place->shop->wire->fault || unit->trouble.mute || unit_sleeps(unit)) {
        judge_silent(&scene, &truth);
    } else if (unit_is_booting(unit) || restarts) {
        truth.hidden = ALL_GROUNDS;
        truth.kept = WRONG_UNIT;
        truth.silent = unit->habits.boots_silently;
        truth.flickers = restarts;
        truth.may |= restarts ? picture_between_starts(&scene) : 0;
        truth.must = when(restarts && scene.wants_on, GROUND_UNKNOWN);
        truth.may |= start_is_overdue(&scene) ? truth_of_silence(place) : 0;
        if (restarts || unit->booted_at == place->upset_until || start_is_unseen(&scene) ||
            unit->reply_lost_at >= unit->switched_at || place->ailments & AIL_BUSY)
            truth.may |= UNREACHABLE | UNKNOWN | when(scene.wants_on, GROUND_OFF) |
                         when(restarts, GROUND_NO_SIGNAL) |
                         when(restarts && scene.wants_off, GROUND_ON) |
                         when(scene.entry->serial_number, GROUND_NO_SERIAL_CODE);
    } else if (place->ailments & AIL_BUSY) {
        truth.hidden = ALL_GROUNDS;
        truth.kept = LASTING;
        truth.must = UNKNOWN;
        /* What it last gave still counts, under the hours that hold by now. */
        truth.may |= when(scene.entry->serial_number, GROUND_NO_SERIAL_CODE) |
                     when(scene.wants_on, GROUND_OFF) | when(scene.wants_on, GROUND_DARK) |
                     when(scene.wants_off, GROUND_ON);
    } else if (unit_is_on(unit)) {
        judge_on(&scene, &truth);
    } else {
        truth.hidden = LASTING;
        truth.kept = WRONG_UNIT;
        truth.must = when(scene.wants_on, GROUND_OFF);
    }
    /* One that searches may be silent at each input. Once its transitions have used up their time,
     * it then seems lost, or asleep and starting. */
    if (place->ailments & AIL_SEARCHING && unit->habits.switch_silence) {
        truth.may |= UNREACHABLE | when(scene.wants_on, GROUND_OFF);
        truth.flickers |= scene.entry->silent_in_standby || scene.may_lack_mains;
    }
    /* Silence as it switches is all that the agent may have had of it. */
    truth.flickers |= scene.entry->silent_in_standby && unit->habits.switch_silence &&
                      unit->input_at < place->watched_since &&
                      stage_now(unit->stage) < unit->input_at + 2 * unit->habits.switch_silence;
    /* A reload can end this fault without a reading. */
    if (!(truth.may & WRONG_UNIT))
        truth.kept &= ~WRONG_UNIT;
    truth.may |= truth.must;
    return truth;
}

struct truth truth_of_shop(const struct shop *shop, struct truth *members)
{
    struct truth link = {.silent = true, .stays_lost = true, .must = shop->fault ? UNREACHABLE : 0};
    size_t count = 0;
    for (size_t i = 0; i < shop->count; i++) {
        const struct truth *member = &members[i];
        members[i] = truth_of_place(&shop->places[i]);
        count += member->exists;
        link.silent &= member->silent || !member->exists;
        link.must &= member->exists ? member->must : UNREACHABLE;
        link.may |= member->may & UNREACHABLE;
        link.in_hours |= member->in_hours;
        link.stays_lost &= member->stays_lost || !member->exists;
    }
    if (count < 2)
        return (struct truth){0};
    if (!link.silent)
        return (struct truth){.exists = true};
    link.exists = true;
    link.hidden = UNREACHABLE;
    for (size_t i = 0; i < shop->count && link.must; i++) {
        const struct place *place = &shop->places[i];
        if (!(place->ailments & AIL_DEAD) && unit_is_on(&place->screen->unit))
            members[i].may &= ~(UNREACHABLE | OFF);
        members[i].must = 0;
    }
    return link;
}
