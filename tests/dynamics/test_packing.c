/* Packing moves the few points that are slow into other lanes, which must not change their bits. */
#include "support/run.h"

#include <criterion/criterion.h>

TestSuite(packing, .init = scratch_open, .fini = scratch_close);

/* Sweeps 24 values of `name`: `usual`, but for two that differ, in the second and third vector. */
static void expect_as_alone(const char *job, const char *name, double usual, double first,
                            double second) {
    enum { POINTS = 24, FIRST = 13, SECOND = 22 };
    const char *list = "";
    for (size_t i = 0; i < POINTS; i++)
        list = string_format(scratch_arena, "%s%s%.17g", list, i ? "," : "",
                             i == FIRST    ? first
                             : i == SECOND ? second
                                           : usual + 1e-6 * (double)i);
    const Computed grid = computed("%s --sweep %s=%s --threads 1", job, name, list);
    const size_t points[] = {0, FIRST, SECOND};
    for (size_t i = 0; i < COUNT_OF(points); i++)
        expect_same_point(
            grid, points[i],
            computed("%s --set %s=%.17g", job, name, value_of(grid, name, points[i])));
}

Test(packing, tori_among_cycles_of_a_map) {
    expect_as_alone("period circle --set k=0.5", "omega", 0.01, 0.618034, 0.414214);
}

Test(packing, chaos_among_cycles_of_a_flow) {
    expect_as_alone("period rossler --rtol 1e-6 --transient 60 --time 100 --max-period 8", "c", 2,
                    5.7, 4);
}

Test(packing, fixed_steps) {
    expect_as_alone("period rossler --solver rk4 --dt 0.1 --transient 60 --time 100 --max-period 8",
                    "c", 2, 5.7, 4);
}

Test(packing, exponents_among_points_that_escape) {
    expect_as_alone("lyapunov henon", "a", 2, 1.4, 1.3);
    expect_as_alone(
        "lyapunov -e 'dx/dt=y; dy/dt=-x+a*x^2; par a=0; init x=1' --transient 20 --time 20", "a", 3,
        0.1, 0.2);
}

Test(packing, switches_among_points_at_rest) {
    expect_as_alone("period -e 'dx/dt=y; dy/dt=-x-y+a*sign(y); par a=0; init x=1' --max-period 4",
                    "a", -0.1, 1, 2);
}

Test(packing, transients_that_go_on) {
    expect_as_alone("lyapunov -e 'dx/dt=a*(1-x); par a=1'", "a", 1, 1e-3, 1e-6);
}
