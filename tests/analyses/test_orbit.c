#include "dynamics/outcome.h"
#include "solver/integrator.h"
#include "support/run.h"

#include <criterion/criterion.h>
#include <math.h>

TestSuite(orbit, .init = scratch_open, .fini = scratch_close);

static double last_of(Computed run, const char *dataset, size_t from_end) {
    return value_of(run, dataset, count_of(run, dataset) - 1 - from_end);
}

Test(orbit, a_map_matches_a_plain_loop_bit_for_bit) {
    const Computed run = computed("orbit henon --time 1000 --every 7 --transient 5");
    const double *state = values_of(run, "state"), *times = values_of(run, "t");
    double x = 0, y = 0;
    size_t stored = 0;
    for (int t = 0; t <= 1005; t++) {
        if (t == 1005 || (t >= 5 && (t - 5) % 7 == 0)) {
            cr_expect(times[stored] == t && state[2 * stored] == x && state[2 * stored + 1] == y,
                      "t = %d", t);
            stored++;
        }
        const double next = 1 - 1.4 * (x * x) + y;
        y = 0.3 * x, x = next;
    }
    cr_expect_eq(stored, count_of(run, "t"));
}

Test(orbit, every_solver_lands_exactly_on_the_end) {
    for (size_t i = 0; i < method_count; i++) {
        const Computed run =
            computed("orbit -e 'dx/dt = 1' --dt 0.3 --time 1 --solver %s", method_table[i].name);
        cr_assert_eq(count_of(run, "t"), 5);
        cr_expect_eq(last_of(run, "t", 0), 1);
        EXPECT_NEAR(last_of(run, "state", 0), 1, 1e-14);
        EXPECT_NEAR(last_of(run, "state", 1), 0.9, 1e-14);
    }
    cr_expect_eq(count_of(computed("orbit decay --solver euler --dt 0.1 --time 0.3"), "t"), 4);
}

/* With x' = (t - x) / dt, each Euler step sets x to the time that the solver used. Adding 0.1 up
 * 1e8 times would be off by 0.02. */
Test(orbit, time_does_not_drift_over_1e8_steps) {
    const Computed run = computed(
        "orbit -e 'dx/dt = (t - x)*10' --solver euler --dt 0.1 --transient 1e7 --time 0.1");
    EXPECT_NEAR(value_of(run, "state", 0), 1e7 - 0.1, 1e-8);
    cr_expect_eq(last_of(run, "t", 0), 1e7 + 0.1);
}

Test(orbit, dense_output_is_as_accurate_as_the_steps) {
    const char *const solvers[] = {"dopri5", "dop853", "rosenbrock", "auto"};
    for (size_t i = 0; i < COUNT_OF(solvers); i++) {
        const Computed run = computed("orbit stiff --solver %s --dt 0.001 --rtol 1e-9", solvers[i]);
        const double *state = values_of(run, "state"), *times = values_of(run, "t");
        for (size_t j = 0; j < count_of(run, "t"); j++)
            EXPECT_NEAR(state[j], cos(times[j]) - exp(-50 * times[j]), 5e-8);
    }
}

/* Robertson and van der Pol are from the Bari test set. */
Test(orbit, robertson_reaches_1e11) {
    const char *const solvers[] = {"auto", "rosenbrock"};
    for (size_t i = 0; i < COUNT_OF(solvers); i++) {
        const Computed run =
            computed("orbit robertson --time 1e11 --dt 1e10 --atol 1e-20 --solver %s", solvers[i]);
        EXPECT_NEAR(last_of(run, "state", 2) / 2.083340149701255e-8, 1, 1e-6);
        EXPECT_NEAR(last_of(run, "state", 1) / 8.333360770334713e-14, 1, 1e-6);
        EXPECT_NEAR(last_of(run, "state", 0), 0.9999999791665050, 1e-12);
    }
}

Test(orbit, stiff_van_der_pol_reaches_2000) {
    const char *const solvers[] = {"auto", "rosenbrock"};
    for (size_t i = 0; i < COUNT_OF(solvers); i++) {
        const Computed run = computed(
            "orbit van-der-pol --set mu=1000 --set x=2 --set y=0 --time 2000 --dt 100 --solver %s",
            solvers[i]);
        EXPECT_NEAR(last_of(run, "state", 1), 1.70616773217, 1e-7);
        EXPECT_NEAR(last_of(run, "state", 0), -8.92809701025e-4, 1e-10);
    }
}

