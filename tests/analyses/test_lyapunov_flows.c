#include "support/run.h"

#include <criterion/criterion.h>
#include <math.h>

TestSuite(lyapunov_flows, .init = scratch_open, .fini = scratch_close);

/* Each exponent within its error bar or 1%. */
static void expect_spectrum(Computed run, const double *expected, size_t count) {
    cr_assert_eq(count_of(run, "exponents"), count);
    for (size_t k = 0; k < count; k++)
        EXPECT_NEAR(value_of(run, "exponents", k), expected[k],
                    fmax(value_of(run, "exponent_error", k), 0.01 * fabs(expected[k])));
}

/* J. C. Sprott's values. */
static const double lorenz[] = {0.9056, 0, -14.5723}, rossler[] = {0.0714, 0, -5.3943};

Test(lyapunov_flows, lorenz_has_sprotts_spectrum) {
    const Computed run = computed("lyapunov lorenz");
    expect_spectrum(run, lorenz, 3);
    EXPECT_NEAR(value_of(run, "kaplan_yorke", 0), 2.06215, 2e-3);
    cr_expect_lt(value_of(run, "exponent_error", 0), 0.02);
    expect_spectrum(computed("lyapunov lorenz --solver rk4 --dt 0.005"), lorenz, 3);
}

Test(lyapunov_flows, rossler_has_sprotts_spectrum) {
    const Computed run = computed("lyapunov rossler --time 10000");
    expect_spectrum(run, rossler, 3);
    EXPECT_NEAR(value_of(run, "kaplan_yorke", 0), 2.0132, 1e-3);
}

/* This spectrum and Duffing's were computed with SciPy. */
Test(lyapunov_flows, a_cycle_has_a_zero_exponent_and_is_called_a_cycle) {
    const Computed run = computed("lyapunov rossler --set b=2");
    expect_spectrum(run, (const double[]){0, -0.0865, -5.239}, 3);
    expect_text(run.out, "a cycle");
    cr_expect_eq(value_of(run, "kaplan_yorke", 0), 1);
}

Test(lyapunov_flows, a_forced_oscillator_has_no_zero_exponent_with_or_without_a_strobe) {
    const Computed run = computed("lyapunov duffing --time 20000");
    expect_spectrum(run, (const double[]){0.158, -0.358}, 2);
    expect_same_datasets(run, computed("lyapunov duffing --time 20000 --strobe 2*pi"));
}

Test(lyapunov_flows, tangents_steer_the_step_when_the_state_is_zero) {
    const char *const solvers[] = {"auto", "dopri5", "dop853", "rosenbrock"};
    for (size_t i = 0; i < COUNT_OF(solvers); i++) {
        EXPECT_NEAR(value_of(computed("lyapunov -e 'dx/dt = -x; init x=1' --solver %s", solvers[i]),
                             "exponents", 0),
                    -1, 1e-7);
        const Computed run =
            computed("lyapunov -e 'dx/dt = a*x; par a=0' --sweep a=-1:1:9 --time 200 --solver %s",
                     solvers[i]);
        for (size_t point = 0; point < 9; point++) {
            EXPECT_NEAR(value_of(run, "exponents", point), value_of(run, "a", point), 1e-7);
            EXPECT_NEAR(value_of(run, "exponents", point), value_of(run, "a", point),
                        value_of(run, "exponent_error", point));
        }
    }
}

/* On the cycle r = 1 of r' = r (1 - r^2) the exponents are 0 and -2. Euler's error is about dt. */
Test(lyapunov_flows, every_one_step_solver_carries_tangents) {
    const char *const solvers[] = {"euler",          "heun",      "midpoint", "rk4",
                                   "backward-euler", "trapezoid", "dopri5",   "rosenbrock"};
    for (size_t i = 0; i < COUNT_OF(solvers); i++) {
        const Computed run = computed(
            "lyapunov -e 'g = 1 - x^2 - y^2; dx/dt = g*x - y; dy/dt = g*y + x; init x=0.5' "
            "--dt 0.002 --transient 20 --time 200 --solver %s",
            solvers[i]);
        EXPECT_NEAR(value_of(run, "exponents", 0), 0, 1e-4);
        EXPECT_NEAR(value_of(run, "exponents", 1), -2, 0.01);
    }
    refused("one-step solver", "lyapunov lorenz --solver ab2");
}

Test(lyapunov_flows, a_stiff_system_has_its_rates) {
    const Computed run =
        computed("lyapunov -e 'dx/dt = -x + y; dy/dt = -2000*y; init x=1, y=1' --solver rosenbrock "
                 "--rtol 1e-7 --transient 1 --time 1");
    expect_spectrum(run, (const double[]){-1, -2000}, 2);
}

/* Of 256 runs, 95% should cover the truth: that is 243, give or take 3.5. */
Test(lyapunov_flows, error_bars_cover_the_truth_as_often_as_they_claim) {
    const Computed run =
        computed("lyapunov lorenz --sweep x=1:2:256 --solver rk4 --transient 50 --time 1000");
    const double *exponents = values_of(run, "exponents"),
                 *errors = values_of(run, "exponent_error");
    double squares = 0;
    for (size_t k = 0; k < 3; k++) {
        int covered = 0;
        for (size_t i = k; i < 3 * 256; i += 3) {
            covered += fabs(exponents[i] - lorenz[k]) <= errors[i];
            squares += k == 0 ? pow((exponents[i] - lorenz[0]) / errors[i], 2) / 256 : 0;
        }
        cr_expect_geq(covered, 229, "exponent %zu", k + 1);
    }
    /* Nor are they much too wide: an exact 95% interval would give 1 / 1.96 here. */
    cr_expect_gt(sqrt(squares), 0.3);
}
