#include "accuracy/fit.h"
#include "support/run.h"

#include <criterion/criterion.h>
#include <math.h>

TestSuite(accuracy, .init = scratch_open, .fini = scratch_close);

#define FIXED "--solver euler,heun,midpoint,rk4,ab2,abm4,backward-euler,trapezoid,bdf2"

static void expect_orders(const char *problem) {
    const double orders[] = {1, 2, 2, 4, 2, 4, 1, 2, 2};
    const Computed run = computed("accuracy %s " FIXED, problem);
    for (size_t i = 0; i < COUNT_OF(orders); i++)
        EXPECT_NEAR(value_of(run, "order", i), orders[i], 0.1);
}

Test(accuracy, orders_on_a_linear_problem) {
    expect_orders("decay --time 2");
}

Test(accuracy, orders_on_a_nonlinear_problem) {
    expect_orders("-e 'du/dt = 1.01*u^2; init u=0.5; #: exact u = 1/(2 - 1.01*t)' --time 1");
}

Test(accuracy, orders_on_a_time_dependent_problem) {
    expect_orders("-e 'dy/dt = y*cos(t); init y=1; #: exact y = exp(sin(t))' --time 5");
}

Test(accuracy, orders_with_steps_that_do_not_divide_the_span) {
    expect_orders("growth --time 1 --sweep dt=0.00037:0.23:17:log");
}

Test(accuracy, orders_against_a_reference) {
    expect_orders("-e 'dx/dt = y; dy/dt = -sin(x); init x=1' --time 4");
}

Test(accuracy, round_off_and_coarse_steps_are_left_out) {
    const Computed run =
        computed("accuracy growth --set r=1 --time 10 --solver rk4 --sweep dt=1e-6:1:7:log");
    EXPECT_NEAR(value_of(run, "order", 0), 4, 0.1);
    cr_expect_eq(value_of(run, "fit", 0), FIT_ROUND_OFF);
    cr_expect_eq(value_of(run, "fit", 4), FIT_USED);
    cr_expect_eq(value_of(run, "fit", 6), FIT_TOO_COARSE);
}

Test(accuracy, evenly_spaced_steps_are_fitted_too) {
    const Computed run =
        computed("accuracy logistic-flow --solver euler,rk4 --sweep dt=0.01:0.5:50");
    EXPECT_NEAR(value_of(run, "order", 0), 1, 0.1);
    EXPECT_NEAR(value_of(run, "order", 1), 4, 0.1);
}

Test(accuracy, no_power_law_gives_no_order_and_says_so) {
    const Computed exact =
        computed("accuracy -e 'dx/dt = 2*t; #: exact x = t^2' --solver heun --time 1");
    cr_expect(isnan(value_of(exact, "order", 0)));
    expect_text(exact.err, "round-off");
    const Computed unstable = computed("accuracy stiff --solver euler --sweep dt=0.05,0.1,0.2");
    cr_expect(isnan(value_of(unstable, "order", 0)));
    expect_text(unstable.err, "stable");
}

/* Euler multiplies by 1 + r h, and one step misses by e^(r h) - 1 - r h. */
Test(accuracy, errors_and_work_are_those_of_the_formula) {
    const Computed run =
        computed("accuracy growth --set r=2 --time 1 --solver euler,rk4,ab2 --dt 0.125");
    EXPECT_NEAR(value_of(run, "final_error", 0), exp(2) - pow(1.25, 8), 1e-13);
    EXPECT_NEAR(value_of(run, "local_error", 0), exp(0.25) - 1.25, 1e-15);
    EXPECT_NEAR(value_of(run, "local_error", 2),
                exp(0.5) - (exp(0.25) + 0.25 * (1.5 * exp(0.25) - 0.5)), 1e-14);
    EXPECT_NEAR(value_of(run, "error_history", 128), M_E - pow(1.25, 4), 1e-13);
    cr_expect_eq(value_of(run, "evaluations", 0), 8);
    cr_expect_eq(value_of(run, "evaluations", 1), 32);
}

