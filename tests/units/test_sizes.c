/* Variables far from unit size, against closed forms. */
#include "dynamics/outcome.h"
#include "support/run.h"

#include <criterion/criterion.h>
#include <math.h>
#include <string.h>

TestSuite(sizes, .init = scratch_open, .fini = scratch_close);

/* Variable `index` of `count` at the end of an orbit. */
static double last(Computed run, size_t index, size_t count) {
    return value_of(run, "state", count_of(run, "state") - count + index);
}

Test(sizes, a_population_grows_from_next_to_nothing) {
    for (int decades = 20; decades <= 200; decades *= 10) {
        const double time = decades * M_LN10;
        const Computed run =
            computed("orbit -e 'dx/dt=x*(1-x); init x=1e-%d' --time %.17g --dt 10", decades, time);
        EXPECT_NEAR(last(run, 0, 1), 0.5, 1e-6);
    }
}

/* x - ln x + y - ln y is conserved, so each falls to about e^-95. */
Test(sizes, one_that_dips_by_forty_orders_stays_positive_and_comes_back) {
    for (size_t stiff = 0; stiff < 2; stiff++) {
        const Computed run = computed("orbit -e 'dx/dt=x*(1-y); dy/dt=y*(x-1); init x=100, y=1' "
                                      "--time 120 --dt 1 --solver %s",
                                      stiff ? "rosenbrock" : "auto");
        const double *state = values_of(run, "state");
        double least = 1;
        for (size_t i = 0; i < count_of(run, "state"); i += 2) {
            EXPECT_NEAR(state[i] - log(state[i]) + state[i + 1] - log(state[i + 1]), 101 - log(100),
                        1e-4);
            least = fmin(least, state[i + 1]);
        }
        cr_expect_lt(least, 1e-40);
    }
}

/* Neither variable grows by itself. Their sum s has s' = cos(t / 50) s, so it is exp(-50 sin). */
Test(sizes, so_does_a_loop_that_dips_as_a_whole) {
    const Computed run = computed("orbit -e 'de/dt=(3-cos(t/50))*i-2*e-cos(t/50)*e; "
                                  "di/dt=2*e-3*i; init e=1' --time 50*pi --dt 50*pi");
    EXPECT_NEAR(last(run, 0, 2) + last(run, 1, 2), 1, 1e-6);
}

/* The amplitude is exp(-t + t^2 / 200). */
Test(sizes, and_an_oscillation_on_its_slow_way_through_a_hopf_point) {
    const Computed run = computed(
        "orbit -e 'dx/dt=m*x-y; dy/dt=x+m*y; dm/dt=0.01; init x=1, m=-1' --time 200 --dt 200");
    EXPECT_NEAR(last(run, 0, 3), cos(200), 1e-6);
}

Test(sizes, a_tiny_value_counts_where_a_ratio_magnifies_it) {
    const Computed run = computed("orbit -e 'dx/dt=-x; dy/dt=x/(1e-20+x); init x=1' --time 100");
    EXPECT_NEAR(last(run, 1, 2), 20 * M_LN10, 1e-6);
}

Test(sizes, a_tiny_motion_is_resolved_after_a_large_transient) {
    const Computed driven = computed("orbit -e 'dx/dt=-x+1e-20*cos(t); init x=1' --time 200");
    EXPECT_NEAR(last(driven, 0, 1) / 1e-20, (cos(200) + sin(200)) / 2, 1e-6);
    const Computed resting = computed("lyapunov -e 'dx/dt=x*(1-x/1e-20); init x=1'");
    EXPECT_NEAR(value_of(resting, "exponents", 0), -1, 1e-6);
    EXPECT_NEAR(value_of(resting, "exponent_error", 0), 0, 1e-5);
}

/* The last of a chain follows the gamma distribution function, 1 - e^-t sum of t^k / k!. */
Test(sizes, a_variable_may_rise_from_zero_as_any_power_of_the_time) {
    EXPECT_NEAR(last(computed("orbit -e 'dx/dt=sqrt(max(t-1,0))' --time 5"), 0, 1), 16.0 / 3, 1e-7);
    double sum = 0, term = exp(-20);
    for (int k = 0; k < 20; term *= 20.0 / ++k)
        sum += term;
    const Computed chain =
        computed("orbit -e 'dx1/dt=heav(t-120)-x1; dx[2..20]/dt=x[j-1]-x[j]' --time 140 --dt 140");
    EXPECT_NEAR(last(chain, 19, 20), 1 - sum, 1e-7);
}

