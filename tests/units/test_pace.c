/* Models far from unit pace. Van der Pol's cycle at mu = 1 has the period 6.6632868593 and the
 * exponent -1.05938 (SciPy). */
#include "dynamics/outcome.h"
#include "support/run.h"

#include <criterion/criterion.h>
#include <math.h>

TestSuite(pace, .init = scratch_open, .fini = scratch_close);

#define VAN_DER_POL "-e 'dx/dt=k*y; dy/dt=k*(mu*(1-x^2)*y-x); par k=1, mu=1; init x=0.5'"

Test(pace, each_point_gets_its_own_time) {
    const double rates[] = {1e-20, 1e-4, 1, 1e4, 1e25};
    const char *sweep = "--sweep k=1e-20,1e-4,1,1e4,1e25";
    const Computed periods = computed("period " VAN_DER_POL " %s", sweep);
    const Computed exponents = computed("lyapunov " VAN_DER_POL " %s", sweep);
    for (size_t i = 0; i < COUNT_OF(rates); i++) {
        EXPECT_NEAR(value_of(periods, "period_time", i) * rates[i], 6.6632868593, 1e-6);
        EXPECT_NEAR(value_of(exponents, "exponents", 2 * i) / rates[i], 0, 2e-3);
        EXPECT_NEAR(value_of(exponents, "exponents", 2 * i + 1) / rates[i], -1.05938, 2e-3);
    }
    EXPECT_NEAR(value_of(periods, "transient_time", 2), 500, 0);
    EXPECT_NEAR(value_of(periods, "measured_time", 2), 2000, 0);
    expect_same_point(periods, 1, computed("period " VAN_DER_POL " --set k=1e-4"));
    expect_same_point(exponents, 3, computed("lyapunov " VAN_DER_POL " --set k=1e4"));
}

Test(pace, a_stored_run_repeats) {
    const Computed first = computed("lyapunov " VAN_DER_POL " --set k=1e-4");
    expect_same_datasets(first, computed("run %s", first.path));
    EXPECT_NEAR(value_of(first, "t", count_of(first, "t") - 1), value_of(first, "measured_time", 0),
                0);
}

Test(pace, either_duration_may_be_given) {
    const Computed timed = computed("lyapunov " VAN_DER_POL " --set k=1e-4 --time 1e7");
    EXPECT_NEAR(value_of(timed, "measured_time", 0), 1e7, 0);
    const Computed settled = computed("lyapunov " VAN_DER_POL " --set k=1e-4 --transient 1e6");
    EXPECT_NEAR(value_of(settled, "transient_time", 0), 1e6, 0);
    EXPECT_NEAR(value_of(timed, "exponents", 1), -1.05938e-4, 1e-6);
    EXPECT_NEAR(value_of(settled, "exponents", 1), -1.05938e-4, 1e-6);
}

Test(pace, a_flow_may_be_given_any_time) {
    const Computed run = computed("orbit -e 'dx/dt=-1e-20*x; init x=1' --time 1e20 --dt 1e20");
    EXPECT_NEAR(value_of(run, "state", 1), exp(-1), 1e-8);
    refused("too small to count", "period logistic --time 1e20");
}

Test(pace, a_run_that_is_too_short_gets_a_wide_bar) {
    const char *const options[] = {"--transient 10 --time 100", "--solver rk4 --time 100"};
    for (size_t i = 0; i < COUNT_OF(options); i++) {
        const Computed run = computed("lyapunov " VAN_DER_POL " --set k=1e-4 %s", options[i]);
        EXPECT_NEAR(value_of(run, "exponents", 1), -1.05938e-4, value_of(run, "exponent_error", 1));
    }
    const Computed map = computed("lyapunov -e 'x(t+1)=x+1e-9*x*(1-x); init x=0.1'");
    EXPECT_NEAR(value_of(map, "exponents", 0), -1e-9, value_of(map, "exponent_error", 0));
}

/* For large mu the period is (3 - 2 ln 2) mu + 7.0143 / mu^(1/3), and the mean of x^2 on the slow
 * branches is 2.25 / (1.5 - ln 2). The second exponent is the mean of mu (1 - x^2). */
Test(pace, a_relaxation_oscillator_has_its_period_and_its_whole_spectrum) {
    const double period = (3 - 2 * M_LN2) * 5000 + 7.0143 / cbrt(5000);
    EXPECT_NEAR(value_of(computed("period " VAN_DER_POL " --set mu=5000"), "period_time", 0),
                period, 0.01);
    const Computed run =
        computed("lyapunov " VAN_DER_POL " --set mu=5000 --transient 1e4 --time 10*%.9g", period);
    EXPECT_NEAR(value_of(run, "exponents", 1), 5000 * (1 - 2.25 / (1.5 - M_LN2)), 10);
    EXPECT_NEAR(value_of(run, "exponent_error", 1), 0, 500);
}

