#include "tools/ctl/trial/plan.h"

#include "tools/ctl/fleet/targets.h"
#include "tools/ctl/trial/look.h"
#include "tools/ctl/trial/power.h"
#include "tools/ctl/trial/writes.h"
#include "tools/ctl/verbs.h"

bool trial_may_write(const struct trial *trial)
{
    return !trial->given->display.read_only && !ctl_engine_display(trial->given)->read_only;
}

static void warn_of_standby(const struct trial *trial)
{
    if (trial->cuts_network && !trial_can_wake(trial))
        fputs("WARNING: the trial may be unable to switch it on again: " CTL_CUT_OFF_WARNING ".\n",
              stderr);
    else if (trial->cuts_network)
        fputs("WARNING: in this power-saving mode its network goes off with it. If Wake-on-LAN "
              "does not\nreach it, only the remote control can switch it on again.\n",
              stderr);
    else
        fputs(
            "Have the remote control at hand: some displays cannot be switched on again by SICP.\n",
            stderr);
}

static void tell_of_agent(const struct trial *trial)
{
    const struct ctl_session *given = trial->given;
    if (given->via_agent)
        fprintf(stderr, "sicpd has this link, so the trial goes through it%s.\n",
                trial->options.power ? ", and switching off may raise an alarm" : "");
    else if (given->scope->socket)
        fputs("sicpd does not have this link, so the trial goes direct.\n", stderr);
}

bool trial_propose(const struct trial *trial, bool is_on, const char *path)
{
    bool writes = trial_may_write(trial) && (!is_on || trial_knows_dialect(trial));
    bool cycles = writes && is_on && trial->options.power;
    fflush(stdout);
    fputs("\nThe trial will:\n", stderr);
    if (!is_on)
        fprintf(stderr, "  - switch the display on, since it %s, and wait up to %u s for it\n",
                trial->answered ? "is off" : "may be in standby", trial_start_seconds(trial));
    ctl_print(stderr, "  - read every setting, and save the replies in %s\n", path);
    if (writes)
        fputs("  - change " TRIAL_WRITES_TEXT " by one step, and put them back\n", stderr);
    if (!is_on)
        fputs("  - switch it off again\n", stderr);
    else if (cycles)
        fprintf(stderr, "  - switch it off for %u s, switch it on, and wait up to %u s for it\n",
                trial_standby_seconds(trial), trial_start_seconds(trial));
    if (cycles)
        warn_of_standby(trial);
    tell_of_agent(trial);
    bool agreed = ctl_confirm(&trial->options);
    if (agreed)
        fputc('\n', stderr);
    return agreed;
}