Test(sizes, one_that_is_all_round_off_does_not_stall_the_solver) {
    const Computed run = computed(
        "orbit -e 'dx/dt=y; dy/dt=-x; de/dt=sin(t)^2+cos(t)^2-1-e; init x=1' --time 100 --dt 100");
    EXPECT_NEAR(last(run, 0, 3), cos(100), 1e-6);
}

/* Followed to underflow, 700 e-folds would take over ten times the evaluations of the first 30. */
Test(sizes, one_that_dies_away_is_let_go) {
    const char *const rules[] = {"-x*(1+x^2)", "v; dv/dt=-100*x-2*v"};
    for (size_t i = 0; i < COUNT_OF(rules); i++) {
        const char *command = string_format(
            scratch_arena, "accuracy -e 'dx/dt=%s; init x=1' --solver auto --rtol 1e-9 --time",
            rules[i]);
        cr_expect_lt(value_of(computed("%s 700", command), "adaptive_evaluations", 0),
                     2 * value_of(computed("%s 30", command), "adaptive_evaluations", 0));
    }
}

Test(sizes, the_bound_follows_the_model) {
    const Computed large = computed("period -e 'dx/dt=1e40-x; dy/dt=x-1e-20*y'");
    EXPECT_NEAR(value_of(large, "regime", 0), REGIME_EQUILIBRIUM, 0);
    EXPECT_NEAR(value_of(large, "points", 1) / 1e60, 1, 1e-6);
    const Computed map = computed("period -e 'x(t+1)=3.2*x*(1-x/1e50); init x=1e49'");
    EXPECT_NEAR(value_of(map, "period", 0), 2, 0);
    const Computed given = computed("period -e 'dx/dt=1e40-x' --bound 1e30");
    EXPECT_NEAR(value_of(given, "status", 0), POINT_ESCAPED, 0);
}

/* x = 1e-15 tan t. */
Test(sizes, a_blow_up_is_one_in_any_units) {
    const Computed run = computed("orbit -e 'dx/dt=1e-15+1e15*x^2' --time 2");
    EXPECT_NEAR(value_of(run, "status", 0), POINT_ESCAPED, 0);
    EXPECT_NEAR(value_of(run, "stop_time", 0), M_PI / 2, 1e-7);
}

Test(sizes, a_given_atol_is_obeyed_with_a_warning_where_it_swamps) {
    const char *const swamped[] = {"dx/dt=y; dy/dt=-x; init x=1e-11", "dx/dt=x*(1-x); init x=1e-20",
                                   "dx/dt=x*(1-y); dy/dt=y*(x-1); init x=100, y=1"};
    for (size_t i = 0; i < COUNT_OF(swamped); i++)
        expect_text(computed("orbit -e '%s' --time 200 --atol 1e-12", swamped[i]).err, "swamps x");
    const char *const clear[] = {"dx/dt=y; dy/dt=-x; init x=1", "dx/dt=-x; dy/dt=x-y; init x=1",
                                 "dx/dt=-50*x+heav(0.1-mod(t,24))"};
    for (size_t i = 0; i < COUNT_OF(clear); i++) {
        const Computed run = computed("orbit -e '%s' --time 200 --atol 1e-12", clear[i]);
        cr_expect_null(strstr(run.err, "swamps"), "%s", run.command);
    }
}

/* The force is a difference of terms near 1, whose round-off the position must not chase. The
 * exponents are the real parts of the roots of s^2 + c s + k. */
Test(sizes, rest_at_zero_is_reached_through_round_off) {
    const char *const forces[] = {"9.81-10*(x+0.981)", "-(1-exp(-x))*exp(-x)", "-log(1+x)"};
    for (size_t i = 0; i < COUNT_OF(forces); i++) {
        const char *model =
            string_format(scratch_arena, "-e 'dx/dt=v; dv/dt=-0.1*v+(%s); init x=0.5'", forces[i]);
        EXPECT_NEAR(value_of(computed("lyapunov %s", model), "exponents", 0), -0.05, 1e-4);
        EXPECT_NEAR(last(computed("orbit %s --time 5000 --max-steps 1e5", model), 0, 2), 0, 1e-11);
    }
}

#define PREY "-e 'dx/dt=x*(1-x/k)-x*y/(1+x); dy/dt=0.5*x*y/(1+x)-0.1*y; par k=1; init x=1, y=1'"

