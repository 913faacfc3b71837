/* Jumps and corners in the state, which the orbit crosses. */
#include "events/expect.h"

TestSuite(switches, .init = scratch_open, .fini = scratch_close);

/* Each half turn is a damped oscillation about +-0.5, which shrinks by q = exp(-0.1 pi / w) with
 * w^2 = 0.99. So the period is 2 pi / w, the multiplier q^2 and the amplitude (1 + q) / (2 - 2q).
 */
#define RELAY "-e 'x'=y; y'=-x-0.2*y+0.5*sign(y); init x=1'"
#define RELAY_PERIOD 6.314838834
#define RELAY_MULTIPLIER 0.531802083
#define RELAY_AMPLITUDE 3.193411592

Test(switches, a_relay_has_a_cycle_and_is_not_at_rest) {
    const Computed run = computed("lyapunov " RELAY);
    expect_all(run, "exponents", 1e-3, VALUES(0, -0.1));
    expect_text(run.out, "a cycle");
    expect_cycle(computed("period " RELAY), RELAY_PERIOD, RELAY_MULTIPLIER, 1e-7);
}

Test(switches, every_spelling_of_the_relay_has_that_cycle) {
    const char *const signs[] = {
        "2*heav(y)-1",    "heav(y)-heav(-y)",  "(y>0)-(y<0)", "if(y>=0)then(1)else(-1)",
        "y/abs(y)",       "y/sqrt(y^2)",       "sign(y^3+y)", "sign(1e-9*y)",
        "2*flr(y/100)+1", "2*((y>0)&(x<50))-1"};
    for (size_t i = 0; i < COUNT_OF(signs); i++)
        expect_cycle(computed("period -e 'x'=y; y'=-x-0.2*y+0.5*(%s); init x=1,y=-0.5'", signs[i]),
                     RELAY_PERIOD, RELAY_MULTIPLIER, 1e-7);
}

/* Without saltation the exponents are -0.1 twice. The error of a method of order 1 is about dt. */
Test(switches, every_solver_is_right_or_refused) {
    for (const Method *method = method_table; method < method_table + method_count; method++) {
        const char *job = string_format(
            scratch_arena, RELAY " --set x=3.19 --solver %s %s --transient 70 --time %.9f",
            method->name, method_is_adaptive(method) ? "" : "--dt 0.002", 10 * RELAY_PERIOD);
        if (method_memory(method) > 0) {
            refused("one-step solver", "lyapunov %s", job);
            refused("one-step solver", "period %s", job);
            continue;
        }
        const double tolerance = method->order == 1 ? 1e-2 : 1e-4;
        expect_cycle(computed("period %s --section y=0", job), RELAY_PERIOD, RELAY_MULTIPLIER,
                     tolerance);
        expect_all(computed("lyapunov %s", job), "exponents", 1e-2, VALUES(0, -0.1));
    }
}

/* Euler's orbit locks to its grid of steps after 5 turns, which is no period of the flow. */
Test(switches, a_cycle_that_locks_to_a_fixed_step_is_not_a_longer_one) {
    const Computed run =
        computed("period " RELAY
                 " --set x=3.19 --solver euler --dt 0.002 --transient 70 --time 63.14838834");
    cr_expect_leq(value_of(run, "period", 0), 1);
}

/* Computed independently, with saltation matrices. */
Test(switches, a_chaotic_relay_has_one_positive_exponent) {
    const Computed run =
        computed("lyapunov -e 'x'=y; y'=z; z'=-0.5*z-y-x+sign(x); init y=1' --time 30000");
    expect_all(run, "exponents", 5e-3, VALUES(0.163, 0, -0.663));
}

/* By SciPy, piece by piece. */
Test(switches, damping_that_switches_on_makes_a_cycle_attract) {
    expect_cycle(computed("period -e 'x'=y; y'=-x+0.1*y-0.5*y*heav(abs(x)-1); init x=1'"),
                 6.294826831, 0.366633656, 1e-7);
}

