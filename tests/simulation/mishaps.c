#include "tests/simulation/mishaps.h"

#include <stdlib.h>

/* The engine reckons with a reply for five timeouts. */
#define LATEST_PERCENT 380

/* The end of a screen's trouble, or of its wire's. */
struct spell {
    struct screen *screen;
    struct task unit_task, wire_task;
    enum sicp_dialect successor; /* of the unit that takes its place then; zero for none */
};

static const struct trouble line_troubles[] = {
    {"mute", .mute = true},
    {"mute", .mute = true},
    {"busy", .busy = true},
    {"loses requests", .unheard_percent = 30},
    {"loses replies", .unanswered_percent = 30},
    {"junk", .junk_percent = 50},
    {"repeats", .repeat_percent = 20},
    {"crosstalk", .crosstalk = true},
    {"late", .late_percent = 25},
    {"late, and overtaken", .late_percent = 15, .overtaken = true},
};

static const struct trouble health_troubles[] = {
    {"NACK for temperature", .gets = {[SICP_TEMPERATURE] = REFUSAL_NACK}},
    {"NAV for temperature", .gets = {[SICP_TEMPERATURE] = REFUSAL_NAV}},
    {"silent on temperature", .gets = {[SICP_TEMPERATURE] = REFUSAL_SILENT}},
    {"impossible temperatures", .impossible_first = true, .impossible_second = true},
    {"one impossible temperature", .impossible_first = true},
    {"NAV for source and signal",
     .gets = {[SICP_SOURCE] = REFUSAL_NAV, [SICP_SIGNAL] = REFUSAL_NAV}},
    {"NAV for all but power", .terse = true},
    {"NACK for power", .gets = {[SICP_POWER] = REFUSAL_NACK}},
    {"hears only after a pause", .gap = 4 * SICP_SECOND},
    {"NAV for signal", .gets = {[SICP_SIGNAL] = REFUSAL_NAV}},
    {"NAV for power", .gets = {[SICP_POWER] = REFUSAL_NAV}},
    {"NAV for serial code", .gets = {[SICP_SERIAL] = REFUSAL_NAV}},
    {"late signal", .late_percent = 100, .late_setting = "signal", .overtaken = true},
};

static const struct trouble write_troubles[] = {
    {"NAV for the picture", .hides_picture = true},
    {"NACK for Sets", .sets = FATE_NACK},
    {"NAV for Sets", .sets = FATE_NAV},
    {"ignores Sets", .sets = FATE_IGNORED},
    {"does not acknowledge Sets", .sets = FATE_UNACKNOWLEDGED},
    {"drops Sets", .sets = FATE_DROPPED},
    {"NACK for all Sets but one", .sets = FATE_NACK, .spared_sets = 1},
    {"halves the volume", .sets = FATE_HALVED, .set_setting = "volume"},

    {"NAV for power", .gets = {[SICP_POWER] = REFUSAL_NAV}},

    {"repeats, and refuses all Sets but one", .repeat_percent = 40, .sets = FATE_NACK,
     .spared_sets = 1},
    {"holds an ACK, and drops the next Sets", .holds_ack = true, .sets = FATE_DROPPED,
     .spared_sets = 1},
    {"crosstalk, and drops Sets", .crosstalk = true, .sets = FATE_DROPPED},
};

static struct chance *chance_of(const struct mishaps *mishaps)
{
    return &mishaps->site->stage.chance;
}

static void end_after(struct mishaps *mishaps, struct task *task, sicp_time length)
{
    struct agenda *agenda = &mishaps->site->stage.agenda;
    agenda_set(agenda, task, agenda->now + length);
}

/* A blink, a few polls, or longer than any age limit. */
static sicp_time any_length(struct chance *chance)
{
    static const int32_t longest_ms[] = {3000, 30000, 30000, 120000, 400000};
    return chance_ms(chance, 200, CHANCE_PICK(chance, longest_ms));
}

static void lift_trouble(void *context)
{
    struct spell *spell = context;
    struct screen *screen = spell->screen;
    if (spell->successor && !screen->entry.names_dialect)
        wire_swap(screen->wire, &screen->unit, spell->successor);
    spell->successor = 0;
    if (screen->unit.trouble.name)
        unit_suffer(&screen->unit, (struct trouble){0});
}

static void mend_wire(void *context)
{
    struct spell *spell = context;
    if (spell->screen->wire->fault)
        wire_suffer(spell->screen->wire, WIRE_SOUND);
}

