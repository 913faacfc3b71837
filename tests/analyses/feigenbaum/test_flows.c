#include "support/digits.h"

#include <criterion/criterion.h>
#include <math.h>

TestSuite(feigenbaum_flows, .init = scratch_open, .fini = scratch_close);

/* In c, for a = b = 0.2; solved with SciPy. */
static const double ROSSLER[] = {2.832445, 3.837358, 4.124215, 4.186997};

Test(feigenbaum_flows, rossler_at_its_maxima) {
    const Computed run = computed("feigenbaum rossler --sweep c=2:4.5:256 --levels 7");
    for (size_t k = 0; k < COUNT_OF(ROSSLER); k++) {
        EXPECT_NEAR(value_of(run, "doubling", k), ROSSLER[k], 5e-7);
        cr_expect_lt(value_of(run, "doubling_error", k), 1e-8);
    }
    cr_expect_geq(expect_true_digits(run, "delta", TRUE_DELTA), 0);
    EXPECT_NEAR(result_number_attribute(run.result, "delta_extrapolated"), 4.6692, 5e-3);
    expect_true_digits(run, "alpha", TRUE_ALPHA);
}

Test(feigenbaum_flows, the_error_of_a_coarse_solver_is_reported) {
    const char *const solvers[] = {"--solver rk4 --dt 0.1", "--rtol 1e-6"};
    for (size_t i = 0; i < COUNT_OF(solvers); i++) {
        const Computed run = computed(
            "feigenbaum rossler --sweep c=2:4.5:256 --section x=0 --levels 4 %s", solvers[i]);
        cr_assert_eq(count_of(run, "doubling"), COUNT_OF(ROSSLER), "%s", run.out);
        for (size_t k = 0; k < COUNT_OF(ROSSLER); k++) {
            const double error = value_of(run, "doubling_error", k);
            cr_expect_lt(error, 0.01);
            EXPECT_NEAR(value_of(run, "doubling", k), ROSSLER[k], error + 5e-7);
        }
    }
}

/* J. R. Taylor, Classical Mechanics, which gives four decimals. */
Test(feigenbaum_flows, the_driven_pendulum_on_its_strobe) {
    const double taylor[] = {1.0663, 1.0793, 1.0821, 1.0827};
    const Computed run = computed("feigenbaum pendulum --sweep g=1.06:1.087:256 --levels 7");
    for (size_t k = 0; k < COUNT_OF(taylor); k++)
        EXPECT_NEAR(value_of(run, "doubling", k), taylor[k], 1e-4);
    cr_expect_geq(expect_true_digits(run, "delta", TRUE_DELTA), 1);
}

/* Euler's step is the logistic map with parameter 1 + r k dt, and r k = 28.16. The limit is
 * OEIS A098587, less 1, over that. */
Test(feigenbaum_flows, the_cascade_of_a_solver) {
    const Computed run = computed("feigenbaum verhulst --solver euler --sweep dt=0.05:0.1");
    EXPECT_NEAR(value_of(run, "doubling", 0), 2 / 28.16, 1e-13);
    EXPECT_NEAR(value_of(run, "doubling", 1), sqrt(6) / 28.16, 1e-13);
    cr_expect_geq(expect_true_digits(run, "accumulation", "0.091262275279507986"), 8);
    cr_expect_geq(expect_true_digits(run, "delta", TRUE_DELTA), 2);
}
