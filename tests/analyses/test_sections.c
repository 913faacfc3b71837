/* Turning a flow into a map. */
#include "dynamics/outcome.h"
#include "support/run.h"

#include <criterion/criterion.h>
#include <math.h>

TestSuite(sections, .init = scratch_open, .fini = scratch_close);

#define CIRCLE "-e 'dx/dt = -y; dy/dt = x; init x=1'"

static void expect_times(Computed run, const double *expected, size_t count, double tolerance) {
    cr_assert_eq(count_of(run, "time"), count, "%s", run.out);
    for (size_t i = 0; i < count; i++)
        EXPECT_NEAR(value_of(run, "time", i), expected[i], tolerance);
}

/* y = (s + 6)(s + 2)(s - 2) with s = t - 8. Every solver of order 3 is exact on it. */
Test(sections, three_crossings_within_one_step_are_all_found) {
    const char *const solvers[] = {"auto", "dopri5", "radau", "rosenbrock", "rk4 --dt 12"};
    for (size_t i = 0; i < COUNT_OF(solvers); i++) {
        expect_times(computed("orbit -e 'dy/dt = 3*(t-8)^2 + 12*(t-8) - 4; init y=-120' --section "
                              "y=0 --direction both "
                              "--time 12 --solver %s",
                              solvers[i]),
                     (const double[]){2, 6, 10}, 3, 1e-7);
        expect_times(
            computed(
                "orbit -e 'dy/dt = 3*s^2 + 12*s - 4; ds/dt = 1; init y=-120, s=-8' --section y=0 "
                "--time 12 --solver %s",
                solvers[i]),
            (const double[]){2, 10}, 2, 1e-7);
    }
}

Test(sections, a_step_that_lands_on_the_section_counts_once) {
    const char *const ways[] = {"dx/dt = 1; init x=-1", "dx/dt = -1; init x=1"};
    for (size_t i = 0; i < COUNT_OF(ways); i++)
        expect_times(
            computed(
                "orbit -e '%s' --solver euler --dt 0.25 --section x=0 --direction both --time 3",
                ways[i]),
            (const double[]){1}, 1, 1e-12);
}

Test(sections, crossings_are_located_to_the_solvers_accuracy) {
    expect_times(
        computed("orbit " CIRCLE " --section x=0.5 --direction down --time 8 --rtol 1e-12"),
        (const double[]){M_PI / 3, 7 * M_PI / 3}, 2, 1e-10);
    expect_times(computed("orbit " CIRCLE " --section x*y=0.25 --time 4 --rtol 1e-12"),
                 (const double[]){M_PI / 12, 13 * M_PI / 12}, 2, 1e-9);
    expect_times(computed("orbit " CIRCLE " --maxima y --time 8 --rtol 1e-12"),
                 (const double[]){M_PI / 2, 5 * M_PI / 2}, 2, 1e-9);
    expect_times(computed("orbit " CIRCLE " --maxima y --time 8 --solver rosenbrock"),
                 (const double[]){M_PI / 2, 5 * M_PI / 2}, 2, 1e-6);
}

Test(sections, a_start_on_the_section_is_no_crossing) {
    expect_times(computed("orbit " CIRCLE " --section y=0 --time 7"), (const double[]){2 * M_PI}, 1,
                 1e-7);
}

Test(sections, a_grazing_pair_of_crossings_is_found) {
    const double half = acos(0.999999);
    expect_times(
        computed("orbit " CIRCLE " --section y=0.999999 --direction both --time 3 --rtol 1e-12"),
        (const double[]){M_PI / 2 - half, M_PI / 2 + half}, 2, 1e-7);
}

Test(sections, an_angle_crosses_once_on_every_turn) {
    expect_times(
        computed("orbit -e 'da/dt = 1; dx/dt = cos(a); #: angle a = 2*pi' --section a=1 --time 15"),
        (const double[]){1, 1 + 2 * M_PI, 1 + 4 * M_PI}, 3, 1e-6);
}

