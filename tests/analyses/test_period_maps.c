#include "dynamics/outcome.h"
#include "support/run.h"

#include <criterion/criterion.h>
#include <math.h>

TestSuite(period_maps, .init = scratch_open, .fini = scratch_close);

static void expect_values(Computed run, const char *dataset, const double *expected, size_t count) {
    cr_assert_eq(count_of(run, dataset), count);
    for (size_t i = 0; i < count; i++)
        cr_expect_eq(value_of(run, dataset, i), expected[i], "%s[%zu] after:\n%s", dataset, i,
                     run.out);
}

Test(period_maps, the_logistic_map_has_its_known_periods) {
    const Computed run = computed("period logistic --sweep r=2.8,3.1,3.5,3.55,3.835,3.74,3.9");
    expect_values(run, "period", (const double[]){1, 2, 4, 8, 3, 5, 0}, 7);
    cr_expect_eq(value_of(run, "regime", 0), REGIME_EQUILIBRIUM);
    cr_expect_eq(value_of(run, "regime", 1), REGIME_PERIODIC);
    cr_expect_eq(value_of(run, "regime", 6), REGIME_CHAOTIC);
    EXPECT_NEAR(value_of(run, "multiplier", 0), 2 - 2.8, 1e-9);
    EXPECT_NEAR(value_of(run, "multiplier", 1), 4 + 2 * 3.1 - 3.1 * 3.1, 1e-9);
    cr_expect(isnan(value_of(run, "multiplier", 6)));
}

Test(period_maps, an_orbit_that_still_alternates_has_period_one) {
    const char *const times[] = {"", "--time 100", "--time 1"};
    for (size_t i = 0; i < COUNT_OF(times); i++) {
        const Computed run =
            computed("period logistic --sweep r=2.99,2.999,2.99999 --transient 1000 %s", times[i]);
        expect_values(run, "period", (const double[]){1, 1, 1}, 3);
        EXPECT_NEAR(value_of(run, "multiplier", 1), -0.999, 1e-9);
    }
}

/* The doublings are OEIS A086180, A086181 and A091517. */
Test(period_maps, no_period_is_wrong_beside_a_doubling) {
    const double doublings[] = {3, 3.449489742783178, 3.544090359551923, 3.564407266095433};
    for (size_t level = 0; level < COUNT_OF(doublings); level++) {
        const double at = doublings[level];
        const Computed run =
            computed("period logistic --sweep r=%.17g:%.17g:2000", at - 2e-3, at + 2e-3);
        const double *r = values_of(run, "r"), *periods = values_of(run, "period");
        const double *regimes = values_of(run, "regime");
        size_t undecided = 0;
        for (size_t i = 0; i < 2000; i++) {
            undecided += periods[i] == 0;
            if (periods[i] == 0)
                cr_expect_eq(regimes[i], REGIME_UNDECIDED);
            else
                cr_expect_eq(periods[i], 1 << (level + (r[i] > at)), "r = %.12g", r[i]);
        }
        cr_expect_lt(undecided, 20);
    }
}

Test(period_maps, a_bifurcation_itself_is_undecided) {
    const Computed run = computed("period logistic --sweep r=1,3,3.569945671870945");
    expect_values(run, "regime",
                  (const double[]){REGIME_UNDECIDED, REGIME_UNDECIDED, REGIME_UNDECIDED}, 3);
}

Test(period_maps, the_circle_map_is_quasiperiodic_or_locked) {
    const char *model =
        "-e 'x(t+1) = x + w - k/(2*pi)*sin(2*pi*x); par w=0, k=0.1; init x=0.1; #: angle x = 1'";
    const Computed run = computed("period %s --sweep w=(sqrt(5)-1)/2,sqrt(2)-1,0.5,0.01", model);
    expect_values(run, "regime",
                  (const double[]){REGIME_QUASIPERIODIC, REGIME_QUASIPERIODIC, REGIME_PERIODIC,
                                   REGIME_EQUILIBRIUM},
                  4);
    expect_values(run, "period", (const double[]){0, 0, 2, 1}, 4);
}

/* The fixed point loses stability to a torus at r = 2, where its multipliers have modulus sqrt(r -
 * 1). */
Test(period_maps, a_slow_spiral_is_told_from_a_torus) {
    const Computed run = computed("period delayed-logistic --sweep r=1.9999,2.05");
    expect_values(run, "regime", (const double[]){REGIME_EQUILIBRIUM, REGIME_QUASIPERIODIC}, 2);
    EXPECT_NEAR(value_of(run, "multiplier", 0), sqrt(0.9999), 1e-9);
}

/* A map that contracts area and reverses orientation has no invariant circle. */
Test(period_maps, henons_cascade_holds_no_torus) {
    const char *const sweeps[] = {"1.0578:1.0583", "0.9124:0.9126", "0.36745:0.36755"};
    for (size_t sweep = 0; sweep < COUNT_OF(sweeps); sweep++) {
        const double *regimes =
            values_of(computed("period henon --sweep a=%s:4001", sweeps[sweep]), "regime");
        for (size_t i = 0; i < 4001; i++)
            cr_expect_neq(regimes[i], REGIME_QUASIPERIODIC, "point %zu of %s", i, sweeps[sweep]);
    }
}

Test(period_maps, growth_and_drift_are_not_chaos) {
    const Computed run =
        computed("period -e 'x(t+1) = a*x + 1; par a=1' --sweep a=1,1.004,1.1,0.5");
    expect_values(
        run, "regime",
        (const double[]){REGIME_UNDECIDED, REGIME_UNDECIDED, REGIME_ESCAPED, REGIME_EQUILIBRIUM},
        4);
}

/* y goes to the sign of its start, and with it r goes to 3.5 or 3.1. */
Test(period_maps, initial_values_show_basins) {
    const Computed run =
        computed("period -e 'x(t+1) = (3.3 + 0.2*y)*x*(1-x); y(t+1) = y*(3 - y^2)/2' "
                 "--sweep x=0.2,0.6 --sweep y=-0.9,-0.1,0.1,0.9");
    expect_values(run, "period", (const double[]){2, 2, 4, 4, 2, 2, 4, 4}, 8);
}

Test(period_maps, a_period_beyond_the_limit_is_undecided) {
    const Computed run = computed("period logistic --set r=3.55 --max-period 7");
    cr_expect_eq(value_of(run, "period", 0), 0);
    cr_expect_eq(value_of(run, "regime", 0), REGIME_UNDECIDED);
    expect_text(run.err, "--max-period");
}

Test(period_maps, units_do_not_matter) {
    const char *const sizes[] = {"1e-15", "1e15"};
    for (size_t i = 0; i < COUNT_OF(sizes); i++)
        expect_values(computed("period -e 'n(t+1) = r*n*(1 - n/%s); par r=1; init n=0.3*%s' "
                               "--sweep r=0.5,2.9,3.55",
                               sizes[i], sizes[i]),
                      "period", (const double[]){1, 1, 8}, 3);
}

Test(period_maps, a_drive_sets_the_period_and_a_lull_in_it_is_no_cycle) {
    const Computed seasons =
        computed("period -e 'x(t+1) = x/2 + 3 + cos(2*pi*t/p); par p=1' --sweep p=2,3,12");
    expect_values(seasons, "period", (const double[]){2, 3, 12}, 3);
    const Computed pulses =
        computed("period -e 'x(t+1) = x/100 + 1 + (mod(t, p) == 0); par p=1' --sweep p=301,1234");
    expect_values(pulses, "period", (const double[]){0, 0}, 2);
}