Test(switches, a_fixed_step_orbit_matches_a_plain_loop_bit_for_bit) {
    const Computed run = computed("orbit -e 'x'=y; y'=-x-sign(x); init x=1' --solver euler "
                                  "--dt 0.125 --time 25");
    const double *state = values_of(run, "state");
    cr_assert_eq(count_of(run, "t"), 201);
    double x = 1, y = 0;
    for (size_t i = 0; i <= 200; i++) {
        cr_expect(state[2 * i] == x && state[2 * i + 1] == y, "step %zu", i);
        const double force = -x - copysign(1, x);
        x += 0.125 * y, y += 0.125 * force;
    }
}

/* x = sin t is above 0.999999 for 2 acos(0.999999), a small part of one step. */
Test(switches, a_brief_visit_to_the_other_side_is_seen) {
    for (size_t i = 0; i < COUNT_OF(adaptive_solvers); i++)
        expect_last(computed("orbit -e 'x'=y; y'=-x; s'=heav(x-0.999999); init y=1' --time 3 "
                             "--rtol 1e-12 --solver %s",
                             adaptive_solvers[i]),
                    "state", 1e-7, VALUES(2 * acos(0.999999)));
}

/* y is the integral of the branch, as x falls from 1 to -1. */
Test(switches, a_branch_need_not_be_defined_beyond_its_switch) {
    const struct {
        const char *branch;
        double integral;
    } cases[] = {{"sqrt(max(x,0))", 2.0 / 3},
                 {"max(x,0)^1.5", 0.4},
                 {"sqrt(abs(x))", 4.0 / 3},
                 {"sqrt(x*heav(x))", 2.0 / 3},
                 {"if(x>0)then(x*ln(x))else(0)", -0.25},
                 {"asin(min(2*abs(x),1))", M_PI - 1}};
    for (size_t i = 0; i < COUNT_OF(cases); i++)
        for (size_t j = 0; j < COUNT_OF(adaptive_solvers); j++)
            expect_last(computed("orbit -e 'x'=-1; y'=%s; init x=1' --time 2 --solver %s",
                                 cases[i].branch, adaptive_solvers[j]),
                        "state", 1e-7, VALUES(cases[i].integral));
}

/* Torricelli's law: h = (1 - t/2)^2 until t = 2. */
Test(switches, a_tank_empties_and_stays_empty) {
    const Computed run = computed("orbit -e 'h'=-sqrt(max(h,0)); init h=1' --time 4 --dt 1");
    expect_all(run, "state", 1e-8, VALUES(1, 0.25, 0, 0, 0));
}

Test(switches, what_is_undefined_as_written_stays_undefined) {
    const char *const rules[] = {"sqrt(x)+heav(x-0.5)", "if(x<0)then(sqrt(x))else(1)",
                                 "heav(sqrt(x)-0.5)"};
    for (size_t i = 0; i < COUNT_OF(rules); i++)
        expect_stop(computed("orbit -e 'x'=-1; y'=%s; init x=1' --time 2", rules[i]),
                    POINT_UNDEFINED, FAILURE_UNDEFINED, 1, 1e-6);
    const char *const clipped[] = {"sqrt(max(x,-0.5))", "sqrt(min(x,0.5))"};
    for (size_t i = 0; i < COUNT_OF(clipped); i++)
        expect_all(computed("orbit -e 'x'=-1; y'=%s; init x=1' --time 1.1", clipped[i]), "status",
                   0, VALUES(POINT_UNDEFINED));
}

