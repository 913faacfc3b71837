/* `period` names a regime only where it was shown, and else says why not. */
#include "dynamics/outcome.h"
#include "support/run.h"

#include <criterion/criterion.h>
#include <math.h>
#include <stdio.h>

TestSuite(regimes, .init = scratch_open, .fini = scratch_close);

#define CIRCLE "g = 1 - x^2 - y^2; dx/dt = g*x - y; dy/dt = g*y + x; init x=1; "

static size_t count_with(Computed run, const char *dataset, double value) {
    const double *values = values_of(run, dataset);
    size_t count = 0;
    for (size_t i = 0; i < count_of(run, dataset); i++)
        count += values[i] == value;
    return count;
}

/* Each is a smooth function of one or two rigid rotations. */
Test(regimes, tori_are_quasiperiodic_however_they_are_written) {
    const char *const models[] = {
        "x(t+1) = 0.5*x + cos(t)",
        "x(t+1) = 0.5*x + 1e-20*(cos(t) + cos(sqrt(2)*t))",
        "x(t+1) = if((x + sqrt(2)) > 2)then(x + sqrt(2) - 2)else(x + sqrt(2) - 1)",
        "x(t+1) = mod(x + sqrt(2), 1); y(t+1) = 0.5*y + x",
        "x(t+1) = x + sqrt(2); y(t+1) = y + sqrt(3); #: angle x=1; #: angle y=1",
        "x(t+1) = mod(x + p, 1); p(t+1) = p; init p=sqrt(0.5)"};
    for (size_t i = 0; i < COUNT_OF(models); i++) {
        const Computed run = computed("period -e '%s'", models[i]);
        cr_expect_eq(value_of(run, "regime", 0), REGIME_QUASIPERIODIC, "%s", models[i]);
        cr_expect_eq(value_of(run, "cause", 0), CAUSE_NONE);
    }
}

/* Grebogi, Ott, Pelikan and Yorke's attractor is strange and not chaotic for s > 1. */
Test(regimes, a_strange_nonchaotic_attractor_is_no_torus) {
    const Computed run =
        computed("period -e 'x(t+1) = 2*s*tanh(x)*cos(2*pi*h); par s=1.5; "
                 "h(t+1) = mod(h + (sqrt(5)-1)/2, 1); init x=1, h=0.1' --time 4000");
    cr_expect_eq(value_of(run, "regime", 0), REGIME_UNDECIDED);
    cr_expect_eq(value_of(run, "cause", 0), CAUSE_IRREGULAR);
    expect_text(run.err, "--time");
}

/* A circle map that folds has no invariant circle with a dense orbit, and a map that contracts area
 * and reverses orientation has none at all. */
Test(regimes, weak_chaos_and_long_cycles_are_not_quasiperiodic) {
    const Computed circle = computed("period circle --set k=1.005 --time 4000 "
                                     "--sweep omega=0.20292:0.20293:8");
    cr_expect_eq(count_with(circle, "regime", REGIME_QUASIPERIODIC), 0);
    const Computed henon = computed("period henon --sweep a=1.058045:1.058051:40");
    cr_expect_eq(count_with(henon, "regime", REGIME_QUASIPERIODIC), 0);
}

Test(regimes, a_long_cycle_is_named_with_the_option_that_finds_it) {
    const struct {
        const char *job;
        int period;
    } cases[] = {{"logistic --set r=3.55", 8},
                 {"-e 'x(t+1) = mod(x + 37/101, 1); init x=0.3'", 101},
                 {"-e 'x(t+1) = x/2 + cos(2*pi*t/365)'", 365},
                 {"-e 'x(t+1) = x/100 + 1 + (mod(t, 301) == 0)' --time 500", 301},
                 {"-e '" CIRCLE "du/dt = -0.7*v; dv/dt = 0.7*u; init u=1' --time 300", 10}};
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        const Computed run = computed("period %s --max-period 7", cases[i].job);
        char advice[32];
        snprintf(advice, sizeof advice, "--max-period %d", cases[i].period);
        cr_expect_eq(value_of(run, "regime", 0), REGIME_UNDECIDED, "%s", cases[i].job);
        cr_expect_eq(value_of(run, "cause", 0), CAUSE_LONG_CYCLE, "%s", cases[i].job);
        cr_expect_eq(value_of(run, "long_period", 0), cases[i].period);
        expect_text(run.err, advice);
        cr_expect_eq(value_of(computed("period %s %s", cases[i].job, advice), "period", 0),
                     cases[i].period, "%s", cases[i].job);
    }
}

