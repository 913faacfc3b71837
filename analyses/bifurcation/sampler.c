#include "bifurcation/sampler.h"

#include "dynamics/motion.h"

/* The usual periods divide a round. */
enum { RECORDED_STEPS = 120, ROUND_STEPS = 3360 };

enum { REPEATS_BETWEEN_POLLS = 65536 };

SamplerPlan sampler_plan(System *system, Node observable, Durations durations) {
    const Model *model = system->spec.model;
    observable = system_unreduced(system, observable);
    const Formula formula = formula_new(system->arena, model->graph, &observable, 1);
    return (SamplerPlan){system->is_map ? system_recorder(system, &observable, 1) : NULL, formula,
                         !system_repeats(system) ||
                             formula_reads(&formula, model_time_slot(model), 1),
                         formula_reads(&formula, model_interval_slot(model), 1), durations};
}

Sampler *sampler_new(Arena *arena, Block *block, const SamplerPlan *plan, Receiver receiver) {
    Sampler *sampler = NEW(arena, Sampler, 1);
    *sampler =
        (Sampler){block, plan, receiver, .observer = observer_new(arena, block, &plan->observable)};
    sampler->pace = pace_new(arena, block, plan->durations);
    sampler->earlier = NEW(arena, Row, block->system->variables);
    if (plan->recorder)
        sampler->recorded = NEW(arena, Row, RECORDED_STEPS);
    else
        sampler->returns = returns_new(arena, block);
    if (block->tolerances && !plan->reads_time && system_has_free_period(block->system))
        sampler->orbits = closed_orbits_new(arena, block->system->variables);
    return sampler;
}

void sampler_begin(Sampler *sampler) {
    pace_discard_transient(sampler->pace, 0);
    if (!sampler->plan->recorder)
        returns_begin(&sampler->returns);
    for (size_t lane = 0; sampler->orbits && lane < LANES; lane++)
        closed_orbit_clear(&sampler->orbits[lane]);
}

static bool pass_on(void *context, size_t lane, double time, const double *state) {
    const Sampler *sampler = context;
    Block *block = sampler->block;
    if (sampler->plan->reads_interval && isnan(state[block->system->variables]))
        return true;
    const double value = *observer_evaluate(&sampler->observer, lane, time, state);
    sampler->receiver.take(sampler->receiver.context, lane, value);
    if (sampler->orbits)
        closed_orbit_add(&sampler->orbits[lane], block, lane, time, state, value,
                         sampler->plan->durations.time * block->time_unit[lane]);
    if (!sampler_has_closed(sampler, lane))
        return true;
    block_retire(block, lane);
    return false;
}

static void record(Sampler *sampler, size_t steps, uint32_t weight) {
    Block *block = sampler->block;
    for (size_t left = steps; left > 0 && block_is_running(block);) {
        const size_t run = left < RECORDED_STEPS ? left : RECORDED_STEPS;
        motion_mark(block);
        motion_leap(block, sampler->plan->recorder, sampler->recorded, run);
        motion_check(block, run);
        sampler->receiver.take_rows(sampler->receiver.context, sampler->recorded, run, weight);
        left -= run;
    }
}

/* Once every lane is back where it was a round ago, one more round stands for all the rest. */
static void sample_map(Sampler *sampler, size_t steps) {
    Block *block = sampler->block;
    for (; steps >= ROUND_STEPS && block_is_running(block); steps -= ROUND_STEPS) {
        Row returned;
        rows_copy(sampler->earlier, block->state, block->system->variables, block->lanes);
        record(sampler, ROUND_STEPS, 1);
        const size_t rounds = steps / ROUND_STEPS - 1;
        if (rounds > 1 && !sampler->plan->reads_time &&
            motion_find_returned(returned, block, sampler->earlier)) {
            record(sampler, ROUND_STEPS, (uint32_t)rounds);
            motion_leap(block, NULL, NULL, (rounds - 1) * ROUND_STEPS);
            steps -= rounds * ROUND_STEPS;
        }
    }
    record(sampler, steps, 1);
}

/* A closed orbit sits out the run, and then has its returns repeated up to the run's end. */
static void sample_flow(Sampler *sampler, double duration) {
    Block *block = sampler->block;
    Row until;
    motion_goal(until, block, duration);
    for (size_t lane = 0; lane < block->lanes; lane++)
        if (sampler_has_closed(sampler, lane))
            block_retire(block, lane);
    returns_follow(&sampler->returns, duration, (Visitor){pass_on, .context = sampler});
    for (size_t lane = 0; lane < block->lanes; lane++) {
        if (!sampler_has_closed(sampler, lane))
            continue;
        block_resume(block, lane);
        block->time[lane] = until[lane];
        ClosedOrbit *orbit = &sampler->orbits[lane];
        for (double value; closed_orbit_next(orbit, &value, until[lane]);) {
            sampler->receiver.take(sampler->receiver.context, lane, value);
            if (orbit->repeated % REPEATS_BETWEEN_POLLS == 0 && !block_is_running(block))
                return;
        }
    }
}

void sampler_run(Sampler *sampler, double duration) {
    if (sampler->plan->recorder)
        sample_map(sampler, (size_t)duration);
    else
        sample_flow(sampler, duration);
}

void sampler_run_every_step(Sampler *sampler, size_t steps) {
    record(sampler, steps, 1);
}

double sampler_present_value(const Sampler *sampler, size_t lane) {
    const Block *block = sampler->block;
    lane_gather(sampler->returns.state, block->state, block->system->variables, lane);
    sampler->returns.state[block->system->variables] = NAN;
    return *observer_evaluate(&sampler->observer, lane, block->time[lane], sampler->returns.state);
}
