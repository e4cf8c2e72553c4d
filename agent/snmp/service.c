#include "agent/snmp/subtree.h"

#include "agent/log.h"
#include "agent/snmp/claim.h"
#include "agent/snmp/entity.h"
#include "agent/snmp/library.h"
#include "agent/snmp/notify.h"
#include "agent/snmp/standalone/standalone.h"
#include "agent/snmp/service.h"
#include "agent/snmp/set.h"
#include "agent/snmp/shortcut.h"

#include <net-snmp/agent/agent_callbacks.h>
#include <net-snmp/library/large_fd_set.h>

#include <errno.h>
#include <pthread.h>
#include <semaphore.h>
#include <signal.h>
#include <stdatomic.h>
#include <stdlib.h>
#include <string.h>
#include <sys/eventfd.h>
#include <unistd.h>

#define IDLE_PAUSE SICP_SECOND
#define START_WAIT (500 * SICP_MS)
#define STOP_WAIT (1500 * SICP_MS)

struct service {
    struct subtree tree;
    struct notifier notifier;
    char *agentx; /* NULL for an agent of its own */
    bool entities;
    pthread_t thread;
    sem_t started, stopped;
    atomic_bool stopping, failed;

    bool connected;
    bool refused;          /* snmpd says that somebody else has our subtree */
    bool denied;           /* we have said, in this outage, that we may not use the socket */
    bool served, reported; /* ever; and the present outage */
    sicp_time retry_at;
};

/* Net-SNMP frees a callback's context at shutdown, so ours cannot be passed that way. */
static struct service *current;

static void on_complaint(const char *message)
{
    if (library_is_refusal(message))
        current->refused = true;
    /* We say it better, and once. */
    else if (!current->agentx && !strstr(message, "no access control"))
        log_lines(message);
}

static int on_session(int major, int minor, void *argument, void *context)
{
    (void)major, (void)context;
    current->connected = minor == SNMPD_CALLBACK_INDEX_START;
    notifier_set_master(&current->notifier, current->connected ? argument : NULL);
    current->refused = current->denied = current->reported = false;
    if (current->connected)
        shortcut_attach(argument, &current->tree);
    if (current->connected && current->entities)
        claim_withhold();
    return 0;
}

static int on_request(netsnmp_mib_handler *handler, netsnmp_handler_registration *registration,
                      netsnmp_agent_request_info *info, netsnmp_request_info *requests)
{
    (void)registration;
    if (info->mode == MODE_GET || info->mode == MODE_GETNEXT)
        subtree_get(handler->myvoid, info, requests);
    else
        subtree_set(handler->myvoid, info, requests);
    return SNMP_ERR_NOERROR;
}

static void register_subtree(struct subtree *tree)
{
    netsnmp_handler_registration *registration = sicp_must(netsnmp_create_handler_registration(
        "sicpMIB", on_request, subtree_root, subtree_root_length, HANDLER_CAN_RWRITE));
    registration->handler->myvoid = tree;
    netsnmp_register_handler(registration);
}

static void note_uptime(struct service *service)
{
    service->tree.cells.uptime_zero =
        sicp_now() - (sicp_time)netsnmp_get_agent_uptime() * 10 * SICP_MS;
}

static void prepare_subagent(const char *agentx)
{
    netsnmp_enable_subagent();
    init_agent(LIBRARY_APPLICATION);
    /* init_agent resets these. Without retries, a session carries no notification twice. */
    netsnmp_ds_set_string(NETSNMP_DS_APPLICATION_ID, NETSNMP_DS_AGENT_X_SOCKET, agentx);
    netsnmp_ds_set_int(NETSNMP_DS_APPLICATION_ID, NETSNMP_DS_AGENT_AGENTX_PING_INTERVAL, 1);
    netsnmp_ds_set_int(NETSNMP_DS_LIBRARY_ID, NETSNMP_DS_LIB_RETRIES, 0);
    netsnmp_ds_set_int(NETSNMP_DS_LIBRARY_ID, NETSNMP_DS_LIB_TIMEOUT, 3);
    snmp_register_callback(SNMP_CALLBACK_APPLICATION, SNMPD_CALLBACK_INDEX_START, on_session, NULL);
    snmp_register_callback(SNMP_CALLBACK_APPLICATION, SNMPD_CALLBACK_INDEX_STOP, on_session, NULL);
}

/* The socket is looked at each time, because an snmpd that starts after us may shut us out. */
static void mind_absence(struct service *service)
{
    const char *path = service->agentx + (strncmp(service->agentx, "unix:", 5) == 0 ? 5 : 0);
    if (!service->denied && *path == '/' && access(path, W_OK) != 0 && errno == EACCES) {
        service->denied = true;
        log_line(
            "waiting for snmpd: user %u may not use %s; allow it with agentXPerms in snmpd.conf",
            geteuid(), path);
    } else if (!service->reported && service->served) {
        log_line("lost snmpd at %s; polling goes on", service->agentx);
    } else if (!service->reported) {
        log_line("waiting for snmpd at %s; it needs \"master agentx\" in snmpd.conf",
                 service->agentx);
    }
    service->reported = true;
}

/* After we have served, the other registration may be our own, from a session that snmpd has yet
 * to find closed. So then we try again, where a new instance gives up. */