/* Euler multiplies x^2 + y^2 by 1 + h^2 on each step, and the trapezoid rule keeps it. */
Test(accuracy, conserved_values_drift_as_they_should) {
    const Computed run =
        computed("accuracy -e 'dx/dt = -y; dy/dt = x; init x=1; #: conserved e = x^2 + y^2' "
                 "--solver euler,trapezoid --dt 0.1 --time 10");
    EXPECT_NEAR(value_of(run, "drift", 0), pow(1.01, 100) - 1, 1e-12);
    EXPECT_NEAR(value_of(run, "drift", 1), 0, 1e-13);
}

/* On the negative axis Euler is stable to -2, RK4 to -2.785293563 and AB2 to -1. */
Test(accuracy, the_loss_of_stability_is_located) {
    const Computed run = computed(
        "accuracy stiff --solver euler,rk4,ab2,backward-euler --sweep dt=0.001:0.1:12:log");
    EXPECT_NEAR(value_of(run, "stability_limit", 0), 2.0 / 50, 1e-9);
    EXPECT_NEAR(value_of(run, "stability_limit", 1), 2.785293563 / 50, 1e-9);
    EXPECT_NEAR(value_of(run, "stability_limit", 2), 1.0 / 50, 1e-9);
    cr_expect(isnan(value_of(run, "stability_limit", 3)));
    cr_expect_eq(value_of(run, "fit", 11), FIT_UNSTABLE);
    cr_expect(isnan(value_of(computed("accuracy stiff --solver euler --sweep dt=0.001:0.03:5"),
                             "stability_limit", 0)));
}

Test(accuracy, adaptive_solvers_follow_their_tolerance) {
    const Computed run = computed("accuracy logistic-flow --solver dopri5,dop853,rosenbrock,auto "
                                  "--tolerances 1e-4,1e-7,1e-10");
    for (size_t cell = 0; cell < 12; cell++)
        cr_expect_lt(value_of(run, "adaptive_error", cell),
                     30 * value_of(run, "tolerance", cell % 3));
}

/* Stiff at first, then a plain oscillation: either method alone needs many times the work. */
Test(accuracy, auto_turns_stiff_and_back) {
    const Computed run = computed(
        "accuracy -e 'dy/dt = -1e6*exp(-3*t)*(y - cos(t)) - sin(t); init y=1; #: exact y = cos(t)' "
        "--time 400 --solver auto,dop853,rosenbrock --rtol 1e-9");
    const double *work = values_of(run, "adaptive_evaluations");
    cr_expect_lt(3 * work[0], work[1]);
    cr_expect_lt(2 * work[0], work[2]);
    cr_expect_lt(value_of(run, "adaptive_error", 0), 1e-7);
}

Test(accuracy, a_wrong_exact_line_is_refused) {
    refused("does not solve",
            "accuracy -e 'dx/dt = 2*x; init x=1; #: exact x = exp(2.000001*t)' --time 1");
    refused("initial value", "accuracy -e 'dx/dt = 2*x; init x=3; #: exact x = exp(2*t)' --time 1");
    refused("does not solve",
            "accuracy -e 'dx/dt = -1e4*x; init x=1; #: exact x = exp(-2e4*t)' --time 100");
}

Test(accuracy, a_reference_reports_its_error_and_its_horizon) {
    const Computed run =
        computed("accuracy -e 'dx/dt = -y; dy/dt = x; init x=1' --solver rk4 --dt 0.1 --time 10");
    const double claimed = result_number_attribute(run.result, "reference_error");
    cr_expect_lt(claimed, 1e-11);
    EXPECT_NEAR(value_of(run, "truth", 2 * 256), cos(10), claimed);
    const Computed chaos = computed("accuracy lorenz --solver rk4 --dt 0.01 --time 100");
    expect_text(chaos.err, "horizon is too long");
    cr_expect(isnan(value_of(chaos, "error", 0)));
}

static double final_truth(Computed run) {
    return value_of(run, "truth", count_of(run, "truth") - 1);
}

Test(accuracy, the_reference_sees_a_narrow_pulse) {
    const Computed run = computed(
        "accuracy -e 'dx/dt = exp(-((t-7.3)/0.0002)^2)/0.0002/sqrt(pi)' --solver rk4 --dt 0.25");
    EXPECT_NEAR(final_truth(run), 1, 1e-10);
    EXPECT_NEAR(value_of(run, "final_error", 0), 1, 1e-10);
}