/* From SciPy, in logarithms. The prey falls to 1e-89 at k = 30, and to 1e-328 at 100. */
Test(sizes, a_cycle_with_a_deep_dip_is_solved_unless_it_underflows) {
    const Computed run = computed("period " PREY " --sweep k=30,50,100");
    EXPECT_NEAR(value_of(run, "period_time", 0), 310.0983, 1e-3);
    EXPECT_NEAR(value_of(run, "period_time", 1), 511.3017, 1e-3);
    EXPECT_NEAR(value_of(run, "status", 2), POINT_SOLVER_FAILED, 0);
    expect_text(run.err, "below the range of doubles");
}

/* The photons of a laser that is switched on die away for thousands of e-folds before it lases. */
Test(sizes, an_underflow_in_the_transient_keeps_its_sign_and_warns) {
    const Computed run = computed("period -e 'dn/dt=1.6e33-n/2e-9-1e-12*(n-1e24)*s; "
                                  "ds/dt=1e-12*(n-1e24)*s-s/2e-12; init s=1'");
    EXPECT_NEAR(value_of(run, "points", 1) / 1.7e21, 1, 1e-6);
    expect_text(run.err, "s fell below");
}

Test(sizes, a_population_that_has_died_away_recovers_further_along_a_sweep) {
    const Computed run = computed("bifurcation -e 'di/dt=b*i*(1-i/1e7)-0.1*i; par b=1; init i=1' "
                                  "--sweep b=0.05,0.15 --follow up --keep 1");
    EXPECT_NEAR(value_of(run, "samples", 1) / 1e7, 1.0 / 3, 1e-6);
}

/* Ricker's orbit falls to 1e-100 and comes back, with an exponent near 0.25. */
Test(sizes, a_dip_of_a_map_is_no_collapse) {
    const Computed run = computed("period -e 'x(t+1)=x*exp(6.5*(1-x)); init x=0.1'");
    EXPECT_NEAR(value_of(run, "regime", 0), REGIME_CHAOTIC, 0);
}

Test(sizes, a_tank_may_drain_to_zero_in_finite_time) {
    const Computed run =
        computed("period -e 'dh/dt=-k*sqrt(max(h,0)); par k=1; init h=1' --sweep k=0.01:1:64:log");
    for (size_t i = 0; i < 64; i++)
        EXPECT_NEAR(value_of(run, "regime", i), REGIME_EQUILIBRIUM, 0);
}

Test(sizes, two_tanks_in_series_drain_and_stay_empty) {
    const Computed run = computed("orbit -e 'q=0.05*sqrt(abs(h))*sign(h); dh/dt=-q; "
                                  "dg/dt=q-0.3*sqrt(max(g,0)); init h=1' --time 50");
    EXPECT_NEAR(last(run, 0, 2), 0, 1e-10);
    EXPECT_NEAR(last(run, 1, 2), 0, 1e-10);
}

/* Under a slow season the population follows 0.4 - 0.6 sin(w t) wherever that is positive. */
Test(sizes, a_slow_dip_keeps_its_sign) {
    const Computed run =
        computed("orbit -e 'dx/dt=x*(1-x)-0.6*x*(1+sin(1e-6*t)); init x=0.5' --time 2.3e7");
    EXPECT_NEAR(last(run, 0, 1), 0.4 - 0.6 * sin(23), 1e-5);
}

Test(sizes, variables_may_die_away_through_their_ratio) {
    const Computed run = computed("period -e 'ds/dt=-b*s*i/(s+i); di/dt=b*s*i/(s+i)-0.5*i; par "
                                  "b=1; init s=1000, i=1' --sweep b=0.2:2:6");
    for (size_t i = 0; i < 6; i++)
        EXPECT_NEAR(value_of(run, "regime", i), REGIME_EQUILIBRIUM, 0);
}

/* A stuck block stays wherever it is put. */
Test(sizes, sliding_removes_one_direction_in_any_units) {
    const Computed run =
        computed("lyapunov -e 'dx/dt=1e-30*v; dv/dt=1000*(-x/1e-9-0.3*sign(v)+0.1*cos(0.7e-9*t)); "
                 "init x=5e-10'");
    EXPECT_NEAR(value_of(run, "exponents", 0), 0, 1e-15);
}

/* It grows for part of each season, but its mean rate is -0.5. */
Test(sizes, a_population_may_die_out_through_the_seasons) {
    const char *model = "-e 'dx/dt=x*(-0.5+0.8*sin(0.7*t)-x); init x=0.5'";
    const Computed run = computed("period %s", model);
    EXPECT_NEAR(value_of(run, "regime", 0), REGIME_PERIODIC, 0);
    EXPECT_NEAR(value_of(run, "swamped", 0), 0, 0);
    EXPECT_NEAR(value_of(computed("lyapunov %s", model), "exponents", 0), -0.5, 1e-3);
}
