/* What cannot happen in the engine ends the process, however the engine was built. */
#include "engine/display/state.h"
#include "engine/write/outcome.h"

#include <setjmp.h>
#include <signal.h>
#include <stdarg.h>
#include <sys/resource.h>
#include <sys/wait.h>
#include <unistd.h>

#include <cmocka.h>

static void assert_aborts(void (*misuse)(void))
{
    pid_t child = fork();
    assert_true(child >= 0);
    if (child == 0) {
        setrlimit(RLIMIT_CORE, &(struct rlimit){0});
        misuse();
        _exit(0);
    }
    int status;
    assert_int_equal(waitpid(child, &status, 0), child);
    assert_true(WIFSIGNALED(status));
    assert_int_equal(WTERMSIG(status), SIGABRT);
}

static void end_a_round_of_a_lost_display(void)
{
    display_next(DISPLAY_LOST, DISPLAY_ROUND_DONE);
}

static void put_back_a_write_that_has_ended(void)
{
    write_move(&(struct write){.stage = WRITE_DONE}, WRITE_WAITING);
}

static void fail_a_write_that_ended_confirmed(void)
{
    static struct core core;
    static struct display display = {.core = &core};
    struct write write = {
        .display = &display, .stage = WRITE_DONE, .verdict = {VERDICT_FINAL, FLEET_CONFIRMED}};
    outcome_decide(&write, FLEET_FAILED, CAUSE_DIFFERS);
}

static void queue_an_older_batch_behind_a_newer(void)
{
    static struct display display;
    static struct write newer = {.terms.batch = 2}, older = {.display = &display};
    TAILQ_INIT(&display.writes);
    TAILQ_INSERT_TAIL(&display.writes, &newer, entry);
    write_enqueue(&older, &(struct write_terms){.batch = 1}, 0);
}

static void a_state_takes_no_event_that_it_cannot_have(void **state)
{
    (void)state;
    assert_aborts(end_a_round_of_a_lost_display);
    assert_aborts(put_back_a_write_that_has_ended);
}

static void an_outcome_does_not_change_after_its_end(void **state)
{
    (void)state;
    assert_aborts(fail_a_write_that_ended_confirmed);
}

static void a_queue_keeps_its_order(void **state)
{
    (void)state;
    assert_aborts(queue_an_older_batch_behind_a_newer);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_state_takes_no_event_that_it_cannot_have),
        cmocka_unit_test(an_outcome_does_not_change_after_its_end),
        cmocka_unit_test(a_queue_keeps_its_order),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
