#include "tools/ctl/trial/state.h"

#include "tools/ctl/session/open.h"
#include "tools/ctl/session/read.h"

#include <errno.h>
#include <stdarg.h>

#define PORT_FREE_WITHIN SICP_SECOND
#define RETRY_PAUSE (200 * SICP_MS)

void trial_pause(sicp_time time)
{
    struct timespec until = sicp_timespec(sicp_now() + time);
    while (clock_nanosleep(CLOCK_MONOTONIC, TIMER_ABSTIME, &until, NULL) == EINTR)
        continue;
}

bool trial_may_retry(const struct trial *trial, sicp_time since)
{
    if (!trial->given->endpoint.host || sicp_now() > since + PORT_FREE_WITHIN)
        return false;
    trial_pause(RETRY_PAUSE);
    return true;
}

void trial_close(struct trial *trial)
{
    if (trial->is_open)
        ctl_session_close(&trial->session);
    trial->is_open = false;
}

bool trial_open(struct trial *trial, const struct config_display *display)
{
    bool was_open = trial->is_open;
    trial_close(trial);
    /* A new link does not know when the display last had a command. */
    if (was_open)
        trial_pause(trial->display.gap_ms * SICP_MS);
    bool opened = ctl_session_open_again(&trial->session, trial->given, display);
    trial->is_open = true;
    trial->session.options = &trial->options;
    trial->session.unit = trial->unit;
    return opened;
}

bool trial_connect(struct trial *trial)
{
    sicp_time since = sicp_now();
    do {
        if (trial_open(trial, &trial->display) && ctl_session_detect(&trial->session))
            return true;
    } while (trial_may_retry(trial, since));
    return false;
}

bool trial_hold_unit(struct trial *trial)
{
    if (!ctl_session_hold_unit(&trial->session))
        return false;
    trial->unit = trial->session.unit;
    /* The engine then asks for the code on the very connection that carries each write. */
    if (trial->unit.setting == SICP_SERIAL && !trial->display.serial_code &&
        !trial->given->via_agent)
        trial->display.serial_code = trial->unit.text;
    return true;
}

void trial_row(struct trial *trial, const char *label, const char *format, ...)
{
    char text[CTL_ERROR_SIZE];
    va_list args;
    va_start(args, format);
    vsnprintf(text, sizeof(text), format, args);
    va_end(args);
    sicp_append(trial->rows, sizeof(trial->rows), "\n%s: %s", label, text);
    ctl_print(stdout, "%-11s %s\n", label, text);
    fflush(stdout);
}

bool trial_fault(struct trial *trial, const char *format, ...)
{
    char text[CTL_ERROR_SIZE];
    va_list args;
    va_start(args, format);
    vsnprintf(text, sizeof(text), format, args);
    va_end(args);
    sicp_append(trial->faults, sizeof(trial->faults), "  - %s\n", text);
    return false;
}

bool trial_fail(struct trial *trial)
{
    return trial_fault(trial, "%s", trial->session.error);
}
