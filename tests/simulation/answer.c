#include "tests/simulation/answer.h"

#include <string.h>

#define EARLY_SOURCE (8 * SICP_SECOND)
#define IMPOSSIBLE_TEMPERATURE 0xC8
#define NO_TEMPERATURE 0xFF

static void read_fields(const struct unit *unit, struct order *order)
{
    const struct sicp_command *command = order->command;
    struct sicp_values values;
    sicp_values_clear(&values);
    if (!sicp_decode_set(unit->model, command, &order->message, &values))
        return;
    for (size_t i = 0; i < command->field_count; i++) {
        int32_t value = sicp_number(&values, command->fields[i], command->page);
        if (value != SICP_ABSENT)
            order->changes[order->count++] =
                (struct sicp_change){command->fields[i], command->page, value};
    }
}

/* A Set of a command that it has, in another layout than its own. */
static bool is_misformed(const struct unit *unit, const struct order *order)
{
    const struct sicp_model *model = unit->model;
    if (order->is_set)
        return order->command->flags & SICP_VARIES &&
               order->message.length !=
                   sicp_encode_report(model, order->command, &unit->values).length;
    for (size_t i = 0; i < model->command_count && !order->command && order->message.opcode; i++)
        if (model->commands[i].set == order->message.opcode)
            return true;
    return false;
}

bool answer_read(const struct unit *unit, const uint8_t *bytes, size_t length, struct order *order)
{
    struct sicp_frame frame;
    size_t used;
    if (bytes[1] != unit->id && bytes[1] != SICP_BROADCAST_ID)
        return false;
    if (sicp_frame_parse(unit_framing(unit), SICP_TO_DISPLAY, bytes, length, &frame, &used) !=
            SICP_PARSED ||
        (frame.group && frame.group != unit->group))
        return false;
    order->message = frame.message;
    order->multicast = frame.id == SICP_BROADCAST_ID || frame.group;
    order->command = sicp_match_request(unit->model, &frame.message, &order->is_set);
    order->is_set = order->command && order->is_set;
    order->misformed = is_misformed(unit, order);
    order->count = 0;
    if (order->is_set)
        read_fields(unit, order);
    return true;
}

bool order_concerns(const struct order *order, const char *setting)
{
    for (size_t i = 0; setting && order->command && i < order->command->field_count; i++)
        if (strcmp(sicp_setting(order->command->fields[i])->name, setting) == 0)
            return true;
    return !setting;
}

static enum sicp_outcome outcome_of(enum refusal refusal)
{
    return refusal == REFUSAL_NAV ? SICP_NAV : refusal == REFUSAL_SILENT ? SICP_SILENCE : SICP_NACK;
}

static void report_sensors(struct unit *unit, struct answer *answer)
{
    const struct trouble *trouble = &unit->trouble;
    uint8_t *payload = answer->message.payload;
    bool two = unit->habits.sensors == TWO_SENSORS;
    if (unit->habits.sensors != ONE_SENSOR)
        answer->message.length = 2;
    payload[1] = !two                         ? NO_TEMPERATURE
                 : trouble->impossible_second ? IMPOSSIBLE_TEMPERATURE
                                              : COOL_SENSOR;
    answer->saying.partial = two && trouble->impossible_first != trouble->impossible_second;
    if (trouble->wrong_sensor) {
        payload[0] = NO_TEMPERATURE;
        payload[1] = COOL_SENSOR;
        answer->saying.partial = true;
    } else if (trouble->impossible_first)
        payload[0] = IMPOSSIBLE_TEMPERATURE;
    else
        return;
    answer->saying.value = answer->saying.partial ? COOL_SENSOR : SICP_ABSENT;
    if (answer->saying.partial)
        unit_claim(unit, (struct sicp_change){SICP_TEMPERATURE, 1, COOL_SENSOR},
                   stage_now(unit->stage));
}

