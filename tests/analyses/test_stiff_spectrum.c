/* Whole spectra of stiff flows, whose fast tangents the solver passes over. */
#include "support/run.h"

#include <criterion/criterion.h>

TestSuite(stiff_spectrum, .init = scratch_open, .fini = scratch_close);

static void expect_within_error(Computed run, size_t k, double expected) {
    EXPECT_NEAR(value_of(run, "exponents", k), expected, 1.5 * value_of(run, "exponent_error", k));
}

/* The Jacobian is triangular, so the exponents are the means of its diagonal. */
Test(stiff_spectrum, rates_that_cross_stay_within_their_errors) {
    const Computed run = computed("lyapunov -e 'dx/dt=-1e4*(1+0.9*sin(t))*(x-cos(t)); "
                                  "dy/dt=-1.2e4*(1-0.9*sin(t))*(y-x)'");
    expect_within_error(run, 0, -10000);
    expect_within_error(run, 1, -12000);
}

/* A flow in the plane cannot be chaotic. */
Test(stiff_spectrum, a_cycle_of_explosions_keeps_its_zero_exponent) {
    const Computed run =
        computed("lyapunov -e 'r=c*exp(25-19500/u); dc/dt=0.01*(1-c)-r; "
                 "du/dt=1500*r-0.1*(u-600); init c=1, u=600' --transient 2000 --time 30000");
    EXPECT_NEAR(value_of(run, "exponents", 0), 0, 1e-3);
}
