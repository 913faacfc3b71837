/* Cycles of models that are too large for each lane to hold a monodromy matrix. */
#include "support/run.h"

#include <criterion/criterion.h>
#include <math.h>

TestSuite(period_large, .init = scratch_open, .fini = scratch_close);

enum { FOLLOWERS = 70 }; /* more columns than a block has lanes */

/* The matrix is triangular. The logistic 2-cycle has the multiplier 4 + 2 r - r^2, and the last
 * follower has a^2. */
Test(period_large, a_map_has_the_multiplier_of_its_slowest_part) {
    const char *model = "x(t+1)=3.2*x*(1-x); init x=0.3; par a=0.1";
    for (int i = 0; i < FOLLOWERS; i++)
        model = string_format(scratch_arena, "%s; u%d(t+1)=x+%s*u%d", model, i,
                              i + 1 < FOLLOWERS ? "0.1" : "a", i);
    const Computed run = computed("period -e '%s' --sweep a=0.2,0.9,0.9999", model);
    const double multipliers[] = {0.16, 0.81, 0.9999 * 0.9999};
    for (size_t i = 0; i < COUNT_OF(multipliers); i++) {
        EXPECT_NEAR(value_of(run, "period", i), 2, 0);
        EXPECT_NEAR(value_of(run, "multiplier", i), multipliers[i], 1e-9);
    }
    expect_same_point(run, 1, computed("period -e '%s' --set a=0.9", model));
}

/* The unit circle is gone round in 2 pi, and the last follower decays slowest, at the rate 0.3. */
Test(period_large, a_flow_has_its_period_and_multiplier) {
    const char *model = "dx/dt=x-y-x*(x^2+y^2); dy/dt=x+y-y*(x^2+y^2); init x=0.5";
    for (int i = 0; i < FOLLOWERS; i++)
        model = string_format(scratch_arena, "%s; du%d/dt=x-%s*u%d", model, i,
                              i + 1 < FOLLOWERS ? "1" : "0.3", i);
    const Computed run = computed("period -e '%s'", model);
    EXPECT_NEAR(value_of(run, "period_time", 0), 2 * M_PI, 1e-7);
    EXPECT_NEAR(value_of(run, "multiplier", 0), exp(-0.6 * M_PI), 1e-6);
}
