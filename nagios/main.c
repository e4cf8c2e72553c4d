/* check_sicp. The name that it is called by selects the check. */
#include "nagios/checks.h"
#include "nagios/help.h"

#include <signal.h>
#include <string.h>
#include <unistd.h>

/* Made in advance, since a signal handler cannot format. */
static struct {
    enum state state;
    char text[96];
} on_timeout;

/* Requests keep to -t by themselves. This ends what cannot, such as a name look-up. */
static void give_up(int signal_number)
{
    (void)signal_number;
    ssize_t written = write(STDOUT_FILENO, on_timeout.text, strlen(on_timeout.text));
    _exit(written < 0 ? STATE_UNKNOWN : (int)on_timeout.state);
}

static void ask_agent(const struct request *request, struct client *client)
{
    if (request->check == CHECK_FLEET)
        check_fleet(request, client);
    else if (request->check == CHECK_LINK)
        check_link(client);
    else if (request->check == CHECK_SITE)
        check_site(client);
    else if (request->check == CHECK_DRIFT)
        check_drift(request, client);
    else if (request->check == CHECK_SETTING)
        check_setting(request, client);
    else if (request->options->last_known)
        check_last_hours(request, client);
    else
        check_values(request, client);
    if (request->options->verbose)
        report_last(client->report, "SNMP requests: %u", client->requests);
}

static enum state check(const struct request *request, struct report *report)
{
    bool holds = request->held != STATE_OK;
    on_timeout.state = holds ? request->held : client_silence(request->options);
    snprintf(on_timeout.text, sizeof on_timeout.text,
             "SICP %s - timed out: check the agent, and its host's name\n",
             state_name(on_timeout.state));
    signal(SIGALRM, give_up);
    signal(SIGPIPE, SIG_IGN); /* an agent on TCP may hang up */
    alarm(request->options->timeout + 1);
    struct client client;
    if (client_open(&client, request->options, report))
        ask_agent(request, &client);
    client_close(&client);
    alarm(0);
    if (holds && report->state == STATE_UNKNOWN)
        report_note(report, request->held, "so it stays %s", state_name(request->held));
    report_print(report, stdout);
    return report->state;
}

static enum state run(int argc, char **argv, struct options *options)
{
    struct report report = {0};
    struct request request;
    bool parsed = options_parse(argc, argv, options, &report);
    const struct plugin *plugin = request_plugin(options->program);
    report.title = plugin->title;
    if (parsed && options->help) {
        help_print(plugin);
    } else if (parsed && options->version) {
        help_print_version(plugin);
    } else if (parsed && request_make(options, &request, &report)) {
        return check(&request, &report);
    } else {
        report_print(&report, stdout);
        help_print_usage(plugin);
    }
    return STATE_UNKNOWN;
}

int main(int argc, char **argv)
{
    struct options options;
    enum state state = run(argc, argv, &options);
    options_free(&options);
    return (int)state;
}
