#include "dynamics/outcome.h"
#include "support/run.h"

#include <criterion/criterion.h>

TestSuite(period_causes, .init = scratch_open, .fini = scratch_close);

/* r' = a r^3 gives r^-2 = 100 - 2 a t, so the orbit decays or grows as a power of the time. */
Test(period_causes, an_orbit_on_a_hopf_point_is_settling_unless_it_grows) {
    const Computed run = computed("period -e 'dx/dt = a*x*(x^2 + y^2) - y; "
                                  "dy/dt = a*y*(x^2 + y^2) + x; par a=1; init x=0.1' "
                                  "--sweep a=-1,1e-3 --transient 5000 --time 2000");
    cr_expect_eq(value_of(run, "cause", 0), CAUSE_SETTLING);
    cr_expect_eq(value_of(run, "cause", 1), CAUSE_DRIFTING);
}
