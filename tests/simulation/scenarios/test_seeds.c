/* Random runs with fixed seeds. */
#include "tests/simulation/scenarios/scene.h"

#include "tests/simulation/life/life.h"
#include "tests/simulation/sites/sites.h"

#define SEEDS 60
#define LIVES 10

static void one_seed_replays_exactly(void **state)
{
    (void)state;
    FILE *sink = fopen("/dev/null", "w");
    assert_non_null(sink);
    struct run_plan plan = {.seed = 7, .displays = 20, .minutes = 20};
    struct run_result plain = run_seed(plan);
    plan.trace.file = sink;
    struct run_result traced = run_seed(plan);
    plan.seed++;
    struct run_result other = run_seed(plan);
    fclose(sink);
    assert_int_equal(plain.frames, traced.frames);
    assert_int_equal(plain.digest, traced.digest);
    assert_memory_equal(&plain.tally, &traced.tally, sizeof(plain.tally));
    assert_int_not_equal(plain.digest, other.digest);
}

static void no_promise_is_broken(void **state)
{
    (void)state;
    uint64_t confirmed = 0, failed = 0, well = 0, critical = 0;
    for (unsigned seed = 1; seed <= SEEDS; seed++) {
        struct run_result result = run_seed((struct run_plan){.seed = seed, .minutes = 60});
        if (result.breach.rule)
            fail_msg("%s: %s; for the trace, run sicp-simulation --seeds %u", result.breach.rule,
                     result.breach.text, seed);
        confirmed += result.tally.writes[FLEET_CONFIRMED];
        failed += result.tally.writes[FLEET_FAILED];
        well += result.tally.looks[FLEET_OK];
        critical += result.tally.looks[FLEET_CRITICAL];
    }
    /* An engine that did nothing would break few promises. */
    assert_true(confirmed > 50 * (uint64_t)SEEDS && failed > 5 * (uint64_t)SEEDS);
    assert_true(well > critical && critical > well / 20);
}

static struct life_tally live(bool faults)
{
    struct life_tally tally = {0};
    for (unsigned seed = 1; seed <= LIVES; seed++) {
        struct run_plan plan = {.seed = seed, .minutes = LIFE_MINUTES};
        struct breach breach = life_seed(plan, faults, &tally).breach;
        if (breach.rule)
            fail_msg("%s: %s; for the trace, run sicp-simulation --seeds %u %s", breach.rule,
                     breach.text, seed, faults ? "--faults" : "--life");
    }
    return tally;
}

static void ordinary_days_raise_no_alarm(void **state)
{
    (void)state;
    struct life_tally tally = live(false);
    assert_true(tally.crashes > LIVES && tally.heartbeats > LIVES);
    assert_int_equal(tally.cleared, 0);
}

static void each_fault_is_raised_once_and_cleared_once(void **state)
{
    (void)state;
    assert_true(live(true).cleared > 10 * (uint64_t)LIVES);
}

static void sites_keep_their_hours_and_overrides(void **state)
{
    (void)state;
    struct sites_tally tally = {0};
    for (unsigned seed = 1; seed <= LIVES; seed++) {
        struct run_plan plan = {.seed = seed, .minutes = SITES_MINUTES};
        struct breach breach = sites_seed(plan, &tally).breach;
        if (breach.rule)
            fail_msg("%s: %s; for the trace, run sicp-simulation --seeds %u --sites", breach.rule,
                     breach.text, seed);
    }
    assert_true(tally.edges > 10 * (uint64_t)LIVES && tally.switched > tally.edges);
    assert_true(tally.releases > LIVES && tally.site_pages > LIVES && tally.steps > LIVES);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(one_seed_replays_exactly),
        cmocka_unit_test(no_promise_is_broken),
        cmocka_unit_test(ordinary_days_raise_no_alarm),
        cmocka_unit_test(each_fault_is_raised_once_and_cleared_once),
        cmocka_unit_test(sites_keep_their_hours_and_overrides),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
