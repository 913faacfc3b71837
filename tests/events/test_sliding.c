/* Orbits that a switch holds from both sides. */
#include "events/expect.h"

TestSuite(sliding, .init = scratch_open, .fini = scratch_close);

/* The orbit is a circle about x = -10 until v = 0, where the spring is weaker than friction. */
Test(sliding, dry_friction_stops_a_block_for_good) {
    for (size_t i = 0; i < COUNT_OF(adaptive_solvers); i++)
        expect_last(computed("orbit -e 'x'=v; v'=-x-10*sign(v); init v=5' --solver %s",
                             adaptive_solvers[i]),
                    "state", 1e-8, VALUES(sqrt(125) - 10, 0));
}

/* Each swing loses 2 of its amplitude: 7.5, -5.5, 3.5, -1.5, and then -0.5. */
Test(sliding, a_block_swings_until_friction_can_hold_it) {
    expect_last(computed("orbit -e 'x'=v; v'=-x-sign(v); init x=7.5' --time 20"), "state", 1e-7,
                VALUES(-0.5, 0));
}

/* The belt carries the block to x = 1, at t = 2. Then x = 1 + sin(t - 2) / 2. */
Test(sliding, a_block_on_a_belt_sticks_and_then_slips) {
    const char *const frictions[] = {"sign(0.5-v)", "1-2*heav(v-0.5)", "if(v<0.5)then(1)else(-1)",
                                     "(v<0.5)-(v>0.5)", "(0.5-v)/abs(v-0.5)"};
    for (size_t i = 0; i < COUNT_OF(frictions); i++)
        expect_last(
            computed("orbit -e 'x'=v; v'=%s-x; init v=0.5-1e-12' --time 3 --dt 1", frictions[i]),
            "state", 1e-8, VALUES(0.5, 0.5, 1, 0.5, 1 + sin(1) / 2, cos(1) / 2));
}

/* A force t pulls the lower block. Both rest until t = 3, and move as one until t = 5. */
Test(sliding, two_stacked_blocks_come_loose_in_turn) {
    for (size_t i = 0; i < COUNT_OF(adaptive_solvers); i++)
        expect_last(computed("orbit -e 'u'=t-3*sign(u)+sign(w-u); w'=-sign(w-u)' --time 7 --dt 1 "
                             "--solver %s",
                             adaptive_solvers[i]),
                    "state", 1e-8, VALUES(0, 0, 0, 0, 0.25, 0.25, 1, 1, 2.5, 2, 5, 3));
}

/* It slides along x = 0 at the speed 3/4, reaches y = 0 at t = 1, and slides along that at 1. */
Test(sliding, an_orbit_passes_from_one_switch_to_another) {
    expect_last(computed("orbit -e 'x'=3-4*heav(x)+5*heav(y); y'=-3+5*heav(x)-5*heav(y); "
                         "init y=-0.75' --time 2"),
                "state", 1e-9, VALUES(1, 0));
}

/* The radius comes down to 1 and stays there, while the angle turns at the rate 1. */
Test(sliding, an_orbit_keeps_to_a_curved_switch) {
    const char *model = "-e 'g=-sign(x^2+y^2-1); x'=g*x-y; y'=g*y+x; init x=2'";
    expect_last(computed("orbit %s --time 100", model), "state", 1e-7, VALUES(cos(100), sin(100)));
    expect_all(computed("lyapunov %s --time 100", model), "exponents", 1e-6, VALUES(0, -INFINITY));
    expect_cycle(computed("period %s", model), 2 * M_PI, 0, 1e-7);
}

/* On y = 0 the sign's mean is x / 2, so x' = -x + x / 4. */
Test(sliding, tangents_follow_the_sliding_flow) {
    expect_all(computed("lyapunov -e 'x'=-x+sign(y)/2; y'=x/2-sign(y); init x=1,y=1' --time 50"),
               "exponents", 1e-6, VALUES(-0.75, -INFINITY));
}

/* On x = y = 0 the mean of the product may be anything from -1 to 1. */
Test(sliding, two_switches_that_leave_the_flow_open_end_the_point) {
    const char *const analyses[] = {"orbit", "lyapunov"};
    for (size_t i = 0; i < COUNT_OF(analyses); i++) {
        const Computed run = computed(
            "%s -e 'x'=-sign(x); y'=-sign(y); z'=sign(x)*sign(y)-z; init x=1,y=2'", analyses[i]);
        expect_stop(run, POINT_SOLVER_FAILED, FAILURE_AMBIGUOUS, 2, 1e-9);
        expect_text(run.err, "Filippov");
    }
}

/* The twisting controller: each half turn is shorter by sqrt(1/3), and they add up to
 * (1 + 1/3) / (1 - sqrt(1/3)) from x = 1/2 at rest. */
Test(sliding, crossings_that_pile_up_end_the_point) {
    expect_stop(computed("orbit -e 'x'=v; v'=-2*sign(x)-sign(v); init x=0.5' --time 10"),
                POINT_SOLVER_FAILED, FAILURE_ZENO, 4.0 / 3 / (1 - sqrt(1.0 / 3)), 1e-6);
}

/* Below 1/2 the stock grows, and above it the harvest takes more than that. */
Test(sliding, a_rest_on_a_switch_is_stable_unless_it_grows_along_it) {
    const Computed run = computed(
        "period -e 'x'=x*(1-x)-h*x*heav(x-0.5); par h=1; init x=0.1' --sweep h=0.6:1.5:50");
    for (size_t i = 0; i < 50; i++)
        cr_expect_eq(value_of(run, "regime", i), REGIME_EQUILIBRIUM);
    expect_all(computed("period -e 'x'=0.1*x; y'=x-sign(y); init y=1'"), "status", 0,
               VALUES(POINT_COLLAPSED));
}