Test(regimes, a_grid_gives_each_cause) {
    const Computed run = computed("period logistic --sweep r=3,3.2,3.55,3.569945671870945 "
                                  "--max-period 4");
    const Cause causes[] = {CAUSE_SETTLING, CAUSE_NONE, CAUSE_LONG_CYCLE, CAUSE_DOUBLING};
    for (size_t i = 0; i < COUNT_OF(causes); i++)
        cr_expect_eq(value_of(run, "cause", i), causes[i], "point %zu", i);
    expect_text(run.err, "(long_cycle) at 1 of 4 points, first at r = 3.55");
    expect_text(run.err, "--transient");
}

Test(regimes, running_away_is_drift_in_any_units) {
    const Computed run = computed("period -e 'x(t+1) = 1.004*x; y(t+1) = -y; init y=1e25' "
                                  "--sweep x=1e-30,1");
    cr_expect_eq(count_with(run, "regime", REGIME_CHAOTIC), 0);
    cr_expect_eq(count_with(run, "cause", CAUSE_DRIFTING), 2);
}

Test(regimes, an_unstable_cycle_or_torus_is_not_chaos) {
    const Computed cycle = computed("period -e '" CIRCLE "dz/dt = 0.1*z' --time 400");
    cr_expect_eq(value_of(cycle, "status", 0), POINT_COLLAPSED);
    EXPECT_NEAR(value_of(cycle, "multiplier", 0), exp(0.2 * M_PI), 1e-3);
    const Computed torus =
        computed("period -e 'x(t+1) = x + sqrt(2); z(t+1) = 1.1*z; #: angle x=1'");
    cr_expect_eq(value_of(torus, "status", 0), POINT_COLLAPSED);
    const Computed chaos = computed("period -e 'x(t+1) = 3.9*x*(1-x); z(t+1) = z/2; init x=0.3'");
    cr_expect_eq(value_of(chaos, "regime", 0), REGIME_CHAOTIC);
}

/* The fixed point has sin(2 pi x) = -0.003 pi, and the slope there is 1 - 2 cos(2 pi x). */
Test(regimes, a_multiplier_near_minus_one_does_not_double_the_period) {
    const Computed run =
        computed("period -e 'x(t+1) = x + 0.997 - sin(2*pi*x)/pi; init x=0.1; #: angle x=1'");
    cr_expect_eq(value_of(run, "period", 0), 1);
    EXPECT_NEAR(value_of(run, "multiplier", 0), 1 - 2 * sqrt(1 - pow(0.003 * M_PI, 2)), 1e-8);
    const Computed linear = computed("period -e 'x(t+1) = 1 - r*(x - 1); par r=1; init x=1.00001' "
                                     "--sweep r=0.99999,0.99999999,1");
    for (size_t i = 0; i < 3; i++)
        cr_expect_eq(value_of(linear, "period", i), i < 2 ? 1 : 2);
}

/* A driven linear oscillator has one cycle, of the drive's period, however slowly it is reached. */
Test(regimes, a_flow_near_a_root_of_unity_has_its_least_period) {
    const Computed run =
        computed("period -e 'dx/dt = v; dv/dt = -w^2*x - 1e-5*v + cos(t); par w=2; "
                 "init x=-1' --strobe 2*pi --sweep w=1/2,1/3,1/4 --time 1000");
    for (size_t i = 0; i < 3; i++)
        cr_expect_eq(value_of(run, "period", i), 1, "%s", run.out);
}

/* Without damping the free oscillation stays, however small, and takes 3 periods of the drive. */
Test(regimes, a_neutral_cycle_is_not_reduced_to_its_centre) {
    const Computed run =
        computed("period -e 'dx/dt = v; dv/dt = -x/9 + cos(t); init x=-1.12' --strobe 2*pi");
    cr_expect_eq(value_of(run, "period", 0), 3);
}
