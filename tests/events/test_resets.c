/* What `global` lines do to an orbit and its tangents. */
#include "events/expect.h"

TestSuite(resets, .init = scratch_open, .fini = scratch_close);

#define BALL "-e 'init y=1; y'=v; v'=-9.81; global -1 y {v=-0.8*v}'"
#define LEAKY "-e 'par i=1.5; v'=i-v; global 1 v-1 {v=0}'"
#define ZENO_TIME 4.063712768872 /* 9 sqrt(2 / 9.81) */

Test(resets, a_ball_bounces_on_time_with_every_solver_that_is_exact_on_a_parabola) {
    for (const Method *method = method_table; method < method_table + method_count; method++)
        if (method->order > 1 && method->family != FAMILY_BDF2) /* which starts with order 1 */
            expect_all(computed("orbit " BALL " --resets --time 1.5 --solver %s", method->name),
                       "time", 1e-9, VALUES(0.451523640986, 1.173961466563));
}

Test(resets, bounces_that_pile_up_end_the_point_wherever_the_floor_is) {
    const char *const solvers[] = {"auto", "dopri5", "radau", "rosenbrock", "rk4"};
    const double floors[] = {0, 0.3, -1000};
    for (size_t i = 0; i < COUNT_OF(solvers); i++)
        for (size_t j = 0; j < COUNT_OF(floors); j++) {
            const Computed run = computed("orbit -e 'par f=%g; y(0)=f+1; y'=v; v'=-9.81; "
                                          "global -1 y-f {v=-0.8*v}' --time 10 --solver %s",
                                          floors[j], solvers[i]);
            expect_stop(run, POINT_SOLVER_FAILED, FAILURE_ZENO, ZENO_TIME, 1e-4);
            expect_text(run.err, "Zeno");
        }
    expect_stop(computed("lyapunov " BALL), POINT_SOLVER_FAILED, FAILURE_ZENO, ZENO_TIME, 1e-4);
}

/* Seen from a table that accelerates by 1, this is the same ball. A table that shakes by less than
 * gravity never throws the ball off, so there too it must end on the table, and not below it. */
Test(resets, bounces_pile_up_on_a_moving_table) {
    expect_stop(computed("orbit -e 'init y=1; y'=v; v'=-8.81; global -1 y-t^2/2 {v=t-0.8*(v-t)}' "
                         "--time 10"),
                POINT_SOLVER_FAILED, FAILURE_ZENO, ZENO_TIME, 1e-4);
    const Computed run = computed("orbit -e 'init y=1; y'=v; v'=-9.81; "
                                  "global -1 y-0.1*sin(t) {v=0.15*cos(t)-0.5*v}' --time 10");
    expect_all(run, "stop_cause", 0, VALUES(FAILURE_ZENO));
    const double *times = values_of(run, "t"), *state = values_of(run, "state");
    for (size_t i = 0; i < count_of(run, "t"); i++)
        cr_expect(!(state[2 * i] < 0.1 * sin(times[i]) - 1e-9), "t = %g", times[i]);
}

/* Without saltation the exponent would be -1. */
Test(resets, a_leaky_neuron_has_its_period_and_a_zero_exponent) {
    expect_all(computed("period " LEAKY " --resets --sweep i=1.5,2,1.001"), "period_time", 1e-6,
               VALUES(log(3), log(2), log(1001)));
    for (const Method *method = method_table; method < method_table + method_count; method++) {
        const char *job = string_format(scratch_arena,
                                        "lyapunov " LEAKY " --transient 0 --time %.17g --solver %s",
                                        20.5 * log(3), method->name);
        if (method_memory(method) > 0)
            refused("one-step solver", "%s", job);
        else /* a tangent is the velocity, which falls by sqrt(3) in half a period */
            expect_all(computed("%s %s", job, method_is_adaptive(method) ? "" : "--dt 0.001"),
                       "exponents", 1e-3, VALUES(-0.5 / 20.5));
    }
}

/* Computed independently. Without saltation the first exponent is 0.470. */
Test(resets, izhikevichs_neuron_is_chaotic) {
    const char *model = "-e 'init v=-56, u=-110; v'=0.04*v^2+5*v+41-u; u'=0.2*(2*v-u); "
                        "global 1 v-30 {v=-56; u=u-16}' --transient 100 --time 50000";
    expect_all(computed("lyapunov %s", model), "exponents", 2e-3, VALUES(0.0985, 0));
    EXPECT_NEAR(50000.0 / (double)count_of(computed("orbit %s --resets", model), "time"), 11.32,
                0.1);
}

/* The adaptive exponential neuron (Brette and Gerstner), whose v' reaches 4e14 at the cutoff.
 * The times are SciPy's, with v as the independent variable on the upstroke. */
Test(resets, a_spike_that_is_all_but_vertical_is_reset) {
    const char *model = "-e 'v'=(-30*(v+70.6)+60*exp((v+50.4)/2)-w+1000)/281; "
                        "w'=(4*(v+70.6)-w)/144; global 1 v-20 {v=-70.6; w=w+80.5}; init v=-70.6'";
    for (size_t i = 0; i < COUNT_OF(adaptive_solvers); i++)
        expect_all(computed("orbit %s --resets --time 45 --solver %s", model, adaptive_solvers[i]),
                   "time", 1e-6, VALUES(11.79157284, 25.37606030, 41.19620913));
    expect_cycle(computed("period %s --resets --transient 1000 --time 1000", model), 36.0809513,
                 0.4635010, 1e-5);
}

