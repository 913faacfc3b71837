/* A flow's tree stops computing an orbit that has closed, and only such a one. */
#include "support/run.h"

#include <criterion/criterion.h>
#include <math.h>

TestSuite(closed_orbits, .init = scratch_open, .fini = scratch_close);

/* A circle of radius sqrt(r), which is gone round in 2 pi. */
#define HOPF(r) "dx/dt=x*(" r "-x^2-y^2)-y; dy/dt=y*(" r "-x^2-y^2)+x; init x=1"

static double counted(Computed run, size_t bin) {
    return value_of(run, "density", bin);
}

Test(closed_orbits, a_cycle_is_counted_for_the_whole_time) {
    const Computed run =
        computed("bifurcation -e '" HOPF("1") "' --maxima x --range 0:1.5 --bins 2 "
                                              "--transient 1 --time 2e5");
    EXPECT_NEAR(counted(run, 1), floor((2e5 + 1) / (2 * M_PI)), 0);
    EXPECT_NEAR(value_of(run, "samples", 0), 1, 1e-8);
}

/* u follows cos t + cos(2 t) / 2, whose maxima are 1.5 and -0.5. */
Test(closed_orbits, a_lap_keeps_its_values_and_its_intervals) {
    const char *const model = "-e '" HOPF("1") "; du/dt=-y-2*x*y+x+(x^2-y^2)/2-u; init u=1.5' "
                                               "--maxima u --transient 1 --time 2000";
    const Computed run = computed("bifurcation %s --range -1:2 --bins 2 --keep 2", model);
    EXPECT_NEAR(counted(run, 0), 318, 0);
    EXPECT_NEAR(counted(run, 1), 318, 0);
    EXPECT_NEAR(value_of(run, "samples", 0), -0.5, 1e-8);
    EXPECT_NEAR(value_of(run, "samples", 1), 1.5, 1e-8);
    const Computed intervals = computed("bifurcation %s --variable interval --range 3:4", model);
    EXPECT_NEAR(value_of(intervals, "samples", 0), M_PI, 1e-7);
}

/* z is far too small to show at first, and in the end doubles the radius. */
Test(closed_orbits, a_tiny_variable_that_grows_keeps_it_open) {
    const Computed run =
        computed("bifurcation -e '" HOPF("1+3*z") "; dz/dt=0.1*z*(1-z); init z=1e-50' "
                                                  "--maxima x --transient 10 --time 2000 --keep 1");
    EXPECT_NEAR(value_of(run, "samples", 0), 2, 1e-7);
}

Test(closed_orbits, so_does_a_drive_that_has_yet_to_act) {
    const Computed run =
        computed("bifurcation -e '" HOPF("1+3*heav(t-1500)") "' --maxima x "
                                                             "--transient 10 --time 2000 --keep 1");
    EXPECT_NEAR(value_of(run, "samples", 0), 2, 1e-7);
}
