#include "tools/ctl/fleet/conform.h"

#include "engine/common/cause.h"
#include "engine/common/drift.h"
#include "engine/write/rules.h"
#include "tools/ctl/cli/item.h"
#include "tools/ctl/session/read.h"
#include "tools/ctl/session/submit.h"

#include <stdlib.h>

struct attempt {
    bool made;
    int32_t was;
    char *error; /* NULL if it went well */
};

struct conform {
    struct ctl_session *session;
    const struct config_standard *standard;
    const char *serial_code;  /* or NULL; kept here, since a dry run clears the session's */
    struct display_view view; /* built from our reads, for engine/common/drift.h */
    struct attempt *attempts; /* for each setting of the standard */
    bool lost;                /* the display has stopped answering, or another has its place */
};

static bool is_new_command(const struct conform *conform, size_t place,
                           const struct sicp_command *command)
{
    for (const struct sicp_change *earlier = conform->standard->settings;
         earlier < conform->standard->settings + place; earlier++)
        if (sicp_command_of(conform->session->model, earlier->id, earlier->instance) == command)
            return false;
    return command != NULL;
}

static void read_settings(struct conform *conform)
{
    struct ctl_session *session = conform->session;
    sicp_values_clear(&session->values);
    conform->lost = conform->lost || ctl_session_read_setting(session, SICP_POWER, 1) == CTL_LOST;
    for (size_t i = 0; i < conform->standard->count && !conform->lost; i++) {
        const struct sicp_change *wanted = &conform->standard->settings[i];
        const struct sicp_command *command =
            sicp_command_of(session->model, wanted->id, wanted->instance);
        if (is_new_command(conform, i, command))
            conform->lost = ctl_session_read(session, command) == CTL_LOST;
    }
    conform->lost = conform->lost || !ctl_session_hold_unit(session);
    bool wrong_unit =
        config_is_wrong_unit(conform->serial_code, sicp_text(&session->values, SICP_SERIAL));
    conform->view = (struct display_view){
        .config = &session->display,
        .model = session->guess,
        .reachability = conform->lost ? FLEET_UNREACHABLE : FLEET_REACHABLE,
        .grounds = wrong_unit ? GROUND_BIT(GROUND_WRONG_UNIT) : 0,
        .health_at = session->model ? sicp_now() : 0,
        .settings_at = sicp_now(),
        .values = session->values,
    };
    if (conform->lost && !json_array_size(session->results->messages))
        ctl_session_complain(session);
}

static const struct sicp_command *command_to_write(const struct conform *conform, size_t place)
{
    struct drift_item item = drift_item(&conform->view, place);
    return item.to_write && !conform->attempts[place].made
               ? sicp_command_of(conform->view.model, item.wanted.id, item.wanted.instance)
               : NULL;
}

/* Whether a setting of the standard goes into this command's Set. One that already matches goes in
 * too if a Set that left it out would reset it to a default. */
static bool belongs_in_set(const struct conform *conform, size_t place,
                           const struct sicp_command *command)
{
    struct drift_item item = drift_item(&conform->view, place);
    const struct sicp_model *model = conform->view.model;
    return sicp_command_of(model, item.wanted.id, item.wanted.instance) == command &&
           (item.to_write ||
            (item.state == DRIFT_MATCHES && model->rows[item.wanted.id]->flags & SICP_DEFAULTED));
}

static void write_command(const struct conform *conform, const struct sicp_command *command)
{
    struct sicp_change changes[SICP_PAYLOAD_MAX];
    struct ctl_write_result results[SICP_COUNT(changes)];
    size_t count = 0;
    for (size_t i = 0; i < conform->standard->count && count < SICP_COUNT(changes); i++)
        if (belongs_in_set(conform, i, command))
            changes[count++] = conform->standard->settings[i];
    bool failed = ctl_submit(conform->session, FLEET_THOROUGH, changes, count, results) != NULL;
    for (size_t i = 0; i < conform->standard->count; i++)
        if (command_to_write(conform, i) == command)
            conform->attempts[i] =
                (struct attempt){true, drift_item(&conform->view, i).found,
                                 failed ? sicp_copy(conform->session->error) : NULL};
}

/* Writes the differing settings of one rank, and reads the display again. A setting that is kept
 * for each input is thus written only once the source is right, and it has been read on that
 * input. */
static void write_rank(struct conform *conform, int rank)
{
    bool wrote = false;
    for (size_t i = 0; i < conform->standard->count; i++) {
        const struct sicp_command *command = command_to_write(conform, i);
        if (!command || ctl_rank_of(command) != rank ||
            drift_item(&conform->view, i).state != DRIFT_DIFFERS)
            continue;
        conform->lost = conform->lost || !ctl_session_hold_unit(conform->session);
        if (!conform->lost)
            write_command(conform, command);
        wrote = true;
    }
    if (wrote)
        read_settings(conform);
}

static json_t *row_of(const struct conform *conform, size_t place, bool applied, bool *good)
{
    struct drift_item item = drift_item(&conform->view, place);
    const struct attempt *attempt = &conform->attempts[place];
    const struct sicp_change *wanted = &item.wanted;
    const char *state = drift_state_name(item.state), *reason = item.why;
    if (item.state == DRIFT_MATCHES && !attempt->made)
        return NULL;
    if (item.state == DRIFT_MATCHES) {
        state = "applied";
        item.found = attempt->was;
    } else if (applied && (attempt->made || item.state == DRIFT_DIFFERS)) {
        state = "failed";
        reason = attempt->error ? attempt->error : *reason ? reason : "it does not keep the value";
        *good = false;
    }
    /* A setting that is unread only because the display is on another input counts as drift, and
     * not as a failure to read. */
    *good &= item.state != DRIFT_UNREAD || (item.to_write && !applied);
    enum fleet_cause objection = rules_permit(&conform->session->display, wanted, NULL);
    if (item.to_write && objection != NO_OBJECTION) {
        if (!*reason)
            reason = cause_text(objection);
        item.to_write = false;
    }
    return json_pack("{ss ss so so ss so sb}", "standard", conform->standard->name, "setting",
                     sicp_item_name(wanted->id, wanted->instance).text, "wanted",
                     ctl_value_json(wanted->id, wanted->value), "found",
                     ctl_value_json(wanted->id, item.found), "state", state, "reason",
                     field_text_json(*reason ? reason : NULL), "write", item.to_write && !applied);
}

static enum ctl_exit run(struct ctl_session *session, bool applies)
{
    struct conform conform = {.session = session,
                              .standard = session->display.standard,
                              .serial_code = session->display.serial_code};
    if (!conform.standard) {
        ctl_session_say(session, "it has no standard");
        return CTL_FAILED;
    }
    conform.attempts = sicp_alloc(conform.standard->count, sizeof(*conform.attempts));
    conform.lost = !ctl_session_detect(session) || !ctl_session_hold_unit(session);
    read_settings(&conform);
    for (int rank = 0; applies && rank < CTL_RANKS; rank++)
        write_rank(&conform, rank);

    bool good = true;
    session->results->result = json_array();
    for (size_t i = 0; i < conform.standard->count; i++) {
        json_t *row = row_of(&conform, i, applies, &good);
        if (row)
            json_array_append_new(session->results->result, row);
        free(conform.attempts[i].error);
    }
    free(conform.attempts);
    return good ? CTL_OK : CTL_FAILED;
}

enum ctl_exit ctl_conform_check(struct ctl_session *session)
{
    return run(session, false);
}

enum ctl_exit ctl_conform_apply(struct ctl_session *session)
{
    return run(session, true);
}
