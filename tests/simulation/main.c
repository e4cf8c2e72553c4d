/* sicp-simulation: random runs of the engine in virtual time. See docs/simulation.md. */
#include "tests/simulation/life/life.h"
#include "tests/simulation/sites/sites.h"

#include <errno.h>
#include <getopt.h>
#include <inttypes.h>
#include <signal.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>
#include <unistd.h>

#define SECONDS_IN_A_YEAR (365.25 * 24 * 3600)
#define MINUTES_MAX (7 * 24 * 60)

static const char usage[] =
    "usage: sicp-simulation --seeds A[-B] [OPTION...]\n"
    "  --life         live through ordinary days, in place of a stormy hour\n"
    "  --faults       live through days with faults in them\n"
    "  --sites        live through days of sites that the agent switches and overrides\n"
    "  --displays N   in each site, up to 1000 (by the seed)\n"
    "  --minutes M    of virtual time for each seed (60; for a life, 2880; for sites, 4320)\n"
    "  --trace        print all that happens\n"
    "  --context S    the seconds before a broken promise to print, of its link (30)\n"
    "  --brief        print no frames\n"
    "  --keep-going   do not stop at the first seed that fails\n"
    "Exits 1 if a promise was broken.\n";

struct options {
    uint64_t first, last;
    struct run_plan plan;
    unsigned context;
    bool keep_going, life, faults, sites;
};

struct totals {
    uint64_t seeds, failures, frames;
    double seconds, display_seconds;
    struct tally tally;
    struct life_tally life;
    struct sites_tally sites;
};

_Noreturn static void refuse(const char *argument)
{
    if (argument)
        fprintf(stderr, "sicp-simulation: cannot use \"%s\"\n", argument);
    fputs(usage, stderr);
    exit(2);
}

/* Reads the digits at `*text`, and moves past them. */
static bool take_number(const char **text, uint64_t *number)
{
    char *end;
    if (**text < '0' || **text > '9')
        return false;
    errno = 0;
    *number = strtoull(*text, &end, 10);
    *text = end;
    return errno == 0;
}

static unsigned number_in(const char *argument, unsigned least, unsigned most)
{
    const char *text = argument;
    uint64_t number;
    if (!take_number(&text, &number) || *text || number < least || number > most)
        refuse(argument);
    return (unsigned)number;
}

static void take_seeds(struct options *options, const char *argument)
{
    const char *text = argument;
    bool good = take_number(&text, &options->first);
    options->last = options->first;
    if (good && *text == '-') {
        text++;
        good = take_number(&text, &options->last);
    }
    if (!good || *text || options->last < options->first || options->last == UINT64_MAX)
        refuse(argument);
}

static struct options parse_options(int argc, char **argv)
{
    static const struct option known[] = {
        {"seeds", required_argument, NULL, 's'},   {"displays", required_argument, NULL, 'd'},
        {"minutes", required_argument, NULL, 'm'}, {"context", required_argument, NULL, 'c'},
        {"trace", no_argument, NULL, 't'},         {"keep-going", no_argument, NULL, 'k'},
        {"life", no_argument, NULL, 'l'},          {"faults", no_argument, NULL, 'f'},
        {"sites", no_argument, NULL, 'z'},         {"brief", no_argument, NULL, 'b'},
        {"help", no_argument, NULL, 'h'},          {0},
    };
    struct options options = {.first = 1, .context = 30};
    for (int option; (option = getopt_long(argc, argv, "", known, NULL)) != -1;) {
        if (option == 's')
            take_seeds(&options, optarg);
        else if (option == 'd')
            options.plan.displays = number_in(optarg, 1, SITE_SCREENS_MAX);
        else if (option == 'm')
            options.plan.minutes = number_in(optarg, 1, MINUTES_MAX);
        else if (option == 'c')
            options.context = number_in(optarg, 0, 60 * MINUTES_MAX);
        else if (option == 't')
            options.plan.trace.file = stdout;
        else if (option == 'k')
            options.keep_going = true;
        else if (option == 'l')
            options.life = true;
        else if (option == 'f')
            options.life = options.faults = true;
        else if (option == 'z')
            options.sites = true;
        else if (option == 'b')
            options.plan.trace.brief = true;
        else if (option == 'h')
            exit(fputs(usage, stdout) == EOF);
        else
            refuse(NULL);
    }
    if (optind < argc || options.last < options.first)
        refuse(argv[optind]);
    if (!options.plan.minutes)
        options.plan.minutes = options.sites ? SITES_MINUTES : options.life ? LIFE_MINUTES : 60;
    return options;
}

static struct run_result run(const struct options *options, struct run_plan plan,
                             struct totals *totals)
{
    if (options->sites)
        return sites_seed(plan, &totals->sites);
    return options->life ? life_seed(plan, options->faults, &totals->life) : run_seed(plan);
}