Test(orbit, arenstorfs_orbit_closes) {
    const char *const solvers[] = {"auto", "dopri5"};
    for (size_t i = 0; i < COUNT_OF(solvers); i++) {
        const Computed run = computed(
            "orbit -e 'par m=0.012277471; init x=0.994, v=-2.00158510637908252240537862224; "
            "d1 = ((x+m)^2 + y^2)^1.5; d2 = ((x-1+m)^2 + y^2)^1.5; dx/dt = u; dy/dt = v; "
            "du/dt = x + 2*v - (1-m)*(x+m)/d1 - m*(x-1+m)/d2; dv/dt = y - 2*u - (1-m)*y/d1 - "
            "m*y/d2' "
            "--time 17.0652165601579625588917206249 --rtol 1e-12 --atol 1e-14 --solver %s",
            solvers[i]);
        EXPECT_NEAR(last_of(run, "state", 3), 0.994, 1e-9);
        EXPECT_NEAR(last_of(run, "state", 2), 0, 1e-9);
    }
}

/* u = 1 / (1 - t) */
Test(orbit, a_blow_up_stops_near_its_time_and_says_why) {
    const char *const solvers[] = {"auto",  "dopri5",        "rosenbrock",
                                   "radau", "rk4 --dt 1e-4", "trapezoid --dt 1e-4"};
    for (size_t i = 0; i < COUNT_OF(solvers); i++) {
        const Computed run =
            computed("orbit -e 'du/dt = u^2; init u=1' --time 2 --solver %s", solvers[i]);
        const double status = value_of(run, "status", 0);
        cr_expect(status == POINT_ESCAPED || status == POINT_SOLVER_FAILED);
        EXPECT_NEAR(value_of(run, "stop_time", 0), 1, 1e-3);
        expect_text(run.err, "because");
        cr_expect(isnan(last_of(run, "state", 0)));
    }
}

Test(orbit, a_solver_that_cannot_go_on_gives_up) {
    const Computed ball =
        computed("orbit -e 'dy/dt = v; dv/dt = -2; init y=1; global -1 y {v=-v/3}'");
    cr_expect_eq(value_of(ball, "status", 0), POINT_SOLVER_FAILED);
    EXPECT_NEAR(value_of(ball, "stop_time", 0), 2, 1e-9);
    const Computed stiff = computed("orbit robertson --solver dopri5 --time 1e11 --dt 1e10");
    cr_expect_eq(value_of(stiff, "stop_cause", 0), FAILURE_STALLED);
    expect_text(stiff.err, "radau");
    const Computed root = computed("orbit -e 'dx/dt = -1; dy/dt = sqrt(x); init x=1' --time 2");
    cr_expect_eq(value_of(root, "status", 0), POINT_UNDEFINED);
    EXPECT_NEAR(value_of(root, "stop_time", 0), 1, 1e-6);
}

Test(orbit, a_pulse_is_not_stepped_over) {
    const Computed run = computed("orbit -e 'dx/dt = heav(t - 60)*heav(61 - t)' --time 100");
    EXPECT_NEAR(last_of(run, "state", 0), 1, 1e-6);
}

Test(orbit, each_swept_step_has_its_own_times) {
    const Computed run =
        computed("orbit growth --set r=1 --solver euler --sweep dt=0.5,0.25 --time 1");
    const double states[] = {1, 1.5, 2.25, NAN, NAN, 1, 1.25, 1.5625, 1.953125, 2.44140625};
    for (size_t i = 0; i < COUNT_OF(states); i++)
        cr_expect(value_of(run, "state", i) == states[i] ||
                  (isnan(states[i]) && isnan(value_of(run, "state", i))));
    cr_expect_eq(value_of(run, "time", 2), 1);
    EXPECT_NEAR(value_of(run, "exact", 2), M_E, 1e-15);
}

Test(orbit, a_map_that_escapes_says_when) {
    const Computed run = computed("orbit -e 'x(t+1) = 1e100*x; init x=2' --time 5");
    cr_expect_eq(value_of(run, "status", 0), POINT_ESCAPED);
    cr_expect_eq(value_of(run, "stop_time", 0), 3);
    cr_expect(isnan(value_of(run, "state", 3)));
}

/* Rossler's y then grows as e^(a t), and the orbit turns ever faster with it. */
Test(orbit, an_escape_that_starves_the_solver_is_noticed) {
    const Computed run = computed("orbit rossler --set c=0.45 --time 250");
    cr_expect_eq(value_of(run, "status", 0), POINT_ESCAPED);
    cr_expect_eq(value_of(run, "stop_cause", 0), FAILURE_SLOWING);
}

Test(orbit, a_variable_at_zero_bears_the_smallest_tolerance) {
    const Computed run =
        computed("orbit -e 'dx/dt = -x; dy/dt = 0; init x=1' --atol 1e-320 --time 1 --dt 1");
    EXPECT_NEAR(value_of(run, "state", 2), exp(-1), 1e-9);
    cr_expect_eq(value_of(run, "state", 3), 0);
}
