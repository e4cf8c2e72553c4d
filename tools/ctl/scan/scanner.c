#include "tools/ctl/scan/scanner.h"

#include "engine/common/cause.h"
#include "protocol/host/host.h"
#include "tools/ctl/cli/output.h"
#include "tools/ctl/session/trace.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

/* Endpoints at a time: the default, and also the limit through an agent, which has other clients
 * too. */
#define PARALLEL 64

struct run {
    struct ctl_scanner *scanner;
    struct sicp_host *host;
    struct sicp_model *models;
    uint32_t next_place, places;
    size_t busy, tried, to_try;
    bool terminal;
};

/* A worker scans one endpoint after another. All workers share one thread and its event loop. */
struct worker {
    struct run *run;
    uint32_t place;
    struct sicp_peer peer;
    struct ctl_probe probe;
    struct ctl_trace trace;
    struct ctl_agent agent;
};

static void clear_progress(const struct run *run)
{
    if (run->terminal)
        fputs("\r\033[K", stderr);
}

/* A terminal gets one line that changes, and a log a line for each fifth of the way. */
static void advance(struct run *run, size_t count)
{
    size_t before = run->tried;
    run->tried += count;
    if (!run->terminal &&
        (run->to_try == 1 || 5 * before / run->to_try == 5 * run->tried / run->to_try))
        return;
    clear_progress(run);
    fprintf(stderr, "  %zu of %zu tried, %zu found%s", run->tried, run->to_try,
            run->scanner->found_count, run->terminal ? "" : "\n");
}

static void record(struct worker *worker)
{
    struct ctl_scanner *scanner = worker->run->scanner;
    const struct ctl_probe *probe = &worker->probe;
    scanner->found = sicp_resize(scanner->found, scanner->found_count + 1, sizeof(*scanner->found));
    struct ctl_found *found = &scanner->found[scanner->found_count++];
    *found = (struct ctl_found){.place = worker->place,
                                .baud = scanner->endpoint.baud,
                                .id = worker->peer.id,
                                .dialect = probe->model->profile.dialect,
                                .framing = worker->peer.framing};
    snprintf(found->model, sizeof(found->model), "%s", probe->detect.labels.model);
    snprintf(found->serial_code, sizeof(found->serial_code), "%s",
             sicp_text(&probe->values, SICP_SERIAL));
    memcpy(found->other_code, probe->other_code, sizeof(found->other_code));
    clear_progress(worker->run);
    fprintf(stderr, "  found %s id %u: %s\n", ctl_wire_name(probe->wire), found->id,
            found->dialect == SICP_UNKNOWN ? "dialect unknown" : sicp_dialect_name(found->dialect));
    if (*found->other_code)
        ctl_error("%s: " TWO_UNITS_FORMAT, ctl_wire_name(probe->wire), found->id);
}

static void try_id(struct worker *worker, unsigned id)
{
    const struct ctl_options *options = worker->run->scanner->options;
    /* Displays on one chain tend to be alike, so the previous id's framing is tried first if that
     * id answered. */
    enum sicp_framing likely = worker->probe.model ? worker->peer.framing : SICP_GROUP;
    worker->peer = (struct sicp_peer){
        .id = (uint8_t)id,
        .framing = likely,
        .timeout_ms = options->timeout_ms ? options->timeout_ms : CTL_TIMEOUT_MS,
        .gap_ms = options->gap_ms,
    };
    ctl_probe_start(&worker->probe, &(struct sicp_hints){0});
}

static void take_endpoint(struct worker *worker)
{
    struct run *run = worker->run;
    const struct ctl_scanner *scanner = run->scanner;
    struct sicp_endpoint endpoint = scanner->endpoint;
    char address[INET6_ADDRSTRLEN];
    worker->place = run->next_place++;
    if (scanner->range) {
        ctl_range_address(scanner->range, worker->place, address);
        endpoint.host = address;
    }
    struct ctl_wire *wire = worker->probe.wire =
        ctl_wire_new(run->host, scanner->socket ? &worker->agent : NULL, &endpoint,
                     scanner->options->trace ? ctl_trace_bytes : NULL, &worker->trace);
    worker->trace = (struct ctl_trace){.prefix = scanner->range ? ctl_wire_name(wire) : NULL};
    try_id(worker, scanner->first_id);
}

