/* A flow's transient ends once its orbit has closed, but only where nothing can change any more. */
#include "dynamics/outcome.h"
#include "support/run.h"

#include <criterion/criterion.h>
#include <math.h>

TestSuite(period_early, .init = scratch_open, .fini = scratch_close);

/* After t = 600 the decay rate is 0.1, and no longer 1. */
Test(period_early, a_drive_that_changes_later_is_waited_for) {
    const Computed run = computed("period -e 'dx/dt=sin(t)-(1-0.9*heav(t-600))*x' --strobe 2*pi");
    EXPECT_NEAR(value_of(run, "multiplier", 0), exp(-0.2 * M_PI), 1e-6);
}

/* The circle is reached long before u has grown to 1, where it doubles the frequency. */
Test(period_early, an_unstable_cycle_on_the_way_is_passed) {
    const Computed run = computed(
        "period -e 'dx/dt=x-(1+u)*y-x*(x^2+y^2); dy/dt=(1+u)*x+y-y*(x^2+y^2); du/dt=0.3*u*(1-u); "
        "init x=1, u=1e-40'");
    EXPECT_NEAR(value_of(run, "regime", 0), REGIME_PERIODIC, 0);
    EXPECT_NEAR(value_of(run, "period_time", 0), M_PI, 1e-7);
}