static bool is_locking(const struct unit *unit)
{
    sicp_time changed_at = later(unit->input_at, unit->booted_at);
    return changed_at > unit->made_at && stage_now(unit->stage) < changed_at + unit->habits.lock;
}

static enum sicp_outcome report_no_lock(struct unit *unit, const struct sicp_command *command,
                                        struct answer *answer)
{
    struct sicp_values values = unit->values;
    sicp_number_put(&values, SICP_SIGNAL, 1, SICP_SIGNAL_ABSENT);
    answer->message = sicp_encode_report(unit->model, command, &values);
    answer->saying.value = SICP_SIGNAL_ABSENT;
    unit_claim(unit, (struct sicp_change){SICP_SIGNAL, 1, SICP_SIGNAL_ABSENT},
               stage_now(unit->stage));
    return SICP_REPORT;
}

static enum sicp_outcome answer_get(struct unit *unit, const struct order *order,
                                    struct answer *answer)
{
    const struct sicp_command *command = order->command;
    size_t id = command->fields[0];
    if (id < SICP_KNOWN_END && unit->trouble.gets[id])
        return outcome_of(unit->trouble.gets[id]);
    if (unit->habits.labelling == LABELS_REFUSED_ONCE && command->poll == SICP_POLL_IDENTITY &&
        id < SICP_KNOWN_END && !(unit->labels_refused >> id & 1)) {
        unit->labels_refused |= 1U << id;
        answer->saying.command = NULL; /* it took the request for a spoilt one */
        return SICP_NACK;
    }
    if (id == SICP_SIGNAL && unit_value(unit, SICP_SOURCE) == unit->habits.player_input)
        return SICP_NAV;
    if (id == SICP_SIGNAL && is_locking(unit))
        return report_no_lock(unit, command, answer);
    answer->message = sicp_encode_report(unit->model, command, &unit->values);
    answer->saying.value = sicp_setting(id)->is_text
                               ? (int32_t)unit->serial_number
                               : sicp_number(&unit->values, id, command->page);
    if (id == SICP_TEMPERATURE)
        report_sensors(unit, answer);
    return SICP_REPORT;
}

static enum fate fate_of(struct unit *unit, const struct order *order)
{
    struct trouble *trouble = &unit->trouble;
    if (order->count == 0)
        return FATE_NAV;
    if (trouble->sets && order_concerns(order, trouble->set_setting)) {
        trouble->mute |= trouble->hangs && trouble->spared_sets == 0;
        if (trouble->spared_sets == 0)
            return trouble->sets;
        trouble->spared_sets--;
    }
    const struct sicp_change *first = order->changes;
    if (first->id == SICP_SOURCE && unit->habits.loses_early_source &&
        unit->switched_at > unit->made_at &&
        stage_now(unit->stage) < unit->switched_at + EARLY_SOURCE)
        return FATE_IGNORED;
    if (first->id != SICP_POWER || unit_is_on(unit))
        return FATE_OBEYED;
    if (first->value == SICP_POWER_ON)
        return unit->habits.quiet_power_on || unit_sleeps(unit) ? FATE_UNACKNOWLEDGED : FATE_OBEYED;
    return unit->habits.second_off == SECOND_OFF_NAV ? FATE_NAV : FATE_OBEYED;
}

static void obey(struct unit *unit, const struct order *order)
{
    if (order->changes->id == SICP_POWER && !unit_is_on(unit) &&
        unit->habits.second_off == SECOND_OFF_WAKES) {
        unit_obey(unit, (struct sicp_change){SICP_POWER, 1, SICP_POWER_ON});
        return;
    }
    for (size_t i = 0; i < order->count; i++)
        unit_obey(unit, order->changes[i]);
}