Test(pace, fast_decays_are_measured_without_a_transient_too) {
    const Computed run = computed("lyapunov -e 'dx/dt=-1e6*(2+sin(t))*(x-y); dy/dt=cos(t)-y; "
                                  "dz/dt=1e4*(x-z)' --transient 0 --time 20*pi");
    const double expected[] = {-1, -1e4, -2e6};
    for (size_t k = 0; k < 3; k++)
        EXPECT_NEAR(value_of(run, "exponents", k) / expected[k], 1, 0.02);
}

Test(pace, a_slow_approach_beside_a_fast_decay_is_waited_for) {
    const char *model = "-e 'dx/dt=1e-12*x*(1-x); dy/dt=1e3*(x-y); init x=0.1, y=1'";
    const Computed rest = computed("period %s", model);
    EXPECT_NEAR(value_of(rest, "regime", 0), REGIME_EQUILIBRIUM, 0);
    EXPECT_NEAR(value_of(rest, "points", 0), 1, 1e-6);
    const Computed rates = computed("lyapunov %s", model);
    EXPECT_NEAR(value_of(rates, "exponents", 0) / 1e-12, -1, 1e-5);
    EXPECT_NEAR(value_of(rates, "exponents", 1), -1e3, 1e-6);
    EXPECT_NEAR(value_of(computed("bifurcation %s", model), "samples", 0), 1, 1e-6);
    const Computed brief = computed("period %s --transient 100 --time 100", model);
    cr_expect_neq(value_of(brief, "status", 0), POINT_COLLAPSED);
    cr_expect_neq(value_of(brief, "regime", 0), REGIME_EQUILIBRIUM);
}

/* By averaging, the amplitude tends to 2 at the rate mu. */
Test(pace, so_is_a_slowly_growing_oscillation) {
    const Computed run = computed("bifurcation " VAN_DER_POL " --set mu=1e-3");
    EXPECT_NEAR(value_of(run, "samples", 0), 2, 2e-3);
    EXPECT_NEAR(value_of(run, "unsettled", 0), 0, 0);
}

Test(pace, a_drift_that_outlasts_the_budget_is_reported) {
    const Computed run = computed("bifurcation -e 'dx/dt=y; dy/dt=-x+1e-3*cos(t); init y=1' "
                                  "--maxima x --time 100 --range 0:1");
    EXPECT_NEAR(value_of(run, "unsettled", 0), 1, 0);
    expect_text(run.err, "still drifting");
}

Test(pace, a_variable_at_exactly_zero_stays_there_under_the_stiff_solver) {
    const Computed run = computed("lyapunov -e 'dx/dt=x*(1-x)-x*y; dy/dt=y*(x-0.5); "
                                  "dz/dt=100*(x-z); init x=0.2' --solver rosenbrock");
    EXPECT_NEAR(value_of(run, "status", 0), POINT_COLLAPSED, 0);
    EXPECT_NEAR(value_of(run, "exponents", 0), 0.5, 1e-6);
}

Test(pace, an_infinite_slope_at_rest_is_unstable) {
    EXPECT_NEAR(value_of(computed("period -e 'dx/dt=0.1*x^0.5-x'"), "status", 0), POINT_COLLAPSED,
                0);
}

/* The pacemaker fires every 50 ln 2, and v only falls between its kicks. */
Test(pace, solver_ripple_on_a_flat_stretch_is_no_maximum) {
    const Computed kicked = computed("period -e 'dv/dt=-k*v; du/dt=0.02*(2-u); par k=1; "
                                     "global 1 u-1 {u=0; v=v+1}' --sweep k=0.1:1000:9:log");
    for (size_t i = 0; i < 9; i++)
        EXPECT_NEAR(value_of(kicked, "period_time", i), 50 * M_LN2, 1e-6);
    const Computed charged =
        computed("period -e 'dv/dt=1e3*(1-v); du/dt=1; global 1 u-50 {u=0; v=0}'");
    EXPECT_NEAR(value_of(charged, "period_time", 0), 50, 1e-6);
}

/* The Brusselator's periods are from SciPy. At b = 400 its spike is shorter than the time can show.
 */
Test(pace, a_cycle_is_solved_away_from_its_spike) {
    const Computed run =
        computed("period -e 'dx/dt=1-(b+1)*x+x^2*y; dy/dt=b*x-x^2*y; par b=1' --sweep b=200,400");
    EXPECT_NEAR(value_of(run, "period_time", 0), 10143.24, 0.01);
    EXPECT_NEAR(value_of(run, "period_time", 1), 40293.87, 0.01);
}

/* Each flight lasts 2 v / g, with v = 0.005 at the fixed point. */
Test(pace, a_motion_that_is_all_between_events_settles) {
    const Computed run =
        computed("period -e 'dx/dt=v; dv/dt=-9.81; global -1 x {v=-0.8*v+1e-3}; init x=1e-6'");
    EXPECT_NEAR(value_of(run, "period_time", 0), 0.01 / 9.81, 1e-9);
    EXPECT_NEAR(value_of(run, "unsettled", 0), 0, 0);
}

