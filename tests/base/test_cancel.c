#include "base/cancel.h"
#include "base/clock.h"
#include "base/process.h"
#include "model/model.h"
#include "numerics/eigen.h"
#include "numerics/lapack_call.h"
#include "support/scratch.h"

#include <criterion/criterion.h>
#include <fcntl.h>
#include <stdatomic.h>
#include <sys/file.h>
#include <unistd.h>

TestSuite(cancel, .init = scratch_open, .fini = scratch_close);

static bool at_third_poll(void *polls) {
    return ++*(int *)polls == 3;
}

static fg_status run_until(bool (*wants_stop)(void *), fg_status (*body)(void *), void *context) {
    int polls = 0;
    Diagnostic diagnostic;
    return cancel_scope(scratch_arena, (StopSource){wants_stop, &polls}, body, context,
                        &diagnostic);
}

static fg_status count_quarters(void *count) {
    for (; *(int *)count < 100; ++*(int *)count)
        cancel_point(OPERATIONS_BETWEEN_POLLS / 4);
    return FG_OK;
}

Test(cancel, work_is_left_at_the_poll_that_says_so_and_only_within_a_scope) {
    int inside = 0, outside = 0;
    cr_expect_eq(run_until(at_third_poll, count_quarters, &inside), FG_CANCELLED);
    cr_expect_eq(inside, 3 * 4 - 1);
    count_quarters(&outside);
    cr_expect_eq(outside, 100);
}

static fg_status read_large_model(void *unused) {
    (void)unused;
    Text text = text_new(scratch_arena);
    for (int i = 0; i < 100; i++) {
        text_printf(&text, "x%d' = 1", i);
        for (int j = 0; j < 100; j++)
            text_printf(&text, " + sin(x%d - x%d)", j, i);
        text_printf(&text, "\n");
    }
    Model *model;
    Diagnostic diagnostic;
    return model_parse(&model, scratch_arena, text.chars, "large", "large", NULL, &diagnostic);
}

Test(cancel, reading_a_large_model_is_stopped) {
    cr_expect_eq(run_until(at_third_poll, read_large_model, NULL), FG_CANCELLED);
}

static atomic_bool may_return, has_returned;

static int wait_for_leave(void *const *arrays, int size) {
    (void)size;
    while (!may_return)
        clock_sleep(1e-3);
    *(double *)arrays[0] = 1;
    has_returned = true;
    return 0;
}

static fg_status call_endless_routine(void *value) {
    lapack_call(&(LapackCall){wait_for_leave, 1000, 1, {value}, {sizeof(double)}});
    return FG_OK;
}

Test(cancel, a_long_lapack_call_is_not_waited_for_and_touches_nothing_afterwards) {
    double value = 0;
    cr_expect_eq(run_until(at_third_poll, call_endless_routine, &value), FG_CANCELLED);
    for (may_return = true; !has_returned;)
        clock_sleep(1e-3);
    cr_expect_eq(value, 0);
}

Test(cancel, a_long_lapack_call_gives_its_results_back) {
    const size_t n = 200;
    const Eigen eigen = eigen_new(scratch_arena, n);
    for (size_t i = 0; i < n; i++)
        for (size_t j = i; j < n; j++)
            eigen.matrix[i * n + j] = (double)(j + 1); /* triangular, with the diagonal 1 to n */
    cr_assert(eigen_solve(&eigen));
    cr_expect_eq(eigen.real[eigen_dominant(&eigen)], (double)n);
}

static bool once_it_has_begun(void *unused) {
    (void)unused;
    return scratch_match("begun") != NULL;
}

/* The shell's child ignores SIGTERM, and holds a lock for as long as it lives. */
static fg_status run_stubborn_program(void *unused) {
    (void)unused;
    const char *const script = "trap '' TERM; flock lock sh -c 'touch begun; sleep 1000' & wait";
    Diagnostic diagnostic;
    return process_run((const char *[]){"sh", "-c", script, NULL}, scratch_path("."), NULL,
                       &diagnostic);
}

Test(cancel, a_program_is_ended_with_all_that_it_started, .timeout = 60) {
    cr_assert_eq(run_until(once_it_has_begun, run_stubborn_program, NULL), FG_CANCELLED);
    const int lock = open(scratch_path("lock"), O_RDONLY | O_CLOEXEC);
    cr_assert_geq(lock, 0);
    cr_expect_eq(flock(lock, LOCK_EX), 0);
    close(lock);
}
