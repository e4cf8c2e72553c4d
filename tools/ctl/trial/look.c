#include "tools/ctl/trial/look.h"

#include "protocol/effect.h"
#include "tools/ctl/capture/text.h"
#include "tools/ctl/cli/item.h"
#include "tools/ctl/session/read.h"
#include "tools/ctl/trial/signals.h"

#include <stdlib.h>

/* False only if the display is lost. */
static bool read_if_there(struct ctl_session *session, size_t id)
{
    return ctl_session_read_setting(session, id, 1) != CTL_LOST;
}

static bool has(const struct ctl_session *session, size_t id)
{
    return sicp_number(&session->values, id, 1) != SICP_ABSENT;
}

static void report_identity(struct trial *trial)
{
    const struct ctl_session *session = &trial->session;
    const char *model = trial->detect.labels.model;
    char text[CTL_ERROR_SIZE] = "";
    ctl_profile_append(text, sizeof(text),
                       &(struct sicp_detect){.profile = session->model->profile,
                                             .framing = session->state.framing});
    /* This is no row, since a label may hold the serial code. */
    ctl_print(stdout, "%-11s %s%s%s\n", "Display", model, *model ? ", " : "", text);
}

static void report_pace(struct trial *trial)
{
    unsigned least = (unsigned)(trial->quickest / SICP_MS) + 1;
    unsigned most = (unsigned)(trial->slowest / SICP_MS) + 1;
    char text[CTL_ERROR_SIZE] = "";
    if (least < most)
        sicp_append(text, sizeof(text), "%u to ", least);
    sicp_append(text, sizeof(text), "%u ms", most);
    if (trial->display.gap_ms)
        sicp_append(text, sizeof(text), ", with %u ms between commands", trial->display.gap_ms);
    trial_row(trial, "Replies", "in %s", text);
}

/* Whether it has a sensor that gives no possible temperature. */
static bool has_bad_sensor(struct ctl_session *session)
{
    const struct sicp_command *command = sicp_command_of(session->model, SICP_TEMPERATURE, 1);
    if (!command || has(session, SICP_TEMPERATURE))
        return false;
    struct sicp_result result = ctl_session_ask(session, command);
    command = sicp_command_of(session->model, SICP_TEMPERATURE, 1);
    if (!command || result.outcome != SICP_REPORT)
        return false;
    struct sicp_sensors sensors = sicp_sensors_of(session->model, &result.report);
    return sensors.fitted && !sensors.valid;
}

static bool report_health(struct trial *trial)
{
    static const enum sicp_known vital[] = {SICP_POWER, SICP_SOURCE, SICP_SIGNAL, SICP_TEMPERATURE};
    struct ctl_session *session = &trial->session;
    char given[CTL_ERROR_SIZE] = "", lacking[CTL_ERROR_SIZE] = "";
    for (size_t i = 0; i < SICP_COUNT(vital); i++) {
        const char *name = sicp_setting(vital[i])->name;
        if (!read_if_there(session, vital[i]))
            return trial_fail(trial);
        if (has(session, vital[i]))
            sicp_append(given, sizeof(given), "%s%s %s", *given ? ", " : "", name,
                        ctl_value_text(vital[i], sicp_number(&session->values, vital[i], 1)).text);
        else
            sicp_append(lacking, sizeof(lacking), "%s%s", *lacking ? ", " : "", name);
    }
    trial_row(trial, "Reports", "%s", given);
    if (*lacking)
        trial_row(trial, "Lacks", "%s, which sicpd then cannot watch", lacking);
    if (sicp_number(&session->values, SICP_SIGNAL, 1) == SICP_SIGNAL_ABSENT)
        trial_row(trial, "Note", "sicpd will warn for as long as it has no signal");
    if (has_bad_sensor(session))
        trial_fault(trial, "it reports an impossible temperature, so its health would be unknown");
    else if (!has(session, SICP_SOURCE) && !has(session, SICP_TEMPERATURE))
        trial_fault(trial,
                    "it gives neither source nor temperature, so its health would be unknown");
    return true;
}

static bool read_standby_settings(struct trial *trial)
{
    struct ctl_session *session = &trial->session;
    size_t saving = sicp_power_saving_id(), mac = sicp_setting_find("ethernet-mac")->id, length = 0;
    if (!session->endpoint.host)
        return true;
    if (!read_if_there(session, saving) || !read_if_there(session, mac))
        return trial_fail(trial);
    trial->cuts_network = sicp_standby_cuts_network(&session->values);
    trial->reports_mac = sicp_hex_parse(sicp_text(&session->values, mac), trial->mac,
                                        sizeof(trial->mac), &length) == SICP_HEX_GOOD &&
                         length == sizeof(trial->mac);
    if (trial->cuts_network)
        trial_row(trial, "Note", "with power-saving at %s, its network port is off in standby",
                  ctl_value_text(saving, sicp_number(&session->values, saving, 1)).text);
    return true;
}

bool trial_knows_dialect(const struct trial *trial)
{
    return trial->session.model->profile.dialect != SICP_UNKNOWN;
}

bool trial_look(struct trial *trial)
{
    struct ctl_session *session = &trial->session;
    if (!trial_connect(trial) || !trial_hold_unit(trial))
        return trial_fail(trial);
    const char *wanted = trial->given->display.serial_code;
    const char *found = sicp_text(&session->values, SICP_SERIAL);
    if (config_is_wrong_unit(wanted, found))
        return trial_fault(trial, "its serial code is %s, not the configured %s", found, wanted);
    report_identity(trial);
    report_pace(trial);
    /* Without a dialect, the capture is still worth having. */
    if (!trial_knows_dialect(trial)) {
        trial_fault(trial, "its replies fit no known dialect, so its health would be unknown; "
                           "give --dialect if one is right");
        return true;
    }
    return report_health(trial) && read_standby_settings(trial);
}

static bool record(struct trial *trial, struct ctl_recording *recording)
{
    struct ctl_recorder_terms terms = {.quiet = true, .is_stopped = trial_is_stopped};
    ctl_recording_clear(recording);
    *recording = (struct ctl_recording){0};
    return trial_open(trial, &trial->display) && ctl_record(&trial->session, terms, recording);
}

static bool is_found_unaided(struct capture capture, enum sicp_dialect dialect)
{
    capture.hints.dialect = 0;
    return capture_detect(&capture).profile.dialect == dialect;
}

bool trial_survey(struct trial *trial, struct ctl_recording *recording)
{
    enum sicp_dialect given = trial->display.hints.dialect;
    for (sicp_time since = sicp_now(); !record(trial, recording);)
        if (trial_is_stopped() || !trial_may_retry(trial, since))
            return !trial_is_stopped() && trial_fail(trial);
    trial->needs_dialect &= !is_found_unaided(recording->capture, given);
    json_t *findings = ctl_recording_review(&trial->session, recording);
    const size_t *outcomes = recording->outcomes;
    size_t refused = outcomes[SICP_NACK] + outcomes[SICP_NAV];
    if (outcomes[SICP_REPORT] + refused + outcomes[SICP_SILENCE])
        trial_row(trial, "Gets", "%zu answered, %zu refused, %zu ignored (no model has them all)",
                  outcomes[SICP_REPORT], refused, outcomes[SICP_SILENCE]);
    if (json_array_size(findings))
        trial_row(trial, "Note", "replies not understood: %zu, marked in the capture",
                  json_array_size(findings));
    json_decref(findings);
    return true;
}