/* The step control takes a power of an atan for resolved along with the atan, and so misses this
 * pulse. Its area is 2 (pi / 32) / sin(pi / 32), to 1 / k^2. */
#define HIDDEN_PULSE "s(u) = u*u; dx/dt = 1 + k/(1 + s(s(s(s(s(k*atan(t - 0.73317)))))))"
#define WITH_PULSE (1 + M_PI / 16 / sin(M_PI / 32))

Test(accuracy, a_reference_that_misses_a_pulse_is_computed_again) {
    const Computed run =
        computed("accuracy -e '" HIDDEN_PULSE "; par k=1e5' --time 1 --solver rk4 --dt 0.1");
    EXPECT_NEAR(final_truth(run), WITH_PULSE, 1e-9);
    const Ran large = feigen("accuracy -e '" HIDDEN_PULSE
                             "; par k=1e5; dy[1..32]/dt = 0' --time 1 --solver rk4 --dt 0.1");
    cr_expect_neq(large.status, 0);
    expect_text(large.err, "narrow feature");
}

Test(accuracy, so_is_one_that_only_a_finer_trial_contradicts) {
    const Computed run = computed("accuracy -e '" HIDDEN_PULSE
                                  "; par k=2e6' --time 1 --solver euler --dt 0.73317/100000");
    EXPECT_NEAR(final_truth(run), WITH_PULSE, 1e-8);
}

Test(accuracy, a_pulse_in_a_denominator_is_seen_beside_an_exponential) {
    const Computed run = computed("orbit -e 's(u) = u*u; dx/dt = 1 + 1e5/(exp(t/1e12) + "
                                  "s(s(s(s(s(1e5*(t - 0.73317)))))))' --time 1");
    EXPECT_NEAR(value_of(run, "state", count_of(run, "state") - 1), WITH_PULSE, 1e-7);
}

Test(accuracy, a_reference_never_claims_to_be_exact) {
    cr_expect_gt(result_number_attribute(
                     computed("accuracy -e 'dx/dt = 0; init x=1' --solver euler --dt 0.1").result,
                     "reference_error"),
                 0);
}

#define NEURON "dv/dt = 2 - v; global 1 v-1 {v=0}"

Test(accuracy, resets_keep_the_orders) {
    const char *const models[] = {NEURON, NEURON "; #: exact v = 2*(1 - exp(-mod(t, ln(2))))",
                                  "dx/dt = -x; global 1 sin(2*pi*t) {x=x+1}"};
    for (size_t i = 0; i < COUNT_OF(models); i++) {
        const Computed run =
            computed("accuracy -e '%s' --time 8 --solver euler,heun,rk4", models[i]);
        for (size_t solver = 0; solver < 3; solver++)
            EXPECT_NEAR(value_of(run, "order", solver), 1 << solver, 0.1);
    }
}

/* The step that ends on the jump sees it in its last stage, whose weight is 1/6. */
Test(accuracy, a_jump_leaves_first_order_and_says_why) {
    const Computed run = computed("accuracy -e 'dx/dt = heav(t-5); #: exact x = max(t-5, 0)' "
                                  "--solver rk4 --sweep dt=0.25,0.5,1");
    EXPECT_NEAR(value_of(run, "error", 2), 1.0 / 6, 1e-14);
    EXPECT_NEAR(value_of(run, "order", 0), 1, 1e-9);
    expect_text(run.err, "blindly");
}

Test(accuracy, an_exact_line_must_slide_and_reset_as_the_model_does) {
    expect_text(computed("accuracy -e 'dx/dt = 0.5 - sign(x); init x=1; #: exact x = max(1 - t/2, "
                         "0)' --solver euler --dt 0.1")
                    .out,
                "exact");
    refused("does not solve", "accuracy -e '" NEURON "; #: exact v = 2*(1 - exp(-t))'");
    refused("does not solve", "accuracy -e 'dx/dt = 0; #: exact x = heav(t - 5.01)'");
}
