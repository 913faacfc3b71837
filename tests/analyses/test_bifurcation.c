#include "dynamics/outcome.h"
#include "support/run.h"

#include <criterion/criterion.h>
#include <math.h>

TestSuite(bifurcation, .init = scratch_open, .fini = scratch_close);

Test(bifurcation, counts_and_samples_match_a_plain_loop_bit_for_bit) {
    enum { BINS = 64, KEEP = 5, TIME = 1001 };
    const Computed run =
        computed("bifurcation logistic --sweep r=3.5:4:19 --set x=0.3 --range 0.25:0.75 --bins 64 "
                 "--keep 5 --transient 10 --time 1001 --engine compiled");
    const double *r = values_of(run, "r"), *density = values_of(run, "density"),
                 *samples = values_of(run, "samples");
    double all_outside = 0;
    for (size_t point = 0; point < 19; point++) {
        double x = 0.3, counts[BINS] = {0}, outside = 0;
        for (int t = -10; t < TIME; t++) {
            x = r[point] * x * (1 - x);
            if (t >= 0)
                *(x >= 0.25 && x < 0.75 ? &counts[(int)((x - 0.25) * 2 * BINS)] : &outside) += 1;
            if (t >= TIME - KEEP)
                cr_expect_eq(samples[point * KEEP + (size_t)(t - (TIME - KEEP))], x);
        }
        for (size_t bin = 0; bin < BINS; bin++)
            cr_expect_eq(density[point * BINS + bin], counts[bin]);
        cr_expect_eq(value_of(run, "outside", point), outside);
        all_outside += outside;
    }
    expect_text(run.err, string_format(scratch_arena, "%.0f points lie outside", all_outside));
    cr_expect_eq(value_of(run, "bin", 0), 0.25 + 0.5 / BINS / 2);
}

/* Orbits that close exactly are counted without being followed to the end. */
Test(bifurcation, a_closed_orbit_gets_the_counts_of_a_plain_loop) {
    const Computed run = computed(
        "bifurcation logistic --sweep r=2.5,3.2,3.5,3.835 --set x=0.3 --range 0:1 --bins 128 "
        "--keep 3 --transient 7 --time 100003");
    const double *r = values_of(run, "r"), *density = values_of(run, "density");
    for (size_t point = 0; point < 4; point++) {
        double x = 0.3, counts[128] = {0};
        for (int t = -7; t < 100003; t++) {
            x = r[point] * x * (1 - x);
            counts[(int)(x * 128)] += t >= 0;
        }
        for (size_t bin = 0; bin < 128; bin++)
            cr_expect_eq(density[point * 128 + bin], counts[bin]);
        cr_expect_eq(value_of(run, "samples", 3 * point + 2), x);
    }
}

Test(bifurcation, the_range_holds_both_its_ends) {
    const Computed run = computed("bifurcation -e 'x(t+1) = 1 - x' --range 0:1 --bins 4 --time 10");
    cr_expect_eq(value_of(run, "density", 0), 5);
    cr_expect_eq(value_of(run, "density", 3), 5);
}

/* The attractor reaches r / 4 at most, and comes as near to 0 as r comes to 4. */
Test(bifurcation, the_range_is_found_and_ignores_orbits_that_run_away) {
    const Computed run = computed("bifurcation logistic --sweep r=3:4.1:200 --time 2000");
    EXPECT_NEAR(value_of(run, "bin", 0), 0, 0.05);
    EXPECT_NEAR(value_of(run, "bin", 999), 1, 0.05);
    cr_expect_str_empty(run.err);
    const Computed growing =
        computed("bifurcation -e 'x(t+1) = a*x + 1; par a=0' --sweep a=0,0.5,1.005 --time 2000");
    EXPECT_NEAR(value_of(growing, "bin", 999), 2, 0.1);
    EXPECT_NEAR(value_of(computed("bifurcation decay"), "bin", 999), 0.5, 0.01);
}

/* x' = r + x - x^3 has two stable branches between its folds at r = -0.385 and 0.385. */
Test(bifurcation, following_shows_hysteresis) {
    const char *const models[] = {"x(t+1) = x + 0.1*(r + x - x^3)", "dx/dt = r + x - x^3"};
    for (size_t i = 0; i < COUNT_OF(models); i++) {
        const char *job = string_format(
            scratch_arena, "bifurcation -e '%s; par r=0, s=0' --keep 1 --time 500", models[i]);
        const Computed both = computed("%s --sweep r=-1:1:21 --sweep s=1,2 --follow both", job);
        for (size_t point = 0; point < 42; point++) {
            const double r = value_of(both, "r", point / 2);
            cr_expect_eq(value_of(both, "samples", point) > 0, r > 0.385);
            cr_expect_eq(value_of(both, "samples_down", point) > 0, r > -0.385);
        }
        EXPECT_NEAR(value_of(computed("%s --sweep r=-1:1:21 --follow down", job), "samples", 10), 1,
                    1e-6);
        EXPECT_NEAR(value_of(computed("%s --sweep r=1:-1:21 --follow up", job), "samples", 10), -1,
                    1e-6);
    }
}

Test(bifurcation, any_number_of_axes_and_any_expression_may_be_used) {
    const Computed run = computed(
        "bifurcation -e 'x(t+1) = a + b + c; par a=0, b=0, c=0; aux twice = 2*x' --variable twice "
        "--sweep a=1:2:2 --sweep b=10:1000:3:log --sweep c=0.5,0.25 --keep 1 --time 5");
    const double expected[] = {23, 22.5, 203, 202.5, 2003, 2002.5,
                               25, 24.5, 205, 204.5, 2005, 2004.5};
    for (size_t i = 0; i < COUNT_OF(expected); i++)
        EXPECT_NEAR(value_of(run, "samples", i), expected[i], 1e-11);
}

Test(bifurcation, an_angle_is_drawn_within_one_turn) {
    const char *job =
        "bifurcation -e 'x(t+1) = x + 0.25; init x=0.125; #: angle x = 1' --keep 4 --time 8";
    cr_expect_eq(value_of(computed("%s", job), "samples", 2), 0.875);
    cr_expect_eq(value_of(computed("%s --range -0.5:0.5", job), "samples", 2), -0.125);
}
