#include "dynamics/outcome.h"
#include "support/run.h"

#include <criterion/criterion.h>
#include <math.h>

TestSuite(period_flows, .init = scratch_open, .fini = scratch_close);

/* In polar form r' = r (m - r^2) and the angle turns at the rate 2. */
#define HOPF "-e 'g = m - x^2 - y^2; dx/dt = g*x - 2*y; dy/dt = g*y + 2*x; par m=1; init x=0.5'"

Test(period_flows, rossler_doubles_its_period) {
    const char *const ways[] = {"", "--section y=0", "--solver rk4 --dt 0.02"};
    const double periods[] = {1, 2, 4, 8, 0};
    for (size_t i = 0; i < COUNT_OF(ways); i++) {
        const Computed run =
            computed("period rossler --sweep c=2.5,3.5,4.0,4.15,5.7 --time 1000 %s", ways[i]);
        for (size_t point = 0; point < COUNT_OF(periods); point++)
            cr_expect_eq(value_of(run, "period", point), periods[point], "%s", run.out);
        cr_expect_eq(value_of(run, "regime", 4), REGIME_CHAOTIC);
    }
}

/* The first doubling is at c = 2.832445, by SciPy. */
Test(period_flows, the_multiplier_reaches_minus_one_at_a_doubling) {
    const Computed run = computed("period rossler --sweep c=2.8314,2.8319,2.8335");
    const double *multipliers = values_of(run, "multiplier");
    EXPECT_NEAR(2.8319 + 0.0005 * (-1 - multipliers[1]) / (multipliers[1] - multipliers[0]),
                2.832445, 2e-6);
    cr_expect_eq(value_of(run, "period", 1), 1);
    cr_expect_eq(value_of(run, "period", 2), 2);
}

Test(period_flows, a_cycle_has_its_period_and_floquet_multiplier) {
    const Computed run = computed("period " HOPF " --sweep m=0.1,0.001");
    for (size_t point = 0; point < 2; point++) {
        cr_expect_eq(value_of(run, "regime", point), REGIME_PERIODIC);
        cr_expect_eq(value_of(run, "period", point), 1);
        EXPECT_NEAR(value_of(run, "period_time", point), M_PI, 1e-7);
        EXPECT_NEAR(value_of(run, "multiplier", point), exp(-2 * value_of(run, "m", point) * M_PI),
                    1e-6);
    }
}

Test(period_flows, a_slow_decay_is_rest_and_not_a_cycle) {
    const Computed run = computed("period " HOPF " --sweep m=-1,-0.01,-0.0005,0");
    for (size_t point = 0; point < 4; point++) {
        cr_expect_eq(value_of(run, "regime", point),
                     point < 3 ? REGIME_EQUILIBRIUM : REGIME_UNDECIDED);
        cr_expect_eq(value_of(run, "period", point), 0);
    }
    cr_expect_eq(value_of(computed("period decay --set d=0.001"), "regime", 0), REGIME_EQUILIBRIUM);
}

/* The equilibrium has z = rho - 1. */
Test(period_flows, lorenz_at_rho_20_rests_and_its_tree_shows_where) {
    const char *job = "lorenz --set rho=20 --set x=8 --set y=8 --set z=19";
    const Computed period = computed("period %s", job), tree = computed("bifurcation %s", job);
    cr_expect_eq(value_of(period, "regime", 0), REGIME_EQUILIBRIUM);
    cr_expect_eq(value_of(period, "status", 0), POINT_OK);
    cr_expect_eq(value_of(tree, "status", 0), POINT_OK);
    EXPECT_NEAR(value_of(tree, "samples", 0), 19, 1e-6);
    const double *density = values_of(tree, "density"), *bins = values_of(tree, "bin");
    double total = 0;
    for (size_t bin = 0; bin < count_of(tree, "bin"); bin++) {
        total += density[bin];
        if (density[bin] > 0)
            EXPECT_NEAR(bins[bin], 19, bins[1] - bins[0]);
    }
    cr_expect_geq(total, 1);
}

Test(period_flows, two_unrelated_frequencies_make_a_torus) {
    const Computed run = computed(
        "period -e 'g = 1 - x^2 - y^2; h = 1 - u^2 - v^2; dx/dt = g*x - y; dy/dt = g*y + x; "
        "du/dt = h*u - w*v; dv/dt = h*v + w*u; par w=1; init x=0.5, u=0.5' --sweep w=sqrt(2),1.5");
    cr_expect_eq(value_of(run, "regime", 0), REGIME_QUASIPERIODIC);
    cr_expect_eq(value_of(run, "period", 1), 2);
}

Test(period_flows, a_conservative_oscillator_is_periodic_with_multiplier_one) {
    const Computed run = computed("period -e 'dx/dt = -3*y; dy/dt = 3*x; init x=1'");
    cr_expect_eq(value_of(run, "period", 0), 1);
    EXPECT_NEAR(value_of(run, "period_time", 0), 2 * M_PI / 3, 1e-7);
    EXPECT_NEAR(value_of(run, "multiplier", 0), 1, 1e-6);
}

/* The doublings are at 1.0663, 1.0793 and 1.0821 (J. R. Taylor, Classical Mechanics). */
Test(period_flows, the_driven_pendulum_doubles_where_taylor_says) {
    const Computed run = computed("period pendulum --sweep g=1.06,1.073,1.081,1.0824");
    for (size_t point = 0; point < 4; point++)
        cr_expect_eq(value_of(run, "period", point), 1 << point);
}

/* By Liouville's formula the multiplier is exp of the integral of mu (1 - x^2) over a period, which
 * is below 1e-1000 here. What the solver leaves of it is noise. */
Test(period_flows, the_summary_shows_no_digit_of_a_vanishing_multiplier) {
    expect_text(computed("period van-der-pol --set mu=100 --json").out, "\"multiplier\": 0,");
}
