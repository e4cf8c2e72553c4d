#include "agent/daemon.h"

#include "agent/control/server.h"
#include "agent/descriptors.h"
#include "agent/http/front.h"
#include "agent/log.h"
#include "agent/signals.h"
#include "agent/snmp/service.h"
#include "agent/state/file.h"
#include "agent/state/keeper.h"
#include "agent/supervisor.h"
#include "control/control.h"

#include <errno.h>
#include <event2/event.h>
#include <fcntl.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/file.h>
#include <time.h>
#include <unistd.h>

#define SLOW_TASK (5 * SICP_SECOND)      /* after which the log says what a task waits for */
#define START_PATIENCE (3 * SICP_SECOND) /* for a start that is under way when SIGTERM comes */
/* More than the SNMP thread's and the keeper's together. */
#define STOP_PATIENCE (8 * SICP_SECOND)

/* What a reload needs from outside. */
struct reading {
    struct config *config; /* NULL if it is refused */
    char *errors;
    struct http_address http;
};

struct daemon {
    const char *path;
    int lock_fd;
    char *snmp;   /* the part of the configuration that only a restart can change */
    char *socket; /* likewise */
    char *state;  /* likewise */
    struct keeper *keeper;
    struct fleet *fleet;
    struct control_server *control;
    struct service *service;
    struct http_front *http; /* the last to start, so NULL if the start has failed */

    struct signals_task start, read, stop;
    const char *_Atomic awaited; /* by the task that runs */
    struct reading reading;
    sicp_time watchdog; /* zero for none, and until the fleet runs */
    int status;
};

