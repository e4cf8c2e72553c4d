#include "tools/ctl/trial/ledger.h"

#include "protocol/value.h"
#include "tools/ctl/cli/item.h"
#include "tools/ctl/session/read.h"
#include "tools/ctl/session/submit.h"
#include "tools/ctl/trial/signals.h"

#include <assert.h>

#define ROUNDS 3
#define ROUND_PAUSE SICP_SECOND
#define ADDRESSING                                                                                 \
    (CTL_TAKES_LINK | CTL_TAKES_DISPLAY | CTL_TAKES_NAME | CTL_TAKES_CONFIG | CTL_TAKES_SOCKET |   \
     CTL_TAKES_DIRECT)

static bool is_changed(const struct trial_kept *kept)
{
    return kept->now != kept->was.value;
}

/* Its place in the ledger, or the count if it has none. */
static size_t place_of(const struct trial *trial, size_t id)
{
    size_t place = 0;
    while (place < trial->kept_count && trial->kept[place].was.id != id)
        place++;
    return place;
}

bool trial_is_changed(const struct trial *trial, size_t id)
{
    size_t place = place_of(trial, id);
    return place < trial->kept_count && is_changed(&trial->kept[place]);
}

int32_t trial_noted(const struct trial *trial, size_t id)
{
    size_t place = place_of(trial, id);
    return place < trial->kept_count ? trial->kept[place].now : SICP_ABSENT;
}

static void append_command(const struct trial *trial, char text[TRIAL_TEXT_SIZE])
{
    const struct config_display *found = &trial->display, *given = &trial->given->display;
    sicp_append(text, TRIAL_TEXT_SIZE, "  sicpctl");
    ctl_options_append(text, TRIAL_TEXT_SIZE, &trial->options, ADDRESSING);
    if (found->timeout_ms > given->timeout_ms)
        sicp_append(text, TRIAL_TEXT_SIZE, " --timeout %u", found->timeout_ms);
    if (found->gap_ms > given->gap_ms)
        sicp_append(text, TRIAL_TEXT_SIZE, " --gap %u", found->gap_ms);
    sicp_append(text, TRIAL_TEXT_SIZE, " set");
    for (const struct trial_kept *kept = trial->kept; kept < trial->kept + trial->kept_count;
         kept++)
        if (is_changed(kept))
            sicp_append(text, TRIAL_TEXT_SIZE, " %s=%s", sicp_setting(kept->was.id)->name,
                        ctl_value_text(kept->was.id, kept->was.value).text);
    sicp_append(text, TRIAL_TEXT_SIZE, "\n");
}

void trial_describe_left(const struct trial *trial, char text[TRIAL_TEXT_SIZE])
{
    text[0] = '\0';
    for (const struct trial_kept *kept = trial->kept; kept < trial->kept + trial->kept_count;
         kept++) {
        size_t id = kept->was.id;
        if (!is_changed(kept))
            continue;
        sicp_append(text, TRIAL_TEXT_SIZE, "NOT PUT BACK: %s was %s, and ", sicp_setting(id)->name,
                    ctl_value_text(id, kept->was.value).text);
        if (kept->now == SICP_ABSENT && id == SICP_POWER)
            sicp_append(text, TRIAL_TEXT_SIZE, "may be %s now.\n",
                        kept->was.value == SICP_POWER_ON ? "off" : "on");
        else if (kept->now == SICP_ABSENT)
            sicp_append(text, TRIAL_TEXT_SIZE, "may have changed.\n");
        else
            sicp_append(text, TRIAL_TEXT_SIZE, "is now %s.\n", ctl_value_text(id, kept->now).text);
    }
    if (!*text)
        return;
    sicp_append(text, TRIAL_TEXT_SIZE, "Use the remote control or, once the display ");
    if (*trial->unit.text)
        sicp_append(text, TRIAL_TEXT_SIZE, "%s ", trial->unit.text);
    sicp_append(text, TRIAL_TEXT_SIZE, "answers there:\n");
    append_command(trial, text);
}

static void update_last_words(const struct trial *trial)
{
    char text[TRIAL_TEXT_SIZE];
    trial_describe_left(trial, text);
    trial_set_last_words(text);
}

