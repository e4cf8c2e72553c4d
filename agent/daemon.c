#include "agent/daemon.h"

#include "agent/control/server.h"
#include "agent/http/front.h"
#include "agent/log.h"
#include "agent/snmp/service.h"
#include "agent/state/file.h"
#include "agent/state/keeper.h"
#include "agent/supervisor.h"
#include "control/control.h"

#include <errno.h>
#include <fcntl.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/file.h>
#include <sys/resource.h>
#include <time.h>
#include <unistd.h>

/* For the event loop, snmpd, name look-ups, reloads and the state file. */
#define SPARE_DESCRIPTORS 48

struct daemon {
    const char *path;
    int lock_fd;
    char *snmp;   /* the part of the configuration that only a restart can change */
    char *socket; /* likewise */
    char *state;  /* likewise */
    struct keeper *keeper;
    struct fleet *fleet;
    struct http_front *http;
};

/* Returns NULL, or what is missing as a line that the caller frees. */
static char *claim_descriptors(const struct config *config)
{
    rlim_t needed = SPARE_DESCRIPTORS + (config->http.host ? HTTP_DESCRIPTORS : 0);
    for (size_t i = 0; i < config->link_count; i++)
        needed += config->links[i].device ? 2 : 1;
    struct rlimit limit;
    getrlimit(RLIMIT_NOFILE, &limit);
    limit.rlim_cur = limit.rlim_max;
    setrlimit(RLIMIT_NOFILE, &limit);
    getrlimit(RLIMIT_NOFILE, &limit);
    if (limit.rlim_cur >= needed)
        return NULL;
    return sicp_printf("%zu links need %ju file descriptors, but the limit is %ju; raise it with "
                       "ulimit -n, or LimitNOFILE= in the unit\n",
                       config->link_count, (uintmax_t)needed, (uintmax_t)limit.rlim_cur);
}

static struct config *load(const char *path, char **errors)
{
    struct config *config = config_load(path, errors);
    if (config && (*errors = claim_descriptors(config))) {
        config_free(config);
        config = NULL;
    }
    log_lines(config ? config->warnings : *errors);
    return config;
}

static char *describe_snmp(const struct config *config)
{
    char *text = sicp_printf(
        "%d\n%s\n%s\n%s", config->entity_mib, config->agentx ? config->agentx : "",
        config->listen ? config->listen : "", config->state_dir ? config->state_dir : "");
    for (size_t i = 0; i < config->access_count; i++) {
        char *longer = sicp_printf("%s\n%s", text, config->access[i]);
        free(text);
        text = longer;
    }
    return text;
}

/* This catches a second instance even while snmpd is down. An editor may have replaced the file,
 * so it is taken anew on each reload. */
static bool lock_config(struct daemon *daemon)
{
    if (daemon->lock_fd >= 0)
        close(daemon->lock_fd);
    daemon->lock_fd = open(daemon->path, O_RDONLY | O_CLOEXEC | O_NONBLOCK);
    return daemon->lock_fd < 0 || flock(daemon->lock_fd, LOCK_EX | LOCK_NB) == 0 ||
           errno != EWOULDBLOCK;
}

static void tell_ready(size_t displays, size_t links, const char *verb)
{
    log_line("%s %zu display%s on %zu link%s", verb, displays, displays == 1 ? "" : "s", links,
             links == 1 ? "" : "s");
    supervisor_tell("READY=1\nSTATUS=Polling %zu displays", displays);
}

static void reload(struct daemon *daemon)
{
    supervisor_tell("RELOADING=1\nMONOTONIC_USEC=%jd", (intmax_t)sicp_now());
    char *errors = NULL;
    struct config *config = load(daemon->path, &errors);
    if (!config) {
        fleet_note_config_error(daemon->fleet, errors);
        log_line("reload refused; the old configuration stays in force");
        supervisor_tell("READY=1\nSTATUS=Reload refused: see the log");
        free(errors);
        return;
    }
    char *snmp = describe_snmp(config);
    if (strcmp(snmp, daemon->snmp) != 0)
        log_line("the snmp group has changed, which takes a restart; the rest is applied");
    free(snmp);
    if (strcmp(control_socket_of(config), daemon->socket) != 0)
        log_line("control.socket has changed, which takes a restart; the rest is applied");
    char *state = state_file_path(config);
    if (strcmp(state, daemon->state) != 0)
        log_line("state.file has changed, which takes a restart; the rest is applied");
    free(state);
    size_t displays = config->display_count, links = config->link_count;
    lock_config(daemon);
    tzset();
    fleet_reload(daemon->fleet, config);
    http_front_reload(daemon->http);
    tell_ready(displays, links, "reloaded:");
}

