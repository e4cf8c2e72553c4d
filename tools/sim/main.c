/* sicp-sim: plays SICP displays, well-behaved or not. sim.h has the map of its parts. */
#include <errno.h>
#include <limits.h>
#include <signal.h>
#include <string.h>
#include <sys/resource.h>

#include "tools/sim/control.h"
#include "tools/sim/options.h"
#include "tools/sim/wol.h"

enum status { SUCCEEDED, FAILED, MISUSED };

static void raise_descriptor_limit(void)
{
    struct rlimit limit;
    if (getrlimit(RLIMIT_NOFILE, &limit) != 0)
        return;
    limit.rlim_cur = limit.rlim_max;
    setrlimit(RLIMIT_NOFILE, &limit);
}

/* The default clock is some 4 ms coarse, which is four bytes at 9600 baud. */
static struct event_base *precise_base(void)
{
    struct event_config *config = sicp_must(event_config_new());
    event_config_set_flag(config, EVENT_BASE_FLAG_PRECISE_TIMER);
    event_config_set_flag(config, EVENT_BASE_FLAG_NO_CACHE_TIME);
    struct event_base *base = sicp_must(event_base_new_with_config(config));
    event_config_free(config);
    return base;
}

static void on_signal(evutil_socket_t number, short what, void *base)
{
    (void)number;
    (void)what;
    event_base_loopbreak(base);
}

static void announce(const struct sim *sim, const struct sim_options *options, const char *wol)
{
    if (options->print_config) {
        sim_fleet_print_config(sim, wol);
        puts("# ready");
    } else {
        sim_fleet_print(sim);
        if (wol)
            printf("wol %s\n", wol);
        puts("ready");
    }
    fflush(stdout);
}

static void serve(struct sim *sim, const struct sim_options *options, const char *wol)
{
    static const int endings[] = {SIGINT, SIGTERM, SIGHUP};
    struct event *signals[SICP_COUNT(endings)];
    for (size_t i = 0; i < SICP_COUNT(endings); i++) {
        signals[i] = sicp_must(evsignal_new(sim->base, endings[i], on_signal, sim->base));
        event_add(signals[i], NULL);
    }
    announce(sim, options, wol);
    event_base_dispatch(sim->base);
    for (size_t i = 0; i < SICP_COUNT(endings); i++)
        event_free(signals[i]);
}

static bool start(struct sim *sim, const char *log, char *error)
{
    for (size_t i = 0; i < sim->link_count; i++)
        if (!sim_link_start(sim->links[i], error))
            return false;
    /* Only now, so that a start that fails leaves the log of a running simulator alone. */
    sim->log = log ? fopen(log, "we") : NULL;
    if (log && !sim->log)
        return sim_fail(error, "cannot write the log %s: %s", log, strerror(errno));
    for (size_t i = 0; i < sim->display_count; i++) {
        sim_display_start(sim->displays[i]);
        sim_link_admit(sim->displays[i]);
    }
    return true;
}

static enum status run(struct sim *sim, const struct sim_options *options, char *error)
{
    int seed;
    struct sim_address wake;
    if (!sim_parse_number(options->seed, 0, INT_MAX, &seed)) {
        sim_fail(error, "--seed cannot be \"%s\"; it takes 0 to %d", options->seed, INT_MAX);
        return MISUSED;
    }
    sim->seed = (unsigned)seed;
    if ((options->wol && !sim_address_parse(&wake, options->wol, error)) ||
        !sim_fleet_build(sim, &options->fleet, error))
        return MISUSED;

    struct sim_control *control = sim_control_open(sim, options->control, error);
    struct event *wol = control && options->wol ? sim_wol_open(sim, &wake, error) : NULL;
    bool ok = control && (wol || !options->wol) && start(sim, options->log, error);
    if (ok)
        serve(sim, options, wol ? wake.text : NULL);
    sim_wol_close(wol);
    sim_control_close(control);
    return ok && !sim->log_failed ? SUCCEEDED : FAILED;
}

static enum status simulate(const struct sim_options *options, char *error)
{
    raise_descriptor_limit();
    struct sim sim = {.base = precise_base()};
    enum status status = run(&sim, options, error);
    sim_fleet_free(&sim);
    event_base_free(sim.base);
    if (sim.log)
        fclose(sim.log);
    return status;
}

int main(int argc, char **argv)
{
    char error[SIM_ERROR_SIZE] = "";
    struct sim_options options;
    enum status status = SUCCEEDED;
    signal(SIGPIPE, SIG_IGN);
    if (!sim_options_parse(&options, argv + 1, (size_t)argc - 1, error))
        status = MISUSED;
    else if (options.help)
        sim_options_help();
    else if (options.version)
        puts("sicp-sim " PACKAGE_VERSION);
    else if (options.send)
        status = sim_control_send(options.control, options.send, error) ? SUCCEEDED : FAILED;
    else
        status = simulate(&options, error);
    if (status != SUCCEEDED && *error)
        fprintf(stderr, "sicp-sim: %s\n", error);
    sim_options_free(&options);
    return (int)status;
}
