#include "tools/sim/modes.h"

#include "protocol/item.h"

#include <stdlib.h>
#include <string.h>

#define DAY_MS 86400000

enum type { CHOICE, NUMBER, SECONDS, SELECTION, JUNK };

struct sim_mode {
    const char *name;
    size_t offset;
    enum type type;
    const char *values; /* for a choice, its names in the order of their numbers */
    const char *help;
    int max, yes; /* of a number: the largest, and what the bare key means */
};

#define AT(field) offsetof(struct sim_modes, field)
#define FLAG CHOICE, "no|yes"
#define MILLISECONDS NUMBER, "MS"
#define SETTINGS SELECTION, "SETTINGS"
#define REFUSAL CHOICE, "nack|nav|silent"

static const struct sim_mode table[] = {
    {"delay", AT(delay), MILLISECONDS, "time taken to reply", DAY_MS, 0},
    {"silent", AT(silent), FLAG, "hears nothing and says nothing", 0, 0},
    {"lacks", AT(lacks), SETTINGS, "does not support these", 0, 0},
    {"unsupported", AT(unsupported), REFUSAL, "its answer to what it does not support", 0, 0},
    {"nav", AT(nav), SETTINGS, "answers NAV to Gets and Sets of these", 0, 0},
    {"refuse", AT(refuse), SETTINGS, "answers NACK to Sets of these", 0, 0},
    {"ignore", AT(ignore), SETTINGS, "acknowledges these Sets, but does nothing", 0, 0},
    {"no-ack", AT(no_ack), SETTINGS, "applies these Sets, but says nothing", 0, 0},
    {"per-input", AT(per_input), FLAG, "keeps picture settings for each input", 0, 0},
    {"clock-ticks", AT(clock_ticks), FLAG, "a minute passes after a Set of clock or date", 0, 0},
    {"junk", AT(junk), JUNK, "no|yes|HEX", "stray bytes before each reply", 0, 0},
    {"repeat", AT(repeat), NUMBER, "N", "its last N replies before each reply", SIM_REPEATS_MAX, 1},
    {"echo", AT(echo), FLAG, "the request comes back before its reply", 0, 0},
    {"split", AT(split), MILLISECONDS, "replies come byte by byte, this far apart", DAY_MS, 2},
    {"merge", AT(merge), FLAG, "a reply shares a write with what precedes it", 0, 0},
    {"late", AT(late), MILLISECONDS, "replies come this much later", DAY_MS, 0},
    {"late-once", AT(late_once), MILLISECONDS, "the next reply does", DAY_MS, 0},
    {"late-on", AT(late_on), CHOICE, "any|gets|sets", "which requests are answered late", 0, 0},
    {"late-for", AT(late_for), SETTINGS, "likewise, by setting", 0, 0},
    {"overtaken", AT(overtaken), FLAG, "later replies pass a late one", 0, 0},
    {"newest", AT(newest), FLAG, "replies go to the newest connection", 0, 0},
    {"hang-up", AT(hang_up), FLAG, "closes the TCP connection after each reply", 0, 0},
    {"min-gap", AT(min_gap), MILLISECONDS, "ignores a command this soon after another", DAY_MS, 0},
    {"wedge", AT(wedge), CHOICE, "no|now|overlap|boot|overlap+boot",
     "when a connection goes dead until reopened", 0, 0},
    {"group-frames", AT(group_frames), REFUSAL, "plain framing's answer to a group frame", 0, 0},
    {"unused-sensor", AT(unused_sensor), NUMBER, "N", "temperature sensor 1 or 2 reads FF", 2, 2},
    {"standby", AT(standby), CHOICE, "answers|nav|silent|deaf-to-gets|offline",
     "what it does while off", 0, 0},
    {"boot", AT(boot), SECONDS, "SECONDS", "time to start after power on or restart", 0, 0},
    {"booting", AT(booting), CHOICE, "nav|silent", "its answer meanwhile", 0, 0},
    {"power-on-ack", AT(quiet_power_on), CHOICE, "yes|no", "whether power on is acknowledged", 0,
     0},
    {"off-again", AT(off_again), CHOICE, "ack|nav|wake", "what power off does while it is off", 0,
     0},
    {"source-delay", AT(source_delay), SECONDS, "SECONDS", "time until a new source shows", 0, 0},
    {"source-lost", AT(source_lost), SECONDS, "SECONDS",
     "a source Set this soon after power on is lost", 0, 0},
    {"link", AT(link), CHOICE, "up|refuse|reset|half-open|unplugged|drop|replug",
     "a fault of the whole link", 0, 0},
};

static bool has_bit(const struct sim_selection *selection, size_t id)
{
    return selection->bits[id / 8] >> id % 8 & 1;
}

bool sim_selects(const struct sim_selection *selection, const struct sicp_command *command)
{
    for (size_t i = 0; selection->any && i < command->field_count; i++)
        if (selection->all || has_bit(selection, command->fields[i]))
            return true;
    return false;
}

const struct sim_mode *sim_mode_find(const char *name)
{
    for (size_t i = 0; i < SICP_COUNT(table); i++)
        if (sicp_same_name(table[i].name, name))
            return &table[i];
    return NULL;
}