Test(sections, a_section_that_is_never_crossed_says_what_was_covered) {
    const char *const analyses[] = {"bifurcation", "period", "orbit"};
    for (size_t i = 0; i < COUNT_OF(analyses); i++) {
        const Computed run = computed("%s " CIRCLE " --section x=5 --time 200", analyses[i]);
        cr_expect_eq(value_of(run, "status", 0), POINT_NO_CROSSING, "%s", analyses[i]);
        EXPECT_NEAR(value_of(run, "covered", 0), -1, 1e-3);
        EXPECT_NEAR(value_of(run, "covered", 1), 1, 1e-3);
        expect_text(run.err, "x only covered -");
    }
}

/* x' = -x + cos(w t) settles on (cos w t + w sin w t) / (1 + w^2). */
Test(sections, the_strobe_follows_a_swept_frequency) {
    const char *const solvers[] = {"auto", "rk4"};
    for (size_t i = 0; i < COUNT_OF(solvers); i++) {
        const char *job = string_format(scratch_arena,
                                        "-e 'dx/dt = -x + cos(w*t); par w=1' --strobe 2*pi/w "
                                        "--sweep w=0.5:3:6 --transient 40 --time 100 --solver %s",
                                        solvers[i]);
        const Computed tree = computed("bifurcation %s --keep 1", job),
                       period = computed("period %s", job);
        for (size_t point = 0; point < 6; point++) {
            const double w = value_of(tree, "w", point);
            EXPECT_NEAR(value_of(tree, "samples", point), 1 / (1 + w * w), 1e-8);
            cr_expect_eq(value_of(period, "period", point), 1);
            EXPECT_NEAR(value_of(period, "period_time", point), 2 * M_PI / w, 1e-11);
            EXPECT_NEAR(value_of(period, "multiplier", point), exp(-2 * M_PI / w), 1e-8);
        }
    }
}

Test(sections, the_sampling_that_was_used_is_named) {
    expect_text(computed("bifurcation " CIRCLE " --time 20").out, "maxima of x");
    expect_text(computed("bifurcation lorenz --set rho=28 --time 20").out, "maxima of z");
    expect_text(computed("period duffing --time 20").out, "strobe with period");
}

/* Euler's method turns Verhulst's equation into a logistic map with parameter 1 + r k dt. */
Test(sections, sweeping_the_step_treats_the_solver_as_a_map) {
    const char *job =
        "verhulst --solver euler --sweep dt=1.8/28.16,2.1/28.16,2.5/28.16,2.835/28.16,0.1";
    const Computed run = computed("period %s", job);
    const double periods[] = {1, 2, 4, 3, 0};
    for (size_t i = 0; i < COUNT_OF(periods); i++)
        cr_expect_eq(value_of(run, "period", i), periods[i]);
    cr_expect_eq(value_of(run, "regime", 4), REGIME_CHAOTIC);
    EXPECT_NEAR(value_of(run, "multiplier", 0), -0.8, 1e-8);
    const double *samples = values_of(computed("bifurcation %s --keep 2", job), "samples");
    const double to_y = 8 * 3.1 / 2.1;
    EXPECT_NEAR(samples[0], 8, 1e-9);
    EXPECT_NEAR(samples[2] + samples[3], to_y * (3.1 + 1) / 3.1,
                1e-9); /* the 2-cycle's sum is (r + 1) / r */
}

Test(sections, bad_samplings_are_refused) {
    refused("only one of", "bifurcation lorenz --section x=0 --maxima z");
    refused("names no variable", "bifurcation lorenz --section rho=1");
    refused("--direction needs", "bifurcation lorenz --direction up");
    refused("parameters only", "bifurcation duffing --strobe x");
    refused("above zero", "bifurcation duffing --strobe -1");
    refused("--strobe", "period duffing --maxima x");
    refused("is a map", "bifurcation logistic --strobe 1");
    refused("fixed-step solver", "bifurcation verhulst --sweep dt=0.05:0.1");
}