static void afflict(struct mishaps *mishaps, struct screen *screen, struct trouble trouble,
                    sicp_time length)
{
    sicp_time timeout = screen->entry.timeout_ms * SICP_MS;
    trouble.late_by = timeout * chance_between(chance_of(mishaps), 50, LATEST_PERCENT) / 100;
    unit_suffer(&screen->unit, trouble);
    struct spell *spell = &mishaps->spells[screen->unit.index - 1];
    spell->successor = 0;
    end_after(mishaps, &spell->unit_task, length);
}

static void upset_wire(struct mishaps *mishaps, struct screen *screen)
{
    static const enum wire_fault serial[] = {WIRE_UNPLUGGED, WIRE_CUT};
    static const enum wire_fault tcp[] = {WIRE_UNPLUGGED, WIRE_CUT, WIRE_REFUSING, WIRE_HOLDING};
    struct chance *chance = chance_of(mishaps);
    struct wire *wire = screen->wire;
    /* A chain has many screens to be picked by, and should still be sound most of the time. */
    if (wire->fault || chance_below(chance, wire->unit_count) > 1)
        return;
    if (chance_percent(chance, 20)) {
        wire_reset(wire);
        return;
    }
    enum wire_fault fault =
        wire->kind == WIRE_SERIAL ? CHANCE_PICK(chance, serial) : CHANCE_PICK(chance, tcp);
    wire_suffer(wire,
                wire->kind == WIRE_GATEWAY && chance_percent(chance, 25) ? WIRE_TAKEN : fault);
    end_after(mishaps, &mishaps->spells[screen->unit.index - 1].wire_task, any_length(chance));
}

static void change_surroundings(struct chance *chance, struct unit *unit)
{
    static const int32_t temperatures[] = {35, 40, 45, 50, 57, 59, 61, 66, 69, 71, 85, 90};
    if (unit->model->rows[SICP_SIGNAL] && chance_percent(chance, 35))
        unit_touch(unit, SICP_SIGNAL,
                   chance_percent(chance, 40) ? SICP_SIGNAL_ABSENT : SICP_SIGNAL_PRESENT);
    else if (unit->model->rows[SICP_TEMPERATURE])
        unit_touch(unit, SICP_TEMPERATURE, CHANCE_PICK(chance, temperatures));
    else
        unit_touch(unit, SICP_HOURS, unit_value(unit, SICP_HOURS) + 1);
}

void mishaps_upset_health(struct mishaps *mishaps, struct screen *screen)
{
    change_surroundings(chance_of(mishaps), &screen->unit);
}

static void use_remote_control(struct chance *chance, struct unit *unit)
{
    static const char *const settings[] = {"input-source", "input-source", "volume",
                                           "brightness",   "contrast",     "fan-speed"};
    uint16_t id = setting_named(CHANCE_PICK(chance, settings));
    if (!unit_is_on(unit))
        unit_touch(unit, SICP_POWER, SICP_POWER_ON);
    else if (chance_percent(chance, 15))
        unit_touch(unit, SICP_POWER, SICP_POWER_OFF);
    else if (unit->dialect == SICP_PM_48 && chance_percent(chance, 30))
        unit_touch(unit, SICP_SOURCE, NETWORK);
    else if (unit_has(unit, id))
        unit_touch(unit, id,
                   id == SICP_SOURCE && chance_percent(chance, 50) ? HDMI_1
                                                                   : unit_any_value(unit, id));
}

/* One of another dialect comes only after a silence, since nothing else would give it away. */
static void swap_unit(struct mishaps *mishaps, struct screen *screen)
{
    struct chance *chance = chance_of(mishaps);
    if (screen->wire->kind == WIRE_NETWORK && chance_percent(chance, 30)) {
        afflict(mishaps, screen, (struct trouble){"taken down", .mute = true}, 4 * MINUTE);
        mishaps->spells[screen->unit.index - 1].successor =
            (enum sicp_dialect)chance_between(chance, SICP_1_6, SICP_BDM);
        return;
    }
    wire_swap(screen->wire, &screen->unit, screen->unit.dialect);
    if (chance_percent(chance, 30))
        unit_touch(&screen->unit, SICP_POWER, SICP_POWER_OFF);
}