static void wait_for_the_end(struct daemon *daemon, const sigset_t *signals)
{
    sicp_time beat = supervisor_watchdog() / 3;
    struct timespec pause = sicp_timespec(beat);
    for (;;) {
        int number = sigtimedwait(signals, NULL, beat ? &pause : NULL);
        if (number == SIGTERM || number == SIGINT)
            return;
        if (number == SIGHUP)
            reload(daemon);
        /* The SNMP thread is not watched: it is stuck whenever snmpd is. */
        if (beat && fleet_is_alive(daemon->fleet))
            supervisor_tell("WATCHDOG=1");
    }
}

static int run(struct daemon *daemon, const struct config *config, struct control_server *control,
               const sigset_t *signals)
{
    size_t displays = config->display_count, links = config->link_count;
    struct service *service = service_start(daemon->fleet, config);
    if (!service_has_failed(service))
        daemon->http = http_front_start(daemon->fleet);
    if (daemon->http) {
        keeper_start(daemon->keeper);
        fleet_start(daemon->fleet);
        tell_ready(displays, links, "sicpd " PACKAGE_VERSION " polls");
        wait_for_the_end(daemon, signals);
    }
    int status = service_has_failed(service) || !daemon->http ? EXIT_FAILURE : EXIT_SUCCESS;
    supervisor_tell("STOPPING=1");
    http_front_stop(daemon->http);
    fleet_stop(daemon->fleet);
    control_server_stop(control);
    /* The last write comes after the last notification, so that the next start repeats none. */
    bool stopped = service_stop(service);
    if (!keeper_stop(daemon->keeper) || !stopped)
        _exit(status);
    return status;
}

static int serve(struct daemon *daemon, struct config *config, const sigset_t *signals)
{
    daemon->snmp = describe_snmp(config);
    daemon->state = state_file_path(config);
    daemon->keeper = keeper_new(config, daemon->path);
    daemon->fleet = keeper_make_fleet(daemon->keeper, config);
    daemon->socket = sicp_copy(control_socket_of(config));
    bool failed;
    struct control_server *control =
        control_server_start(daemon->fleet, config, daemon->path, &failed);
    int status = failed ? EXIT_FAILURE : run(daemon, config, control, signals);
    fleet_free(daemon->fleet);
    keeper_free(daemon->keeper);
    free(daemon->state);
    free(daemon->snmp);
    free(daemon->socket);
    return status;
}

int daemon_run(const char *config_path)
{
    /* The threads inherit the mask, so only sigtimedwait sees these. */
    sigset_t signals;
    sigemptyset(&signals);
    sigaddset(&signals, SIGHUP);
    sigaddset(&signals, SIGINT);
    sigaddset(&signals, SIGTERM);
    sigprocmask(SIG_BLOCK, &signals, NULL);
    signal(SIGPIPE, SIG_IGN);
    signal(SIGXFSZ, SIG_IGN); /* a state file that outgrows ulimit -f is then a failed write */

    tzset(); /* here, and not on whichever thread first needs a date */

    struct daemon daemon = {.path = config_path, .lock_fd = -1};
    char *errors = NULL;
    struct config *config = load(config_path, &errors);
    free(errors);
    if (!config)
        return EXIT_FAILURE;
    if (!lock_config(&daemon)) {
        log_line("another sicpd is already running with %s", config_path);
        config_free(config);
        return EXIT_FAILURE;
    }
    return serve(&daemon, config, &signals);
}

int daemon_check(const char *config_path)
{
    char *errors = NULL;
    struct config *config = config_load(config_path, &errors);
    if (!config) {
        log_lines(errors);
        free(errors);
        return EXIT_FAILURE;
    }
    log_lines(config->warnings);
    if (!service_check(config)) {
        config_free(config);
        return EXIT_FAILURE;
    }
    printf("%s: ok (displays: %zu, links: %zu, groups: %zu)\n", config_path, config->display_count,
           config->link_count, config->group_count);
    config_free(config);
    return EXIT_SUCCESS;
}