Test(pace, a_fast_decay_under_a_slow_drive_is_measured) {
    const Computed run = computed("lyapunov -e 'dc/dt=2+cos(2*pi*t/86400)-100*c' --rtol 1e-6");
    EXPECT_NEAR(value_of(run, "exponents", 0), -100, 1e-3);
}

Test(pace, a_fixed_step_takes_its_times_from_the_model) {
    const Computed run = computed(
        "lyapunov -e 'dx/dt=1e-4*y; dy/dt=1e-4*((1-x^2)*y-x); init x=0.5' --solver rk4 --dt 1");
    EXPECT_NEAR(value_of(run, "exponents", 1), -1.05938e-4, 5e-7);
}

Test(pace, a_tree_of_a_slow_map_says_that_it_shows_the_way_there) {
    const Computed run = computed(
        "bifurcation -e 'n(t+1)=n+r*n*(1-n/1e12); par r=1; init n=1' --sweep r=1e-4,1e-3,1");
    for (size_t i = 0; i < 3; i++)
        EXPECT_NEAR(value_of(run, "unsettled", i), i < 2, 0);
}

/* The exchange keeps a = b, and their sum then has half of a's slow rate. */
Test(pace, a_slow_mode_beneath_a_fast_exchange_is_waited_for) {
    const char *model = "-e 'da/dt=1e3*(b-a)+1e-6*a*(1-a); db/dt=1e3*(a-b)' --sweep a=0.01,6";
    const Computed tree = computed("bifurcation %s --keep 1", model);
    const Computed rates = computed("lyapunov %s", model);
    for (size_t i = 0; i < 2; i++) {
        EXPECT_NEAR(value_of(tree, "samples", i), 1, 1e-5);
        EXPECT_NEAR(value_of(rates, "exponents", 2 * i), -5e-7, 1e-10);
    }
}

Test(pace, a_sweep_of_a_drive_may_begin_at_frequency_zero) {
    const Computed run =
        computed("bifurcation -e 'dx/dt=-x+cos(w*t); par w=1' --sweep w=0,1,2 --keep 1");
    for (size_t w = 0; w < 3; w++)
        EXPECT_NEAR(value_of(run, "samples", w), 1 / (double)(1 + w * w), 1e-7);
}

Test(pace, a_phase_that_is_no_angle_may_run_on) {
    const Computed run = computed("lyapunov -e 'dp/dt=v; dv/dt=-v+2-sin(p)-0.3*sin(1.618*p)'");
    EXPECT_NEAR(value_of(run, "unsettled", 0), 0, 0);
    EXPECT_NEAR(value_of(run, "exponents", 1), -1, 1e-2);
}

/* Locked generators turn at the mean of their own speeds. */
Test(pace, a_uniform_rotation_is_a_cycle) {
    const Computed locked =
        computed("period -e 'da/dt=u; db/dt=v; du/dt=2-u+sin(b-a); dv/dt=1-v+sin(a-b)'");
    EXPECT_NEAR(value_of(locked, "period_time", 0), 2 * M_PI / 1.5, 1e-6);
    const Computed polar =
        computed("period -e 'dr/dt=r*(1-r); dp/dt=1; init r=0.5; #: angle p=2*pi'");
    EXPECT_NEAR(value_of(polar, "period_time", 0), 2 * M_PI, 1e-6);
}

Test(pace, the_last_turns_into_a_focus_are_no_cycle) {
    const Computed run =
        computed("period -e 'dx/dt=v; dv/dt=-c*v-10*(x-1); par c=1' --sweep c=0.001:0.1:10:log");
    for (size_t i = 0; i < 10; i++)
        EXPECT_NEAR(value_of(run, "regime", i), REGIME_EQUILIBRIUM, 0);
}

/* x falls as 1 / t, until its rate is lost in the round-off of 1 - y. */
Test(pace, an_approach_at_a_threshold_ends_before_its_round_off) {
    const Computed run = computed("period -e 'dx/dt=x*(1-x-y); dy/dt=0.5*y*(1-y-a*x); par a=1; "
                                  "init x=0.1, y=0.1' --sweep a=0.1:0.9:9");
    for (size_t i = 0; i < 9; i++)
        EXPECT_NEAR(value_of(run, "regime", i), REGIME_EQUILIBRIUM, 0);
}

/* The Jacobian at 0 has the trace -1.8 and the determinant 0.1, though y grows by itself. */
Test(pace, a_variable_that_another_holds_back_is_at_rest) {
    const Computed run =
        computed("period -e 'dx/dt=-2*x-sin(y); dy/dt=0.2*sin(y)+0.5*x; init x=0.3, y=0.1'");
    EXPECT_NEAR(value_of(run, "regime", 0), REGIME_EQUILIBRIUM, 0);
    EXPECT_NEAR(value_of(run, "unsettled", 0), 0, 0);
    EXPECT_NEAR(value_of(run, "swamped", 0), 0, 0);
}
