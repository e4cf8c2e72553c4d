#include "tools/ctl/trial/signals.h"

#include "protocol/base.h"
#include "tools/ctl/cli/options.h"

#include <errno.h>
#include <signal.h>
#include <stdatomic.h>
#include <string.h>
#include <unistd.h>

/* sudo and timeout can pass on a signal that the process has had already. */
#define ECHO_WITHIN SICP_SECOND

static atomic_llong stopped_at;
/* The handler reads one while the other is being written. */
static char last_words[2][4096];
static atomic_int current;

static void say(const char *text)
{
    ssize_t written = write(STDERR_FILENO, text, strlen(text));
    (void)written;
}

static void on_signal(int number)
{
    int error = errno;
    if (!stopped_at) {
        stopped_at = sicp_now();
        say("\nStopping, and putting the display back. Ctrl-C again gives that up.\n");
    } else if (number == SIGINT && sicp_now() > stopped_at + ECHO_WITHIN) {
        say("\n");
        say(*last_words[current] ? last_words[current] : "Nothing is left to put back.\n");
        _exit(CTL_FAILED);
    }
    errno = error;
}

void trial_catch_signals(void)
{
    struct sigaction action = {.sa_handler = on_signal, .sa_flags = SA_RESTART}, hang_up;
    sigfillset(&action.sa_mask);
    sigaction(SIGINT, &action, NULL);
    sigaction(SIGTERM, &action, NULL);
    /* Under nohup, the trial is meant to go on. */
    if (sigaction(SIGHUP, NULL, &hang_up) == 0 && hang_up.sa_handler != SIG_IGN)
        sigaction(SIGHUP, &action, NULL);
}

bool trial_is_stopped(void)
{
    return stopped_at != 0;
}

void trial_set_last_words(const char *text)
{
    snprintf(last_words[!current], sizeof(last_words[0]), "%s", text);
    current = !current;
}