void trial_keep(struct trial *trial, size_t id, int32_t value)
{
    if (place_of(trial, id) < trial->kept_count)
        return;
    assert(trial->kept_count < TRIAL_KEPT_MAX);
    trial->kept[trial->kept_count++] = (struct trial_kept){{(uint16_t)id, 1, value}, value};
}

static bool can_be_written_again(const struct ctl_session *session, size_t id)
{
    return sicp_command_of(session->model, id, 1)->set &&
           !(session->model->rows[id]->flags & SICP_DEFAULTED) &&
           sicp_value_allowed(session->model, id, sicp_number(&session->values, id, 1));
}

bool trial_read_and_keep(struct trial *trial, size_t id)
{
    struct ctl_session *session = &trial->session;
    struct sicp_change olds[SICP_FIELDS_MAX];
    struct ctl_write_result results[SICP_FIELDS_MAX];
    size_t count = 0;
    if (ctl_session_read_setting(session, id, 1) != CTL_READ || !can_be_written_again(session, id))
        return false;
    const struct sicp_command *command = sicp_command_of(session->model, id, 1);
    for (size_t i = 0; i < command->field_count; i++) {
        uint16_t field = command->fields[i];
        if (can_be_written_again(session, field))
            olds[count++] = (struct sicp_change){field, 1, sicp_number(&session->values, field, 1)};
    }
    /* A display can report what no Set gives it, such as two volumes where it takes only one. */
    if (ctl_submit(session, FLEET_REHEARSAL, olds, count, results))
        return false;
    for (size_t i = 0; i < count; i++)
        trial_keep(trial, olds[i].id, olds[i].value);
    return true;
}

void trial_note(struct trial *trial, size_t id, int32_t now)
{
    size_t place = place_of(trial, id);
    if (place < trial->kept_count)
        trial->kept[place].now = now;
    update_last_words(trial);
}

static bool is_due(const struct trial_kept *kept)
{
    return kept->was.id != SICP_POWER && is_changed(kept);
}

bool trial_has_settings_left(const struct trial *trial)
{
    for (size_t i = 0; i < trial->kept_count; i++)
        if (is_due(&trial->kept[i]))
            return true;
    return false;
}

/* Reads the settings that may have changed. A Set can bend the other fields of its command, so
 * those are noted too. False unless all could be read. */
static bool read_due(struct trial *trial)
{
    struct ctl_session *session = &trial->session;
    for (size_t i = 0; i < trial->kept_count; i++) {
        size_t id = trial->kept[i].was.id;
        if (!is_due(&trial->kept[i]))
            continue;
        if (ctl_session_read_setting(session, id, 1) != CTL_READ || !trial_hold_unit(trial))
            return false;
        const struct sicp_command *command = sicp_command_of(session->model, id, 1);
        for (size_t field = 0; field < command->field_count; field++)
            trial_note(trial, command->fields[field],
                       sicp_number(&session->values, command->fields[field], 1));
    }
    return true;
}

static bool write_due(struct trial *trial)
{
    struct sicp_change changes[TRIAL_KEPT_MAX];
    struct ctl_write_result results[TRIAL_KEPT_MAX];
    size_t count = 0;
    for (size_t i = 0; i < trial->kept_count; i++) {
        if (!is_due(&trial->kept[i]))
            continue;
        changes[count++] = trial->kept[i].was;
        trial_note(trial, trial->kept[i].was.id, SICP_ABSENT);
    }
    return !ctl_submit(&trial->session, FLEET_THOROUGH, changes, count, results);
}

/* Leaves the reason in the session's error if anything is still due. */
static void try_round(struct trial *trial)
{
    if (!read_due(trial) || !trial_has_settings_left(trial))
        return;
    if (write_due(trial))
        ctl_session_fail(&trial->session, "it does not keep the old value");
    read_due(trial);
}

bool trial_put_back(struct trial *trial)
{
    try_round(trial);
    for (int round = 1; round < ROUNDS && trial_has_settings_left(trial); round++) {
        trial_pause(ROUND_PAUSE);
        if (trial_connect(trial))
            try_round(trial);
    }
    return !trial_has_settings_left(trial) ||
           trial_fault(trial, "it could not be put back: %s", trial->session.error);
}
