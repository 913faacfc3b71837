/* --follow with an adaptive solver, where only the chain of transients runs in order. */
#include "base/text.h"
#include "feigen/feigen.h"
#include "support/run.h"

#include <criterion/criterion.h>
#include <math.h>
#include <string.h>

TestSuite(follow, .init = scratch_open, .fini = scratch_close);

/* The lower branch ends at r = 2 / sqrt(27) = 0.385, and the upper one at minus that. */
#define CUSP "-e 'x'=r+x-x^3; par r=0; init x=2' "

Test(follow, a_fine_sweep_jumps_at_the_folds) {
    const Computed run =
        computed("bifurcation " CUSP "--sweep r=-1:1:513 --keep 1 --range=-2:2 --follow both");
    const double *up = values_of(run, "samples"), *down = values_of(run, "samples_down");
    for (size_t i = 0; i < 513; i++) {
        const double r = (double)i / 256 - 1;
        cr_expect_eq(up[i] > 0, r > 2 / sqrt(27), "up at %g", r);
        cr_expect_eq(down[i] > 0, r > -2 / sqrt(27), "down at %g", r);
    }
}

/* At r = 0 the branches are at -1 and 1, and a fresh start would find the upper one. */
Test(follow, the_way_back_begins_where_the_way_out_ended) {
    const Computed run = computed("bifurcation " CUSP "--sweep r=-1:0:5 --keep 1 --follow both");
    EXPECT_NEAR(value_of(run, "samples_down", 4), -1, 1e-7);
}

/* R' = R (m + R^2 - R^4), at one radian in unit time. For -1/4 < m < 0 rest and a cycle coexist. */
#define BAUTIN                                                                       \
    "-e 'q=x^2+y^2; x'=x*(m+q-q^2)-y; y'=y*(m+q-q^2)+x; par m=0, s=1; init x=0.01' " \
    "--rtol 1e-6 --time 100 "

Test(follow, every_analysis_keeps_a_cycle_on_the_way_down_alone) {
    const char *sweep = BAUTIN "--sweep m=-0.3,-0.125,0.1 --follow both";
    const Computed tree = computed("bifurcation %s --maxima x --keep 1 --range=-2:2", sweep);
    EXPECT_NEAR(value_of(tree, "samples", 1), 0, 1e-6);
    EXPECT_NEAR(value_of(tree, "samples_down", 1), sqrt((1 + sqrt(0.5)) / 2), 1e-4);
    const Computed exponent = computed("lyapunov %s --exponents 1", sweep);
    EXPECT_NEAR(value_of(exponent, "exponents", 1), -0.125, 0.01);
    EXPECT_NEAR(value_of(exponent, "exponents_down", 1), 0, 0.01);
    const Computed period = computed("period %s --maxima x", sweep);
    cr_expect_eq(value_of(period, "period", 1), 0);
    EXPECT_NEAR(value_of(period, "period_time_down", 1), 2 * M_PI, 1e-4);
}

Test(follow, a_rest_at_the_origin_is_left_however_long_it_has_lasted) {
    const Computed run = computed("bifurcation " BAUTIN "--sweep m=-0.95:0.15:12 --follow up "
                                  "--maxima x --keep 1 --range=-2:2");
    EXPECT_NEAR(value_of(run, "samples", 9), 0, 1e-6);
    EXPECT_NEAR(value_of(run, "samples", 10), sqrt((1 + sqrt(1.2)) / 2), 1e-4);
}

/* At r = -1 a reset puts the orbit on 0 itself, where it would stay for ever. */
Test(follow, a_point_that_rests_where_it_is_unstable_hands_nothing_on) {
    const Computed run = computed("bifurcation -e 'x'=r*x-x^3; par r=0; init x=0.5; global 1 "
                                  "0.01-x {x=0}' --sweep r=-1,1,4 --keep 1 --follow up");
    EXPECT_NEAR(value_of(run, "samples", 2), 2, 1e-7);
}

/* One line is measured many steps at a time, and forty lines one step at a time. */
Test(follow, a_line_alone_has_the_bits_that_it_has_among_others) {
    const char *job = "lyapunov rossler --rtol 1e-5 --transient 5 --time 20 --exponents 1 "
                      "--follow both --sweep c=4:6:7";
    const Computed alone = computed("%s --set b=0.2 --threads 3", job);
    const Computed few = computed("%s --sweep b=0.2:0.3:3 --threads 2", job);
    const Computed many = computed("%s --sweep b=0.2:0.3:40 --threads 1", job);
    const char *const names[] = {"exponents", "exponents_down"};
    for (size_t k = 0; k < COUNT_OF(names); k++)
        for (size_t i = 0; i < 7; i++) {
            cr_expect_eq(value_of(few, names[k], 3 * i), value_of(alone, names[k], i));
            cr_expect_eq(value_of(many, names[k], 40 * i), value_of(alone, names[k], i));
        }
}

static bool stop_midway(void *recovered, double done, double total) {
    (void)recovered;
    return total < 1000 || done < total / 4 || done > total * 3 / 4;
}

static void note_recovery(void *recovered, const char *message) {
    *(bool *)recovered |= strstr(message, "recovered") != NULL;
}

/* The job is made longer until the callback catches it under way. */
Test(follow, a_resumed_chain_has_the_bits_of_an_unbroken_one) {
    const char *const settings[][2] = {{"analysis", "lyapunov"},
                                       {"model", "rossler"},
                                       {"sweep", "c=4:6:500"},
                                       {"follow", "both"},
                                       {"time", "10"},
                                       {"engine", "interpreted"},
                                       {"rtol", "1e-5"},
                                       {"exponents", "1"},
                                       {"threads", "1"},
                                       {"figure", "none"},
                                       {"output", scratch_path("out.h5")}};
    fg_job *job = fg_job_new();
    for (size_t i = 0; i < COUNT_OF(settings); i++)
        cr_assert_eq(fg_job_set(job, settings[i][0], settings[i][1]), FG_OK);
    bool recovered = false;
    fg_job_set_callbacks(job, stop_midway, note_recovery, &recovered);
    int transient = 5;
    for (fg_status status = FG_OK; status != FG_CANCELLED; status = fg_job_run(job)) {
        cr_assert(status == FG_OK && transient < 10000, "%s", fg_job_error(job));
        fg_job_set(job, "transient", string_format(scratch_arena, "%d", transient *= 2));
    }
    fg_job_set_callbacks(job, NULL, note_recovery, &recovered);
    cr_assert_eq(fg_job_set(job, "threads", "2"), FG_OK);
    cr_assert_eq(fg_job_run(job), FG_OK, "%s", fg_job_error(job));
    fg_job_free(job);
    cr_expect(recovered);
    Result *result;
    Diagnostic diagnostic;
    ASSERT_OK(result_open(&result, scratch_arena, scratch_path("out.h5"), &diagnostic));
    expect_same_datasets(computed("lyapunov rossler --sweep c=4:6:500 --follow both --transient %d "
                                  "--time 10 --rtol 1e-5 --exponents 1",
                                  transient),
                         (Computed){result, "out.h5", .out = "", .err = ""});
}