static void on_probed(void *context)
{
    struct worker *worker = context;
    struct run *run = worker->run;
    struct ctl_scanner *scanner = run->scanner;
    bool down = *worker->probe.error;
    if (worker->probe.model)
        record(worker);
    advance(run, down ? scanner->last_id - worker->peer.id + 1 : 1);
    if (!down && worker->peer.id < scanner->last_id) {
        try_id(worker, worker->peer.id + 1U);
        return;
    }
    if (down) {
        scanner->down_count++;
        memcpy(scanner->error, worker->probe.error, sizeof(scanner->error));
    }
    ctl_trace_flush(&worker->trace);
    ctl_wire_free(worker->probe.wire);
    if (run->next_place < run->places)
        take_endpoint(worker);
    else if (--run->busy == 0)
        event_base_loopbreak(sicp_host_base(run->host));
}

static int by_address_and_id(const void *first, const void *second)
{
    const struct ctl_found *a = first, *b = second;
    return a->place != b->place ? (int)a->place - (int)b->place : (int)a->id - (int)b->id;
}

static void work(struct run *run)
{
    struct ctl_scanner *scanner = run->scanner;
    size_t parallel = scanner->options->parallel ? scanner->options->parallel : PARALLEL;
    if (scanner->socket && parallel > PARALLEL)
        parallel = PARALLEL;
    size_t count = run->busy = parallel < run->places ? parallel : run->places;
    struct worker *workers = sicp_alloc(run->busy, sizeof(*workers));
    for (struct worker *worker = workers; worker < workers + run->busy; worker++) {
        worker->run = run;
        worker->probe = (struct ctl_probe){.peer = &worker->peer,
                                           .models = &run->models,
                                           .first_timeout_ms = scanner->first_timeout_ms,
                                           .done = on_probed,
                                           .context = worker};
        if (scanner->socket)
            ctl_agent_connect(&worker->agent, scanner->socket);
        take_endpoint(worker);
    }
    event_base_loop(sicp_host_base(run->host), EVLOOP_NO_EXIT_ON_EMPTY);
    clear_progress(run);
    for (size_t i = 0; i < count; i++)
        ctl_agent_close(&workers[i].agent);
    free(workers);
    if (scanner->found_count)
        qsort(scanner->found, scanner->found_count, sizeof(*scanner->found), by_address_and_id);
}

unsigned ctl_scanner_agent_baud(const struct ctl_scanner *scanner)
{
    struct ctl_agent agent = {0};
    struct sicp_host *host = scanner->socket ? sicp_host_new(NULL) : NULL;
    unsigned baud = 0;
    if (host && ctl_agent_connect(&agent, scanner->socket) == CTL_REACHED) {
        struct ctl_wire *wire = ctl_wire_new(host, &agent, &scanner->endpoint, NULL, NULL);
        baud = ctl_wire_agent_baud(wire);
        ctl_wire_free(wire);
    }
    ctl_agent_close(&agent);
    sicp_host_free(host);
    return baud;
}

bool ctl_scanner_run(struct ctl_scanner *scanner)
{
    struct run run = {.scanner = scanner,
                      .host = sicp_host_new(NULL),
                      .places = scanner->range ? scanner->range->count : 1,
                      .terminal = isatty(STDERR_FILENO) && !scanner->options->trace};
    run.to_try = (size_t)run.places * (scanner->last_id - scanner->first_id + 1);
    bool started = run.host || ctl_error("cannot start: %s", strerror(errno));
    if (started)
        work(&run);
    sicp_host_free(run.host);
    sicp_models_free(run.models);
    return started;
}