static void mind_refusal(struct service *service)
{
    if (!service->reported)
        log_line("snmpd has another subagent for %s; is sicpd running already?", MIB_ROOT_TEXT);
    service->reported = true;
    if (!service->served) {
        service->failed = true;
        return;
    }
    if (sicp_now() < service->retry_at)
        return;
    service->retry_at = sicp_now() + SICP_SECOND;
    service->refused = false;
    /* Not by unregistering first: snmpd would drop the other's registration, whoever it is. */
    register_mib_detach();
    if (service->entities)
        claim_withhold();
    register_mib_reattach();
    service->reported = service->refused;
}

static void mind_session(struct service *service)
{
    if (!service->connected)
        mind_absence(service);
    else if (service->refused)
        mind_refusal(service);
    if (service->reported)
        return;
    service->reported = true;
    log_line("joined snmpd at %s", service->agentx);
    service->served = true;
    note_uptime(service);
    if (service->entities && !claim_entities())
        log_line("another agent has snmpd's entPhysicalTable or entPhySensorTable, so the displays "
                 "are not listed there; SICP-MIB is served all the same");
}

/* The large descriptor sets, because snmpd's socket lies above 1024 after a reconnect. */
static void wait_and_serve(struct service *service, sicp_time longest)
{
    int event_fd = fleet_event_fd(service->tree.fleet);
    int count = event_fd + 1, block = 0;
    struct timeval timeout = {longest / SICP_SECOND, longest % SICP_SECOND};
    netsnmp_large_fd_set readable;
    netsnmp_large_fd_set_init(&readable, FD_SETSIZE);
    NETSNMP_LARGE_FD_ZERO(&readable);
    snmp_select_info2(&count, &readable, &timeout, &block);
    if (block)
        timeout = (struct timeval){longest / SICP_SECOND, longest % SICP_SECOND};
    NETSNMP_LARGE_FD_SET(event_fd, &readable);

    int ready = netsnmp_large_fd_set_select(count, &readable, NULL, NULL, &timeout);
    eventfd_t ignored;
    if (ready > 0 && NETSNMP_LARGE_FD_ISSET(event_fd, &readable))
        eventfd_read(event_fd, &ignored);
    if (ready > 0)
        snmp_read2(&readable);
    else
        snmp_timeout();
    netsnmp_large_fd_set_cleanup(&readable);
    run_alarms();
    netsnmp_check_outstanding_agent_requests();
}

static void serve(struct service *service)
{
    while (!service->stopping && !service->failed) {
        bool serving = service->connected && !service->refused;
        sicp_time longest = serving ? notifier_run(&service->notifier, sicp_now()) : IDLE_PAUSE;
        sicp_time for_receivers = service->agentx ? longest : standalone_run(sicp_now());
        wait_and_serve(service, longest < for_receivers ? longest : for_receivers);
        if (service->agentx)
            mind_session(service);
    }
}

static void *run(void *argument)
{
    struct service *service = argument;
    if (service->agentx) {
        init_snmp(LIBRARY_APPLICATION);
        mind_session(service);
    }
    sem_post(&service->started);
    serve(service);
    if (service->failed)
        kill(getpid(), SIGTERM);
    library_stop();
    standalone_clear();
    notifier_clear(&service->notifier);
    sem_post(&service->stopped);
    return NULL;
}

static bool wait_for(sem_t *semaphore, sicp_time longest)
{
    sicp_time until = sicp_now() + longest;
    struct timespec limit = sicp_timespec(until);
    int result;
    do
        result = sem_clockwait(semaphore, CLOCK_MONOTONIC, &limit);
    while (result != 0 && errno == EINTR);
    return result == 0;
}

static bool prepare_standalone(struct service *service, const struct config *config)
{
    bool started = standalone_start(config);
    service->connected = true;
    note_uptime(service);
    return started;
}

struct service *service_start(struct fleet *fleet, const struct config *config)
{
    struct service *service = current = sicp_alloc(1, sizeof(*service));
    service->agentx = sicp_copy(config->agentx);
    sem_init(&service->started, 0, 0);
    sem_init(&service->stopped, 0, 0);
    subtree_init(&service->tree, fleet);
    service->notifier.tree = &service->tree;
    service->entities = config->entity_mib;
    library_isolate();
    library_listen(on_complaint);
    if (service->agentx)
        prepare_subagent(service->agentx);
    else
        service->failed = !prepare_standalone(service, config);
    register_subtree(&service->tree);
    if (service->entities)
        entity_register(&service->tree);

    sicp_must(pthread_create(&service->thread, NULL, run, service) == 0 ? service : NULL);
    pthread_setname_np(service->thread, "sicpd-snmp");
    wait_for(&service->started, START_WAIT);
    return service;
}

bool service_check(const struct config *config)
{
    return !config->listen || standalone_check(config);
}

bool service_has_failed(const struct service *service)
{
    return service->failed;
}

bool service_stop(struct service *service)
{
    service->stopping = true;
    eventfd_write(fleet_event_fd(service->tree.fleet), 1);
    if (!wait_for(&service->stopped, STOP_WAIT))
        return false;
    pthread_join(service->thread, NULL);
    free(service->agentx);
    free(service);
    current = NULL;
    return true;
}