static enum sicp_outcome answer_set(struct unit *unit, const struct order *order,
                                    struct answer *answer)
{
    static const enum sicp_outcome outcomes[] = {
        [FATE_OBEYED] = SICP_ACK,  [FATE_NACK] = SICP_NACK,
        [FATE_NAV] = SICP_NAV,     [FATE_UNACKNOWLEDGED] = SICP_SILENCE,
        [FATE_IGNORED] = SICP_ACK, [FATE_DROPPED] = SICP_SILENCE,
        [FATE_HALVED] = SICP_ACK,
    };
    enum fate fate = fate_of(unit, order);
    answer->obeyed = fate == FATE_OBEYED || fate == FATE_UNACKNOWLEDGED;
    answer->saying.value = order->count ? order->changes->value : SICP_ABSENT;
    if (answer->obeyed)
        obey(unit, order);
    if (fate == FATE_HALVED)
        unit_put(unit, (struct sicp_change){order->changes->id, 1, order->changes->value / 2});
    if (outcomes[fate] != SICP_ACK || order->command->flags & SICP_ACTION)
        return outcomes[fate];
    sicp_time settled_at = stage_now(unit->stage) + order->command->settle * SICP_SECOND;
    for (size_t i = 0; i < order->count; i++)
        unit_claim(unit, order->changes[i], settled_at);
    return outcomes[fate];
}

static enum sicp_outcome answer_heard(struct unit *unit, const struct order *order,
                                      struct answer *answer)
{
    const struct habits *habits = &unit->habits;
    const struct sicp_command *command = order->command;
    /* In plain framing, the group byte of a group frame reads as an opcode. */
    if (order->message.opcode == 0)
        return outcome_of(habits->group_frames);
    if (unit_is_booting(unit) || unit->trouble.busy)
        return SICP_NAV;
    if ((unit->trouble.terse || unit_is_reticent(unit) ||
         (habits->standby != STANDBY_ANSWERS && !unit_is_on(unit))) &&
        !(command && command->fields[0] == SICP_POWER))
        return unit_sleeps(unit) ? SICP_SILENCE : SICP_NAV;
    if (!command || !unit_has(unit, command->fields[0]))
        return outcome_of(habits->unsupported);
    if (unit->trouble.hides_picture && command->flags & SICP_PER_SOURCE)
        return SICP_NAV;
    return order->is_set ? answer_set(unit, order, answer) : answer_get(unit, order, answer);
}

static bool hears(struct unit *unit, const struct order *order)
{
    const struct habits *habits = &unit->habits;
    if (unit->trouble.mute || stage_now(unit->stage) < unit->deaf_until ||
        chance_percent(&unit->stage->chance, unit->trouble.unheard_percent))
        return false;
    if (unit->input_at && stage_now(unit->stage) < unit->input_at + habits->switch_silence)
        return false;
    if (unit_is_booting(unit))
        return !habits->boots_silently;
    return !unit_sleeps(unit) || (habits->standby == STANDBY_DEAF_TO_GETS && order->is_set);
}

struct answer answer_order(struct unit *unit, const struct order *order)
{
    const struct habits *habits = &unit->habits;
    sicp_time now = stage_now(unit->stage);
    struct answer answer = {.saying = {SICP_SILENCE, order->command, SICP_ABSENT, false}};
    answer.wedges = (habits->wedges_in_boot && unit_is_booting(unit)) ||
                    (habits->wedges_on_overlap && now < unit->busy_until);
    if (answer.wedges || !hears(unit, order))
        return answer;
    unit->deaf_until = now + later(habits->gap, unit->trouble.gap);
    enum sicp_outcome outcome = answer_heard(unit, order, &answer);
    if (order->multicast || outcome == SICP_SILENCE ||
        chance_percent(&unit->stage->chance, unit->trouble.unanswered_percent))
        return answer;
    if (unit->loses_reply) {
        unit->loses_reply = false;
        unit->reply_lost_at = now;
        TRACE(unit->stage, unit->wire, "d%u loses a reply", unit->index);
        return answer;
    }
    answer.saying.outcome = outcome;
    if (outcome != SICP_REPORT)
        answer.message = sicp_status_encode(unit_framing(unit), outcome, order->message.opcode);
    return answer;
}