static bool is_no(const char *value)
{
    return !*value || sicp_same_name(value, "no") || sicp_same_name(value, "none");
}

/* Copies the choice that has this number; false if there are fewer. */
static bool choice_name(const char *choices, int number, char *name, size_t size)
{
    for (; number > 0 && choices; number--)
        choices = strchr(choices, '|') ? strchr(choices, '|') + 1 : NULL;
    if (choices)
        snprintf(name, size, "%.*s", (int)strcspn(choices, "|"), choices);
    return choices != NULL;
}

static bool set_choice(const struct sim_mode *mode, int *field, const char *value, char *error)
{
    char name[32];
    for (*field = 0; choice_name(mode->values, *field, name, sizeof(name)); ++*field)
        if (sicp_same_name(name, value))
            return true;
    return sim_fail(error, "%s cannot be \"%s\"; it takes %s", mode->name, value, mode->values);
}

static bool set_number(const struct sim_mode *mode, int *field, const char *value, char *error)
{
    *field = sicp_same_name(value, "yes") ? mode->yes : 0;
    if (*field || is_no(value) || sim_parse_number(value, 0, mode->max, field))
        return true;
    return sim_fail(error, "%s cannot be \"%s\"; it takes %s from 0 to %d", mode->name, value,
                    mode->values, mode->max);
}

static bool set_seconds(const struct sim_mode *mode, int *field, const char *value, char *error)
{
    char *end;
    double ms = strtod(value, &end) * 1000;
    if (end == value || *end || !(ms >= 0 && ms <= DAY_MS))
        return sim_fail(error, "%s cannot be \"%s\"; it takes seconds from 0 to %d", mode->name,
                        value, DAY_MS / 1000);
    *field = (int)ms;
    return true;
}

static bool set_selection(const struct sim_mode *mode, struct sim_selection *selection,
                          const char *value, char *error)
{
    bool all = sicp_same_name(value, "all") || sicp_same_name(value, "yes");
    *selection = (struct sim_selection){.any = !is_no(value), .all = all};
    while (selection->any && !all && *value) {
        char name[64];
        size_t length = strcspn(value, "+,");
        snprintf(name, sizeof(name), "%.*s", (int)length, value);
        const struct sicp_setting *setting = sicp_setting_named(name);
        if (!setting)
            return sim_fail(error,
                            "%s: no setting is called \"%s\"; give all, none, or names joined by +",
                            mode->name, name);
        selection->bits[setting->id / 8] |= (uint8_t)(1 << setting->id % 8);
        value += length + (value[length] != '\0');
    }
    return true;
}

static bool set_junk(struct sim_modes *modes, const char *value, char *error)
{
    modes->junk = !is_no(value);
    modes->junk_bytes.length = 0;
    if (!modes->junk || sicp_same_name(value, "yes") || sim_parse_hex(value, &modes->junk_bytes))
        return true;
    return sim_fail(error, "junk cannot be \"%s\"; it takes no, yes or up to %d bytes in hex",
                    value, SICP_PAYLOAD_MAX);
}

bool sim_mode_set(const struct sim_mode *mode, struct sim_modes *modes, const char *value,
                  char *error)
{
    void *field = (char *)modes + mode->offset;
    switch (mode->type) {
    case CHOICE:
        return set_choice(mode, field, value, error);
    case NUMBER:
        return set_number(mode, field, value, error);
    case SECONDS:
        return set_seconds(mode, field, value, error);
    case SELECTION:
        return set_selection(mode, field, value, error);
    default:
        return set_junk(modes, value, error);
    }
}

static void selection_append(const struct sim_selection *selection, char *text, size_t size)
{
    if (!selection->any || selection->all)
        sicp_append(text, size, "%s", selection->all ? "all" : "none");
    const char *plus = "";
    for (size_t id = 0; id < sicp_setting_count(); id++) {
        if (has_bit(selection, id)) {
            sicp_append(text, size, "%s%s", plus, sicp_setting(id)->name);
            plus = "+";
        }
    }
}

void sim_mode_append(const struct sim_mode *mode, const struct sim_modes *modes, char *text,
                     size_t size)
{
    const void *field = (const char *)modes + mode->offset;
    const int *number = field;
    char name[32];
    if (mode->type == SELECTION)
        selection_append(field, text, size);
    else if (mode->type == NUMBER)
        sicp_append(text, size, "%d", *number);
    else if (mode->type == SECONDS)
        sicp_append(text, size, "%g", *number / 1000.0);
    else if (mode->type == JUNK && modes->junk_bytes.length)
        sicp_hex_append(text, size, modes->junk_bytes.bytes, modes->junk_bytes.length, ':');
    else if (choice_name(mode->values, *number, name, sizeof(name)))
        sicp_append(text, size, "%s", name);
}

void sim_modes_help(FILE *out)
{
    enum { COLUMN = 32 };
    for (size_t i = 0; i < SICP_COUNT(table); i++) {
        int width = fprintf(out, "  %s=%s", table[i].name, table[i].values);
        if (width >= COLUMN) {
            fputc('\n', out);
            width = 0;
        }
        fprintf(out, "%*s%s\n", COLUMN - width, "", table[i].help);
    }
}