Test(switches, a_maximum_at_a_corner_counts_once_and_a_minimum_never) {
    const Computed run = computed("orbit " RELAY " --maxima x --transient 200 --time 63");
    cr_assert_eq(count_of(run, "time"), 10);
    for (size_t i = 0; i < 10; i++)
        EXPECT_NEAR(value_of(run, "state", 2 * i), RELAY_AMPLITUDE, 2e-8);
    const Computed tree = computed("bifurcation " RELAY " --maxima x --transient 200 --keep 3");
    expect_all(tree, "samples", 2e-8, VALUES(RELAY_AMPLITUDE, RELAY_AMPLITUDE, RELAY_AMPLITUDE));
    expect_all(computed("orbit -e 'x'=sign(cos(t))' --maxima x --time 15"), "time", 1e-9,
               VALUES(M_PI / 2, 5 * M_PI / 2, 9 * M_PI / 2));
}

Test(switches, a_plateau_is_one_maximum_and_a_terrace_is_none) {
    const char *trapezium = "-e 'x'=(mod(t,4)<1)-(mod(t,4)>2)*(mod(t,4)<3)'";
    expect_all(computed("orbit %s --maxima x --time 12", trapezium), "state", 1e-9,
               VALUES(1, 1, 1));
    const char *terraces = "-e 'x'=(mod(t,6)<1)+(mod(t,6)>2)*(mod(t,6)<3)-2*(mod(t,6)>5)'";
    expect_all(computed("orbit %s --maxima x --time 12", terraces), "state", 1e-9, VALUES(2, 2));
}

/* x'' = -sign(x) from rest at 0.5 passes 0 at t = 1, 3, 5... */
Test(switches, a_section_on_the_switch_has_each_crossing_once) {
    const char *job = "orbit -e 'x'=v; v'=-sign(x); init x=0.5' --section x=0 --time 8";
    for (size_t i = 0; i < COUNT_OF(adaptive_solvers); i++) {
        const char *solver = adaptive_solvers[i];
        expect_all(computed("%s --solver %s", job, solver), "time", 1e-9, VALUES(3, 7));
        expect_all(computed("%s --solver %s --direction both", job, solver), "time", 1e-9,
                   VALUES(1, 3, 5, 7));
    }
    expect_cycle(computed("period " RELAY " --section y=0"), RELAY_PERIOD, RELAY_MULTIPLIER, 1e-7);
}

/* Under a unit force, a quarter swing from x = 1 takes sqrt(2). The flow keeps area. */
Test(switches, a_level_may_have_a_multiple_root) {
    const char *const forces[] = {"sign(x^3)", "sign(x*abs(x))", "2*heav(3*x^5)-1",
                                  "1-2*atan2(0,x)/pi"};
    for (size_t i = 0; i < COUNT_OF(forces); i++) {
        expect_last(computed("orbit -e 'x'=v; v'=-(%s); init x=1' --time 400*sqrt(2)", forces[i]),
                    "state", 1e-7, VALUES(1, 0));
        expect_cycle(computed("period -e 'x'=v; v'=-(%s); init x=1'", forces[i]), 4 * sqrt(2), 1,
                     1e-4);
    }
}

Test(switches, a_very_steep_sigmoid_acts_as_its_switch) {
    const char *const forces[] = {"x/(abs(x)+1e-9)", "x/(1e-20+abs(x))", "tanh(1e12*x)",
                                  "x/sqrt(x^2+1e-24)"};
    for (size_t i = 0; i < COUNT_OF(forces); i++)
        expect_cycle(computed("period -e 'x'=v; v'=-%s; init x=1'", forces[i]), 4 * sqrt(2), 1,
                     1e-4);
}

/* Michaelis and Menten's rate with a tiny constant uses x up at t = 1. */
Test(switches, saturated_kinetics_stop_at_zero) {
    expect_last(computed("orbit -e 'x'=-x/(1e-12+x); init x=1' --time 3"), "state", 1e-11,
                VALUES(0));
}

Test(switches, orbit_warns_if_only_the_model_asks_for_blind_steps) {
    const char *model = "-e 'x'=heav(0.01-mod(t-1.02,12)); @ meth=rk4,dt=0.05'";
    expect_text(computed("orbit %s", model).err, "steps blindly");
    cr_expect_str_empty(computed("orbit %s --solver rk4", model).err);
}
