#include "bifurcation/sampler.h"

#include "dynamics/motion.h"

enum { RECORDED_STEPS = 128 };

SamplerPlan sampler_plan(System *system, Node observable) {
    return (SamplerPlan){system->is_map ? system_recorder(system, &observable, 1) : NULL,
                         formula_new(system->arena, system->spec.model->graph, &observable, 1)};
}

Sampler *sampler_new(Arena *arena, Block *block, const SamplerPlan *plan, Receiver receiver) {
    Sampler *sampler = NEW(arena, Sampler, 1);
    *sampler =
        (Sampler){block, plan, receiver, .observer = observer_new(arena, block, &plan->observable)};
    if (plan->recorder)
        sampler->recorded = NEW(arena, Row, RECORDED_STEPS);
    else
        sampler->returns = returns_new(arena, block);
    return sampler;
}

void sampler_begin(Sampler *sampler, double transient) {
    motion_advance(sampler->block, transient);
    if (!sampler->plan->recorder)
        returns_begin(&sampler->returns);
}

static bool pass_on(void *context, size_t lane, double time, const double *state) {
    const Sampler *sampler = context;
    sampler->receiver.take(sampler->receiver.context, lane,
                           *observer_evaluate(&sampler->observer, lane, time, state));
    return true;
}

void sampler_run(Sampler *sampler, double duration) {
    Block *block = sampler->block;
    if (!sampler->plan->recorder) {
        returns_follow(&sampler->returns, duration, (Visitor){pass_on, sampler});
        return;
    }
    for (size_t left = (size_t)duration; left > 0 && block_is_running(block);) {
        const size_t steps = left < RECORDED_STEPS ? left : RECORDED_STEPS;
        motion_mark(block);
        motion_leap(block, sampler->plan->recorder, sampler->recorded, steps);
        motion_check(block, steps);
        sampler->receiver.take_rows(sampler->receiver.context, sampler->recorded, steps);
        left -= steps;
    }
}

double sampler_present_value(const Sampler *sampler, size_t lane) {
    const Block *block = sampler->block;
    lane_gather(sampler->returns.state, block->state, block->system->variables, lane);
    return *observer_evaluate(&sampler->observer, lane, block->time[lane], sampler->returns.state);
}