static struct config *load(const char *path, char **errors)
{
    struct config *config = config_load(path, errors);
    if (config && (*errors = descriptors_claim(config))) {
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

static void read_config(void *context)
{
    struct daemon *daemon = context;
    struct reading *reading = &daemon->reading;
    reading->config = load(daemon->path, &reading->errors);
    if (!reading->config)
        return;
    lock_config(daemon);
    tzset();
    daemon->awaited = "the name in http.listen";
    http_address_follow(&reading->http, reading->config);
}

static void apply_reading(struct daemon *daemon)
{
    struct config *config = daemon->reading.config;
    char *errors = daemon->reading.errors;
    if (!config) {
        fleet_note_config_error(daemon->fleet, FLEET_RELOAD_REFUSED, errors);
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
    fleet_reload(daemon->fleet, config);
    http_front_reload(daemon->http, &daemon->reading.http);
    tell_ready(displays, links, "reloaded:");
}

/* As signals_wait, but it feeds the watchdog meanwhile. The SNMP thread is not watched: it is stuck
 * whenever snmpd is. */
static enum signals_news await(struct daemon *daemon, struct signals_task *task, sicp_time until)
{
    for (;;) {
        sicp_time beat = daemon->watchdog ? sicp_now() + daemon->watchdog / 3 : SICP_NEVER;
        enum signals_news news = signals_wait(task, beat < until ? beat : until);
        if (news != SIGNALS_TIME_UP || sicp_now() >= until)
            return news;
        if (fleet_is_alive(daemon->fleet))
            supervisor_tell("WATCHDOG=1");
    }
}

/* False if the agent is told to stop first. */
static bool await_task(struct daemon *daemon, struct signals_task *task, const char *name)
{
    enum signals_news news = await(daemon, task, sicp_now() + SLOW_TASK);
    if (news == SIGNALS_TIME_UP) {
        log_line("warning: the %s still waits for %s", name, daemon->awaited);
        news = await(daemon, task, SICP_NEVER);
    }
    return news == SIGNALS_TASK_DONE;
}

/* False if the agent is told to stop while it reads. */
static bool reload(struct daemon *daemon)
{
    supervisor_tell("RELOADING=1\nMONOTONIC_USEC=%jd", (intmax_t)sicp_now());
    daemon->reading = (struct reading){.http = *http_front_address(daemon->http)};
    daemon->awaited = daemon->path;
    signals_start_task(&daemon->read, "sicpd-reload", read_config, daemon);
    if (!await_task(daemon, &daemon->read, "reload"))
        return false;
    apply_reading(daemon);
    /* Signals may come faster than the watchdog's beat. */
    if (daemon->watchdog && fleet_is_alive(daemon->fleet))
        supervisor_tell("WATCHDOG=1");
    return true;
}

static void start_fronts(struct daemon *daemon, const struct config *config)
{
    bool failed;
    daemon->awaited = "the folder of the control socket";
    daemon->control = control_server_start(daemon->fleet, config, daemon->path, &failed);
    if (failed)
        return;
    daemon->awaited = "snmp.state_dir, or a name in the snmp group";
    daemon->service = service_start(daemon->fleet, config);
    if (service_has_failed(daemon->service))
        return;
    daemon->awaited = "the name in http.listen";
    struct http_address address = {0};
    http_address_follow(&address, config);
    daemon->http = http_front_start(daemon->fleet, &address);
}

static void start(void *context)
{
    struct daemon *daemon = context;
    tzset(); /* here, and not on whichever thread first needs a date */
    char *errors = NULL;
    struct config *config = load(daemon->path, &errors);
    free(errors);
    if (!config)
        return;
    if (!lock_config(daemon)) {
        log_line("another sicpd is already running with %s", daemon->path);
        config_free(config);
        return;
    }
    daemon->snmp = describe_snmp(config);
    daemon->state = state_file_path(config);
    daemon->socket = sicp_copy(control_socket_of(config));
    daemon->awaited = "the state file";
    daemon->keeper = keeper_new(config, daemon->path);
    daemon->fleet = keeper_make_fleet(daemon->keeper, config);
    start_fronts(daemon, config);
    if (!daemon->http)
        return;
    size_t displays = config->display_count, links = config->link_count;
    keeper_start(daemon->keeper);
    fleet_start(daemon->fleet);
    tell_ready(displays, links, "sicpd " PACKAGE_VERSION " polls");
}

/* For when a thread is stuck, and so nothing that it may use can be freed. */
static _Noreturn void leave(int status)
{
    log_flush();
    _exit(status);
}

static void stop(void *context)
{
    struct daemon *daemon = context;
    supervisor_tell("STOPPING=1");
    http_front_stop(daemon->http);
    fleet_stop(daemon->fleet);
    control_server_stop(daemon->control);
    /* The last write comes after the last notification, so that the next start repeats none. */
    bool stopped = !daemon->service || service_stop(daemon->service);
    if (!keeper_stop(daemon->keeper) || !stopped)
        leave(daemon->status);
    fleet_free(daemon->fleet);
    keeper_free(daemon->keeper);
    free(daemon->state);
    free(daemon->snmp);
    free(daemon->socket);
}

/* False if the agent is told to stop first. */
static bool start_in_time(struct daemon *daemon)
{
    daemon->awaited = daemon->path;
    signals_start_task(&daemon->start, "sicpd-start", start, daemon);
    if (await_task(daemon, &daemon->start, "start"))
        return true;
    if (signals_finish_task(&daemon->start, START_PATIENCE))
        return false;
    log_line("warning: the start is given up while it waits for %s", daemon->awaited);
    leave(EXIT_SUCCESS);
}

static void stop_in_time(struct daemon *daemon)
{
    signals_start_task(&daemon->stop, "sicpd-stop", stop, daemon);
    if (signals_finish_task(&daemon->stop, STOP_PATIENCE))
        return;
    log_line("warning: the agent has not stopped in order after %d s, and ends as it is; check the "
             "disks",
             (int)(STOP_PATIENCE / SICP_SECOND));
    leave(daemon->status);
}

/* Returns when the agent is told to stop. False if a reload is still reading then. */
static bool serve(struct daemon *daemon)
{
    daemon->watchdog = supervisor_watchdog();
    while (await(daemon, NULL, SICP_NEVER) == SIGNALS_RELOAD)
        if (!reload(daemon))
            return false;
    return true;
}

static void on_libevent_message(int severity, const char *message)
{
    (void)severity;
    log_line("libevent: %s", message);
}

int daemon_run(const char *config_path)
{
    signals_take();
    log_start();
    event_set_log_callback(on_libevent_message);

    struct daemon daemon = {.path = config_path, .lock_fd = -1};
    bool goes_on = start_in_time(&daemon) && daemon.http;
    bool still_reads = goes_on && !serve(&daemon);
    daemon.status =
        !daemon.http || service_has_failed(daemon.service) ? EXIT_FAILURE : EXIT_SUCCESS;
    if (daemon.fleet)
        stop_in_time(&daemon);
    if (still_reads)
        leave(daemon.status);
    log_flush();
    return daemon.status;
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
