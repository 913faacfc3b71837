/* What the catalog's models with switches and resets must show, through the real command. "SciPy"
 * is DOP853 at 1e-13 with terminal events, and central differences for a multiplier. */
#include "dynamics/outcome.h"
#include "support/run.h"

#include <criterion/criterion.h>
#include <math.h>

TestSuite(switched_catalog, .init = scratch_open, .fini = scratch_close, .timeout = 300);

static void expect_exponent(Computed run, size_t index, double expected, double own_error) {
    const double error = value_of(run, "exponent_error", index);
    cr_expect_lt(error, 0.02);
    EXPECT_NEAR(value_of(run, "exponents", index), expected, 2 * error + own_error);
}

Test(switched_catalog, each_chaotic_one_is_chaotic_by_default) {
    static const char *const names[] = {"izhikevich", "impact", "relay"};
    for (size_t i = 0; i < COUNT_OF(names); i++)
        cr_expect_eq(value_of(computed("period %s", names[i]), "regime", 0), REGIME_CHAOTIC, "%s",
                     names[i]);
}

Test(switched_catalog, leaky_intervals_follow_the_closed_form) {
    const Computed tree = computed("bifurcation integrate-and-fire --sweep i=1.01:3:8 --keep 1 "
                                   "--transient 0 --time 20");
    for (size_t point = 0; point < 8; point++) {
        const double i = value_of(tree, "i", point);
        EXPECT_NEAR(value_of(tree, "samples", point), log(i / (i - 1)), 1e-7);
    }
    EXPECT_NEAR(value_of(computed("period integrate-and-fire"), "period_time", 0), log(3), 1e-8);
    expect_exponent(computed("lyapunov integrate-and-fire"), 0, 0, 0);
}

Test(switched_catalog, izhikevich_spikes_as_in_scipy) {
    const double spikes[] = {9.001322008361, 24.375262727789, 33.160936924129, 47.607470627694};
    const Computed run = computed("orbit izhikevich --resets --time 50 --rtol 1e-12");
    cr_assert_eq(count_of(run, "time"), COUNT_OF(spikes));
    for (size_t i = 0; i < COUNT_OF(spikes); i++)
        EXPECT_NEAR(value_of(run, "time", i), spikes[i], 1e-7);
    const Computed tonic = computed("period izhikevich --set d=-11");
    cr_expect_eq(value_of(tonic, "period", 0), 1);
    EXPECT_NEAR(value_of(tonic, "period_time", 0), 8.849001247, 1e-6);
    EXPECT_NEAR(value_of(tonic, "multiplier", 0), -0.882809, 1e-4);
}

/* Without the saltation matrix the first would be 0.470. */
Test(switched_catalog, izhikevich_exponents) {
    const Computed run = computed("lyapunov izhikevich");
    expect_exponent(run, 0, 0.0985, 0.0002);
    expect_exponent(run, 1, 0, 0);
}

Test(switched_catalog, a_period_figure_leaves_out_what_the_sampling_pins) {
    cr_assert_eq(feigen("period izhikevich -o p.h5").status, 0);
    expect_text(scratch_read(scratch_path("p.gp"), NULL), "next u");
}

Test(switched_catalog, impact_cycle_as_in_scipy) {
    const Computed run = computed("period impact --set omega=0.65");
    cr_expect_eq(value_of(run, "period", 0), 1);
    EXPECT_NEAR(value_of(run, "points", 0), -0.394513882, 1e-7);
    EXPECT_NEAR(value_of(run, "points", 1), -0.298827529, 1e-7);
    EXPECT_NEAR(value_of(run, "multiplier", 0), -0.666674, 1e-4);
}

Test(switched_catalog, impact_exponent) {
    /* SciPy, from two nearby orbits over 800 periods. */
    expect_exponent(computed("lyapunov impact --exponents 1"), 0, 0.035, 0.003);
}

/* Areas shrink at the rate delta, and by r^2 at each impact. */
Test(switched_catalog, impact_exponents_sum_to_the_loss_of_area) {
    const Computed run = computed("lyapunov impact --transient 0 --time 100");
    const size_t impacts = count_of(computed("orbit impact --resets --time 100"), "time");
    cr_expect_gt(impacts, 10);
    EXPECT_NEAR(value_of(run, "exponents", 0) + value_of(run, "exponents", 1),
                -0.1 + 2 * log(0.8) * (double)impacts / 100, 1e-6);
}

Test(switched_catalog, impact_never_sticks_within_its_sweep) {
    const Computed tree = computed("bifurcation impact --sweep omega=0.56:0.65:16 --time 500");
    for (size_t point = 0; point < 16; point++)
        cr_expect_eq(value_of(tree, "status", point), 0);
}

/* The state is from matrix exponentials between the three switchings. */
Test(switched_catalog, relay) {
    const double exact[] = {-0.3303851706781, -0.3730589137429, -0.9434013127950};
    const Computed orbit = computed("orbit relay --time 20 --dt 20 --rtol 1e-12");
    for (size_t i = 0; i < 3; i++)
        EXPECT_NEAR(value_of(orbit, "state", 3 + i), exact[i], 1e-8);
    const double exponents[] = {0.163, 0, -0.663};
    const Computed run = computed("lyapunov relay");
    for (size_t i = 0; i < 3; i++)
        expect_exponent(run, i, exponents[i], 0.001);
}
