#include "dynamics/motion.h"
#include "lyapunov/behaviour.h"
#include "support/run.h"

#include <criterion/criterion.h>
#include <math.h>

TestSuite(stiff_work, .init = scratch_open, .fini = scratch_close);

/* One point of a flow, with the solver `auto`. */
static Block *flow_block(const char *text, double horizon) {
    static const Grid grid = {.points = 1};
    SystemSpec spec = {.grid = &grid,
                       .solver = {.rtol = 1e-9,
                                  .atol = 1e-12,
                                  .scales_atol = true,
                                  .horizon = horizon,
                                  .max_steps = 1e9,
                                  .section = NO_NODE},
                       .dt = horizon,
                       .bound = 1e12};
    Diagnostic diagnostic;
    ASSERT_OK(model_parse_inline(&spec.model, scratch_arena, text, NULL, &diagnostic));
    ASSERT_OK(method_find(&spec.solver.method, scratch_arena, "auto", &diagnostic));
    System *system = system_new(scratch_arena, spec, 0);
    kernels_build(system->kernels, ENGINE_INTERPRETED, 0, NULL);
    Block *block = block_new(scratch_arena, system);
    block_load(block, &grid, 0, 1);
    return block;
}

/* From t = 10 to 15, s decays at the rate 1e6, which would take 700,000 explicit steps. Then it
 * comes to rest where s / (K + s) is a half. */
Test(stiff_work, a_variable_that_has_died_away_costs_few_steps) {
    Block *block = flow_block("s' = -s/(1e-6 + s) + 0.5*heav(p - 15); p' = 1; init s=10", 20);
    motion_advance(block, 20);
    EXPECT_NEAR(block->state[0][0], 1e-6, 1e-14);
    cr_expect_lt(block->integrators[0]->attempts[0], 5000);
}

/* The rate is 1e6 throughout, and x = 1 / t allows a step in proportion to t. A trial that is kept
 * therefore ends the run in a number of steps that goes as ln t. */
Test(stiff_work, a_trial_is_kept_while_its_step_grows) {
    Block *block = flow_block("x' = -x^2; y' = 1e6*(x - y); init x=1e5, y=1e5", 1);
    Integrator *it = motion_begin(block, block->system->schemes);
    size_t trials = 0;
    for (double before = 0; motion_step(block, it, (Row){1}); before = it->stiff[0])
        trials += it->stiff[0] > before;
    EXPECT_NEAR(block->state[0][0], 1 / (1 + 1e-5), 1e-8);
    cr_expect_eq(trials, 1);
}

/* In both, an exponential of a curved argument shortens the steps of a series, which then never
 * meets its limit of stability. The values are from SciPy's LSODA, with rtol 1e-11 or less. */
Test(stiff_work, ignition_turns_to_the_stiff_method) {
    Block *block = flow_block("c' = -c*exp(25 - 17000/u); "
                              "u' = 1500*c*exp(25 - 17000/u) - 0.1*(u - 600); init c=1, u=600",
                              100);
    motion_advance(block, 100);
    EXPECT_NEAR(block->state[1][0], 600.07110435, 1e-6);
    cr_expect_lt(block->integrators[0]->attempts[0], 10000);
}

Test(stiff_work, the_slip_of_stiff_friction_turns_to_the_stiff_method) {
    Block *block = flow_block("w = v - k*abs(v)*z/(1 + 0.5*exp(-(v/0.001)^2)); x' = v; z' = w; "
                              "v' = 2*(0.1*t - x) - k*z - sqrt(k)*w - 0.4*v; par k=2e6",
                              30);
    motion_advance(block, 30);
    EXPECT_NEAR(block->state[0][0], 2.59944016, 1e-6);
    cr_expect_lt(block->integrators[0]->attempts[0], 10000);
}

/* ln x falls by 1.5e6 and has risen as much by t = 30. */
Test(stiff_work, long_steps_do_not_damp_a_population_that_returns) {
    const char *const solvers[] = {"auto", "radau"};
    for (size_t k = 0; k < COUNT_OF(solvers); k++) {
        const Computed run = computed("orbit -e 'dx/dt = 1e5*x*(1 - x)*(2*heav(p - 15) - 1); "
                                      "dp/dt = 1; init x=0.5' --time 40 --dt 40 --solver %s",
                                      solvers[k]);
        EXPECT_NEAR(value_of(run, "state", 2), 1, 1e-9);
        expect_text(run.err, "fell below the range of doubles");
    }
}

/* Telling that a cycle is regular takes thousands of samples, but only a few dozen turns. */
Test(stiff_work, samples_of_the_behaviour_force_no_steps) {
    Block *block = flow_block("x' = x*(1 - x^2 - y^2) - y; y' = y*(1 - x^2 - y^2) + x; "
                              "u' = 1e6*(x - u); init x=1, u=1",
                              400);
    const BehaviourCheck check = behaviour_check_new(scratch_arena, block);
    motion_advance(block, 10);
    const double before = block->integrators[0]->attempts[0];
    cr_expect_geq(behaviour_find(&check, 0, 100), BEHAVIOUR_RECURRENT);
    cr_expect_lt(block->integrators[0]->attempts[0] - before, 1000);
}

/* The spiral turns at the rate 1e4, and the curved exponent holds a series short of its limit. */
Test(stiff_work, a_fast_spiral_at_rest_costs_few_steps_beside_a_narrow_feature) {
    Block *block =
        flow_block("x' = 1e4*(y - 0.1*x); y' = 1e4*(1 - x - 0.1*y + exp(-50/(1 + y^2)))", 100);
    motion_advance(block, 100);
    EXPECT_NEAR(block->state[0][0], 1 / 1.01, 1e-8);
    cr_expect_lt(block->integrators[0]->attempts[0], 20000);
}