void mishaps_upset_writes(struct mishaps *mishaps, struct screen *screen)
{
    struct chance *chance = chance_of(mishaps);
    unsigned kind = chance_below(chance, 100);
    sicp_time length = chance_ms(chance, 300, 20000);
    if (kind < 8)
        upset_wire(mishaps, screen);
    else if (kind < 20)
        use_remote_control(chance, &screen->unit);
    else if (kind < (unit_is_on(&screen->unit) ? 23 : 45))
        wire_swap(screen->wire, &screen->unit, screen->unit.dialect);
    else if (kind < 45)
        afflict(mishaps, screen, CHANCE_PICK(chance, line_troubles), length);
    else
        afflict(mishaps, screen, CHANCE_PICK(chance, write_troubles), length);
}

/* A Set is sent again only after a start, and a gateway's complaint matters most to power off. */
void mishaps_upset_setting(struct mishaps *mishaps, struct screen *screen, const char *setting)
{
    static const struct trouble troubles[] = {
        {"NACK for one setting", .sets = FATE_NACK},
        {"ignores one setting", .sets = FATE_IGNORED},
        {"does not acknowledge one setting", .sets = FATE_UNACKNOWLEDGED},
        {"drops one setting the second time", .sets = FATE_DROPPED, .spared_sets = 1},
        {"drops one setting the third time", .sets = FATE_DROPPED, .spared_sets = 2},
        {"ignores one setting the second time", .sets = FATE_IGNORED, .spared_sets = 1},
    };
    struct chance *chance = chance_of(mishaps);
    struct trouble trouble = CHANCE_PICK(chance, troubles);
    sicp_time length = chance_ms(chance, 300, 20000);
    if (screen->wire->kind == WIRE_GATEWAY && !screen->wire->fault &&
        setting_named(setting) == SICP_POWER) {
        wire_suffer(screen->wire, WIRE_TAKEN);
        end_after(mishaps, &mishaps->spells[screen->unit.index - 1].wire_task, length);
        return;
    }
    if (screen->unit.habits.loses_early_source && !unit_is_on(&screen->unit)) {
        trouble = (struct trouble){"hangs at the second Set of one setting", .sets = FATE_DROPPED,
                                   .spared_sets = 1, .hangs = true};
        length += MINUTE;
    }
    trouble.set_setting = setting;
    afflict(mishaps, screen, trouble, length);
}

static void strike(void *context)
{
    struct mishaps *mishaps = context;
    struct site *site = mishaps->site;
    struct chance *chance = chance_of(mishaps);
    struct screen *screen = site->screens[chance_below(chance, site->screen_count)];
    unsigned kind = chance_below(chance, 100);
    sicp_time length = any_length(chance);
    if (kind < 30)
        change_surroundings(chance, &screen->unit);
    else if (kind < 58)
        use_remote_control(chance, &screen->unit);
    else if (kind < 73)
        afflict(mishaps, screen, CHANCE_PICK(chance, line_troubles), length);
    else if (kind < 88)
        afflict(mishaps, screen, CHANCE_PICK(chance, health_troubles), length);
    else if (kind < 97)
        upset_wire(mishaps, screen);
    else
        swap_unit(mishaps, screen);
    sicp_time pause = mishaps->mean_pause * chance_between(chance, 0, 200) / 100;
    end_after(mishaps, &mishaps->task, pause / (sicp_time)site->screen_count);
}

void mishaps_start(struct mishaps *mishaps, struct site *site, sicp_time mean_pause)
{
    *mishaps = (struct mishaps){site,
                                mean_pause,
                                {.run = strike, .context = mishaps},
                                sicp_alloc(site->screen_count, sizeof(struct spell))};
    for (size_t i = 0; i < site->screen_count; i++) {
        struct spell *spell = &mishaps->spells[i];
        *spell = (struct spell){.screen = site->screens[i],
                                .unit_task = {.run = lift_trouble, .context = spell},
                                .wire_task = {.run = mend_wire, .context = spell}};
    }
    end_after(mishaps, &mishaps->task, 0);
    /* Some are in trouble before the engine has seen them well. */
    for (size_t i = 0; i < site->screen_count; i++)
        if (chance_percent(chance_of(mishaps), 5))
            afflict(mishaps, site->screens[i], CHANCE_PICK(chance_of(mishaps), health_troubles),
                    5 * MINUTE);
}

void mishaps_stop(struct mishaps *mishaps)
{
    agenda_set(&mishaps->site->stage.agenda, &mishaps->task, SICP_NEVER);
    for (size_t i = 0; i < mishaps->site->screen_count; i++) {
        mishaps->spells[i].successor = 0;
        lift_trouble(&mishaps->spells[i]);
        mend_wire(&mishaps->spells[i]);
    }
}

void mishaps_free(struct mishaps *mishaps)
{
    free(mishaps->spells);
}