/* sin(t + 1) falls through 0 at pi - 1 and 3 pi - 1, and rises at 2 pi - 1. */
Test(resets, the_sign_chooses_the_crossings) {
    const char *job = "orbit --resets --time 9 -e 'x'=y; y'=-x; n'=0; x(0)=sin(1); y(0)=cos(1)";
    expect_all(computed("%s; global 1 x {n=n+1}'", job), "time", 1e-8, VALUES(2 * M_PI - 1));
    expect_all(computed("%s; global -1 x {n=n+1}'", job), "time", 1e-8,
               VALUES(M_PI - 1, 3 * M_PI - 1));
    expect_all(computed("%s; global 0 x {n=n+1}'", job), "time", 1e-8,
               VALUES(M_PI - 1, 2 * M_PI - 1, 3 * M_PI - 1));
}

static void expect_end(const char *model, double time, const double *state, size_t count) {
    const char *const solvers[] = {"auto", "rosenbrock", "rk4"};
    for (size_t i = 0; i < COUNT_OF(solvers); i++)
        expect_last(
            computed("orbit -e '%s' --time %g --dt %g --solver %s", model, time, time, solvers[i]),
            "state", 1e-9, state, count);
}

Test(resets, only_sign_0_fires_at_the_start) {
    expect_end("x'=1; global 0 t {x=5}", 1, VALUES(6));
    expect_end("x'=1; global 1 t {x=5}", 1, VALUES(1));
}

Test(resets, an_assignment_sees_the_variables_assigned_before_it) {
    expect_end("x'=0; y'=0; init x=1,y=2; global 1 t-0.5 {x=y; y=x}", 1, VALUES(2, 2));
    expect_end("x'=0; y'=0; init x=1,y=2; global 1 t-0.5 {y=x; x=y+10; y=x*y}", 1, VALUES(11, 11));
}

/* x is a triangle wave between 0 and 1. The parameter is stored after it. */
Test(resets, a_parameter_can_be_assigned) {
    const char *model = "par s=1; x'=s; init x=0.5; global 1 x-1 {s=-s}; global -1 x {s=-s}";
    expect_end(model, 2.75, VALUES(0.75, -1));
    expect_last(computed("orbit -e '%s' --set s=-2 --time 1", model), "state", 1e-9,
                VALUES(0.5, -2));
    expect_all(computed("lyapunov -e '%s' --time 50", model), "exponents", 1e-9, VALUES(0));
}

Test(resets, an_array_resets_each_of_its_variables_many_times_in_one_step) {
    expect_end("x[1..3]'=[j]; global 1 x[1..3]-1 {x[j]=0}", 2.3, VALUES(0.3, 0.6, 0.9));
}

Test(resets, events_in_one_step_come_in_the_order_of_time) {
    expect_end("x'=0; global 1 t-0.7 {x=10*x+3}; global 1 t-0.2 {x=10*x+1}; "
               "global 1 t-0.200001 {x=10*x+2}",
               1, VALUES(123));
}

Test(resets, events_at_one_instant_all_fire) {
    expect_end("x'=1; y'=1; global 1 x-1 {x=0}; global 1 y-1 {y=-1}", 1.5, VALUES(0.5, -0.5));
    expect_end("x'=1; n'=0; global 1 x-1 {x=0}; global 1 x-1 {n=n+1}", 2.5, VALUES(0.5, 2));
}

/* At t = 1, x lifts y over its threshold, and y lifts z over its own. */
Test(resets, one_reset_sets_off_another) {
    expect_end("x'=1; y'=0; z'=0; n'=0; global 1 z-1 {z=-3; n=t}; global 1 y-1 {y=-2; z=z+2}; "
               "global 1 x-1 {x=0; y=y+2}",
               1.5, VALUES(0.5, -2, -3, 1));
}

/* As in XPPAUT, which is how this ring of resets comes to an end. */
Test(resets, a_reset_fires_only_once_in_an_instant) {
    expect_end("x'=1; y'=0; global 1 x-1 {x=0; y=2}; global 1 y-1 {y=0; x=2}", 1.5, VALUES(2.5, 0));
}

/* Just before a kick, x = 1 / (exp(T) - 1). */
Test(resets, a_strobe_that_coincides_with_a_kick_sees_the_state_before_it) {
    const struct {
        const char *condition;
        double period;
    } cases[] = {{"sin(2*pi*t)", 1}, {"sin(t)", 2 * M_PI}, {"sin(2*pi*t/0.7)", 0.7}};
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        const double period = cases[i].period, before = 1 / expm1(period);
        const char *job =
            string_format(scratch_arena, "-e 'x'=-x; global 1 %s {x=x+1}' --strobe %.17g",
                          cases[i].condition, period);
        const Computed orbit = computed("orbit %s --transient 40 --time 200", job);
        cr_expect_geq(count_of(orbit, "state"), 30);
        for (size_t k = 0; k < count_of(orbit, "state"); k++)
            EXPECT_NEAR(value_of(orbit, "state", k), before, 1e-8);
        expect_cycle(computed("period %s", job), period, exp(-period), 1e-8);
    }
}

Test(resets, the_top_of_a_jump_is_a_maximum) {
    expect_all(computed("orbit " LEAKY " --maxima v --time 3.5"), "state", 1e-9, VALUES(1, 1, 1));
    expect_all(computed("orbit -e 'x'=-1; global -1 x {x=2}; init x=1' --maxima x --time 6"),
               "state", 1e-9, VALUES(2, 2, 2));
    expect_all(computed("orbit -e 'x'=cos(t); global 1 t-1 {x=x+1}' --maxima x --time 4"), "state",
               1e-8, VALUES(2));
}

Test(resets, a_jump_over_a_section_is_no_crossing) {
    expect_all(computed("orbit " LEAKY " --section v=0.5 --direction both --time 2"), "time", 1e-8,
               VALUES(log(1.5), log(4.5)));
}