/* The seed is run again for its trace, so that a run which passes pays nothing for one. */
static void report_breach(const struct options *options, struct run_plan plan,
                          const struct breach *breach)
{
    if (options->context && !plan.trace.file) {
        plan.trace = (struct trace){stdout, breach->at - options->context * SICP_SECOND,
                                    breach->wire, plan.trace.brief};
        run(options, plan, &(struct totals){0});
    }
    printf("seed %" PRIu64 ": %s: d%u at %.3f: %s\n", plan.seed, breach->rule, breach->index,
           seconds(breach->at), breach->text);
    if (!options->context)
        return;
    printf("To replay: sicp-simulation --seeds %" PRIu64 " --minutes %u", plan.seed, plan.minutes);
    if (plan.displays)
        printf(" --displays %u", plan.displays);
    if (options->sites)
        fputs(" --sites", stdout);
    else if (options->life)
        fputs(options->faults ? " --faults" : " --life", stdout);
    puts(" --trace");
}

static void add_result(struct totals *totals, const struct run_result *result)
{
    totals->seeds++;
    totals->failures += result->breach.rule != NULL;
    totals->frames += result->frames;
    totals->seconds += seconds(result->duration);
    totals->display_seconds += result->displays * seconds(result->duration);
    totals->tally.asks += result->tally.asks;
    totals->tally.sets_obeyed += result->tally.sets_obeyed;
    totals->tally.notices += result->tally.notices;
    for (size_t i = 0; i < SICP_COUNT(result->tally.writes); i++)
        totals->tally.writes[i] += result->tally.writes[i];
    for (size_t i = 0; i < SICP_COUNT(result->tally.looks); i++)
        totals->tally.looks[i] += result->tally.looks[i];
}

static void report_totals(const struct totals *totals)
{
    double cpu = (double)clock() / CLOCKS_PER_SEC;
    printf("seeds    %" PRIu64 ", of which %" PRIu64 " broke a promise\n", totals->seeds,
           totals->failures);
    printf("time     %.3f display-years in %.1f s of CPU: %.0f times real time\n",
           totals->display_seconds / SECONDS_IN_A_YEAR, cpu, totals->seconds / cpu);
    printf("frames   %" PRIu64 ", at %.2f microseconds each\n", totals->frames,
           cpu * 1e6 / (double)totals->frames);
}

static void report_tally(const struct tally *tally)
{
    const uint64_t *looks = tally->looks, *writes = tally->writes;
    double percent = (double)(looks[FLEET_OK] + looks[FLEET_WARNING] + looks[FLEET_CRITICAL] +
                              looks[FLEET_UNKNOWN]) /
                     100;
    printf("health   %.0f%% ok, %.0f%% warning, %.0f%% critical, %.0f%% unknown; %" PRIu64
           " notifications\n",
           (double)looks[FLEET_OK] / percent, (double)looks[FLEET_WARNING] / percent,
           (double)looks[FLEET_CRITICAL] / percent, (double)looks[FLEET_UNKNOWN] / percent,
           tally->notices);
    printf("writes   %" PRIu64 " requests; cells: %" PRIu64 " confirmed, %" PRIu64
           " failed, %" PRIu64 " unconfirmed; %" PRIu64 " Sets obeyed\n",
           tally->asks, writes[FLEET_CONFIRMED], writes[FLEET_FAILED], writes[FLEET_UNCONFIRMED],
           tally->sets_obeyed);
}

/* A crash must name its seed too, so the words are made ready before each run. */
static char last_words[64];

static void say_last_words(int number)
{
    if (write(STDOUT_FILENO, last_words, strlen(last_words)) < 0)
        _exit(1);
    raise(number);
}

static void catch_crashes(void)
{
    struct sigaction action = {.sa_handler = say_last_words, .sa_flags = (int)SA_RESETHAND};
    sigaction(SIGSEGV, &action, NULL);
    sigaction(SIGABRT, &action, NULL);
}

int main(int argc, char **argv)
{
    struct options options = parse_options(argc, argv);
    struct totals totals = {0};
    setvbuf(stdout, NULL, _IOLBF, 0);
    catch_crashes();
    for (uint64_t seed = options.first; seed <= options.last; seed++) {
        options.plan.seed = seed;
        snprintf(last_words, sizeof(last_words), "seed %" PRIu64 ": crash\n", seed);
        struct run_result result = run(&options, options.plan, &totals);
        add_result(&totals, &result);
        if (result.breach.rule)
            report_breach(&options, options.plan, &result.breach);
        if (result.breach.rule && !options.keep_going)
            break;
    }
    report_totals(&totals);
    if (options.sites)
        sites_print_tally(stdout, &totals.sites);
    else if (options.life)
        life_print_tally(stdout, &totals.life, options.faults);
    else
        report_tally(&totals.tally);
    return totals.failures > 0;
}
