/* trial: tries one display, and says whether it can be relied on and what sicpd.conf needs for it.
 * This file has the order of the steps, and the verdict. */
#include "tools/ctl/capture/text.h"
#include "tools/ctl/cli/save.h"
#include "tools/ctl/trial/keys.h"
#include "tools/ctl/trial/ledger.h"
#include "tools/ctl/trial/look.h"
#include "tools/ctl/trial/pace.h"
#include "tools/ctl/trial/plan.h"
#include "tools/ctl/trial/power.h"
#include "tools/ctl/trial/signals.h"
#include "tools/ctl/trial/writes.h"
#include "tools/ctl/verbs.h"

#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

struct run {
    struct trial trial;
    char *path; /* of the capture */
    struct ctl_recording recording;
    bool is_recorded;
};

/* The first name that is free, in the working directory if that can be written. */
static char *default_path(void)
{
    const char *folder = access(".", W_OK) == 0 ? "" : P_tmpdir "/";
    char *path = sicp_printf("%strial.txt", folder);
    struct stat status;
    for (unsigned number = 2; lstat(path, &status) == 0; number++) {
        free(path);
        path = sicp_printf("%strial-%u.txt", folder, number);
    }
    return path;
}

static bool check_usage(const struct trial *trial)
{
    const struct ctl_options *options = &trial->options;
    if (!options->yes && !isatty(STDIN_FILENO))
        return ctl_error("trial writes to the display, and has no terminal to ask on; give --yes");
    if (options->arg_count && strcmp(options->args[0], "-") == 0)
        return ctl_error("trial prints its report, so its capture needs a file");
    return !options->power || trial_may_write(trial) ||
           ctl_error("the display is read_only, so --power cannot be tried");
}

/* The first look, before anything is asked or written. False, with a fault, if it ends the trial.
 */
static bool find_display(struct trial *trial)
{
    bool may_switch = trial->options.power;
    enum trial_contact contact = trial_find_pace(trial);
    if (contact == TRIAL_FAILED)
        return false;
    if (contact == TRIAL_FOUND && trial->detect.on)
        return trial_look(trial);
    if (contact == TRIAL_FOUND && trial->power != SICP_POWER_OFF)
        return trial_fault(trial, "it will not give its power state; if it is starting, try again "
                                  "in a minute");
    if (contact == TRIAL_FOUND)
        return may_switch || trial_fault(trial, "it is off; switch it on, or give --power");
    if (may_switch && (contact == TRIAL_SILENT || trial_can_wake(trial))) {
        trial->standby = contact == TRIAL_SILENT ? TRIAL_STANDBY_SILENT : TRIAL_STANDBY_OFFLINE;
        return true;
    }
    trial_fail(trial);
    return trial_fault(trial, "if it is in standby, switch it on%s",
                       contact == TRIAL_SILENT ? ", or give --power" : " by its remote control");
}

/* For a display that is on, and has been looked at. False if the trial cannot go on. */
static bool try_display(struct run *run)
{
    struct trial *trial = &run->trial;
    bool has_dialect = trial_knows_dialect(trial);
    run->is_recorded = trial_survey(trial, &run->recording);
    if (!run->is_recorded)
        return false;
    if (!trial_may_write(trial))
        trial_row(trial, "Writes", "not tried, since it is read_only");
    return has_dialect && trial_may_write(trial) && trial_try_writes(trial);
}

static bool look_again(struct trial *trial)
{
    enum trial_contact contact = trial_find_pace(trial);
    if (trial_is_stopped() || contact == TRIAL_FAILED)
        return false;
    return contact == TRIAL_FOUND ? trial_look(trial) : trial_fail(trial);
}

static void try_from_standby(struct run *run)
{
    struct trial *trial = &run->trial;
    if (trial_wake(trial) && look_again(trial))
        try_display(run);
    /* A display that is off would not take the command that puts its settings back. */
    if (!trial_has_settings_left(trial))
        trial_put_to_sleep(trial);
}

static void save_capture(const struct run *run)
{
    const struct trial *trial = &run->trial;
    char *remarks = sicp_printf("\nFrom a trial:%s", trial->rows);
    char *text = ctl_recording_text(&run->recording, trial->options.keep_private, remarks);
    if (ctl_save_new(run->path, text))
        ctl_print(stdout,
                  "\nPlease send us %s, whatever the verdict. It has %s serial code or address.\n",
                  run->path, trial->options.keep_private ? "the" : "no");
    free(text);
    free(remarks);
}

static bool print_verdict(const struct trial *trial, bool is_stopped)
{
    if (is_stopped)
        puts("\nNo verdict: the trial was stopped.");
    else if (*trial->faults)
        ctl_print(stdout, "\nVerdict: this display CANNOT be relied on%s.\n%s",
                  trial->detect.on ? "" : " as it is now", trial->faults);
    else
        printf("\nVerdict: this display can be relied on%s.\n",
               trial_may_write(trial) ? "" : " for monitoring");
    if (!is_stopped && !*trial->faults && !trial->options.power && trial_may_write(trial))
        puts("Standby was not tried. If it will ever be switched off, run the trial with --power.");
    return !is_stopped && !*trial->faults;
}

static enum ctl_exit conclude(const struct run *run)
{
    const struct trial *trial = &run->trial;
    char left[TRIAL_TEXT_SIZE];
    bool is_stopped = trial_is_stopped();
    bool is_reliable = print_verdict(trial, is_stopped);
    trial_describe_left(trial, left);
    if (!*left && (trial->kept_count || (is_stopped && trial->answered)))
        puts("The display is as it was.");
    if (run->is_recorded && !is_stopped)
        trial_print_keys(trial);
    if (run->is_recorded)
        save_capture(run);
    /* This comes last and on standard error, where it is seen whatever has become of the report. */
    fflush(stdout);
    if (*left)
        ctl_print(stderr, "\n%s", left);
    return is_reliable && !*left ? CTL_OK : CTL_FAILED;
}

static enum ctl_exit run_trial(struct run *run)
{
    struct trial *trial = &run->trial;
    fputs("Looking at the display. Nothing is written yet.\n", stderr);
    if (!find_display(trial))
        return conclude(run);
    bool is_on = trial->detect.answered && trial->detect.on;
    if (!trial_propose(trial, is_on, run->path))
        return CTL_FAILED;
    trial_catch_signals();
    if (!is_on)
        try_from_standby(run);
    else if (try_display(run) && trial->options.power)
        trial_cycle_power(trial);
    return conclude(run);
}

/* Through the agent, its keys count. */
static struct config_display given_keys(const struct ctl_session *session)
{
    struct config_display keys = session->display;
    keys.hints = ctl_engine_display(session)->hints;
    keys.gap_ms = ctl_engine_display(session)->gap_ms;
    return keys;
}

enum ctl_exit ctl_trial(struct ctl_session *session)
{
    const struct ctl_options *options = session->options;
    struct run *run = sicp_alloc(1, sizeof(*run));
    struct trial *trial = &run->trial;
    *trial = (struct trial){.given = session, .options = *options, .display = given_keys(session)};
    trial->needs_dialect = trial->display.hints.dialect > SICP_UNKNOWN;
    run->path = options->arg_count ? sicp_copy(options->args[0]) : default_path();
    enum ctl_exit status = !check_usage(trial)            ? CTL_USAGE
                           : !ctl_can_save_new(run->path) ? CTL_FAILED
                                                          : run_trial(run);
    trial_close(trial);
    ctl_recording_clear(&run->recording);
    free(run->path);
    free(run);
    return status;
}
