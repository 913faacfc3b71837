#include "orbit/sampler.h"

#include "dynamics/motion.h"

enum { RECORDED_STEPS = 64 };

OutputTimes orbit_output_times(const OrbitSampling *plan, double dt) {
    const Setup *setup = &plan->setup;
    const Method *method = setup->spec.solver.method;
    const double step = method && method_is_adaptive(method) ? plan->spacing : dt;
    return output_times_new(setup->spec.start + setup->transient, setup->time,
                            step * (double)plan->every);
}

static size_t recorded_width(const System *system) {
    return system->variables + system->turn_rows;
}

const Kernel *orbit_recorder(System *system) {
    if (!system->is_map)
        return NULL;
    const Model *model = system->spec.model;
    const size_t n = system->variables;
    Node *outputs = NEW(system->arena, Node, recorded_width(system));
    for (size_t i = 0; i < recorded_width(system); i++)
        outputs[i] = graph_input(model->graph,
                                 i < n ? model_state_slot(model) + i : system->turn_slot + i - n);
    return system_recorder(system, outputs, recorded_width(system));
}

OrbitSampler *orbit_sampler_new(Arena *arena, const OrbitSampling *plan, Block *block,
                                Visitor visitor) {
    const size_t n = block->system->variables;
    OrbitSampler *sampler = NEW(arena, OrbitSampler, 1);
    *sampler = (OrbitSampler){plan, block, visitor, .state = NEW(arena, double, n)};
    if (block->system->is_map) {
        sampler->recorded = NEW(arena, Row, RECORDED_STEPS * recorded_width(block->system));
    } else {
        sampler->returns = returns_new(arena, block);
        sampler->interpolant = interpolant_new(arena, block->integrators[0]);
        sampler->paths = path_lengths_new(arena, block);
    }
    return sampler;
}

static void show(const OrbitSampler *sampler, size_t lane, double time) {
    if (sampler->paths.block)
        path_lengths_add_point(&sampler->paths, lane, sampler->state);
    sampler->visitor.visit(sampler->visitor.context, lane, time, sampler->state);
}

static void show_present(const OrbitSampler *sampler, size_t lane) {
    const Block *block = sampler->block;
    lane_gather(sampler->state, block->state, block->system->variables, lane);
    show(sampler, lane, block->time[lane]);
}

/* Shows one lane's recorded steps, up to the first that is out of bounds. `done` came
 * before them. The block's counts of turns follow the step that is shown. */
static void show_recorded(const OrbitSampler *sampler, size_t lane, size_t done, size_t steps,
                          size_t total) {
    Block *block = sampler->block;
    const size_t n = block->system->variables, every = sampler->plan->every;
    const double first = block->time[lane] - (double)steps;
    for (size_t step = 1, phase = done % every; step <= steps; step++) {
        bool bounded = true;
        Row *recorded = sampler->recorded + (step - 1) * recorded_width(block->system);
        lane_gather(sampler->state, recorded, n, lane);
        for (size_t i = 0; i < block->system->turn_rows; i++)
            block->turns[i][lane] = recorded[n + i][lane];
        for (size_t i = 0; i < n; i++)
            bounded &= fabs(sampler->state[i]) <= block->bound[lane];
        if (!bounded) {
            motion_end_stray(block, lane, first + (double)step, sampler->state, 1);
            return;
        }
        phase = phase + 1 == every ? 0 : phase + 1;
        if (phase == 0 || done + step == total)
            show(sampler, lane, first + (double)step);
    }
}

static void sample_map(const OrbitSampler *sampler) {
    Block *block = sampler->block;
    const size_t total = (size_t)sampler->plan->setup.time;
    for (size_t done = 0; done < total && block_is_running(block); done += RECORDED_STEPS) {
        const size_t steps = total - done < RECORDED_STEPS ? total - done : RECORDED_STEPS;
        motion_leap(block, sampler->plan->recorder, sampler->recorded, steps);
        for (size_t lane = 0; lane < block->lanes; lane++)
            if (block->active[lane] != 0)
                show_recorded(sampler, lane, done, steps, total);
    }
}

static bool take_step(const OrbitSampler *sampler, Integrator *integrator, const double *until) {
    const bool stepped = motion_step(sampler->block, integrator, until);
    if (stepped)
        path_lengths_add_step(&sampler->paths, integrator);
    return stepped;
}

static void sample_fixed_steps(OrbitSampler *sampler, const double *until) {
    Block *block = sampler->block;
    Integrator *integrator = motion_begin(block, block->system->schemes);
    while (take_step(sampler, integrator, until))
        for (size_t lane = 0; lane < block->lanes; lane++)
            if (integrator->moved[lane] != 0 && integrator->off_grid[lane] == 0 &&
                (++sampler->seen[lane] == sampler->plan->every ||
                 block->time[lane] == until[lane])) {
                sampler->seen[lane] = 0;
                show_present(sampler, lane);
            }
}

/* The solver takes its own steps, and the points come from its dense output. */
static void sample_adaptive(OrbitSampler *sampler, const double *until) {
    Block *block = sampler->block;
    const OutputTimes table = orbit_output_times(sampler->plan, 0);
    Integrator *it = motion_begin(block, block->system->schemes);
    while (take_step(sampler, it, until)) {
        bool fitted = false;
        for (size_t lane = 0; lane < block->lanes; lane++)
            while (it->moved[lane] != 0 && sampler->seen[lane] + 1 < table.count &&
                   output_times_at(&table, sampler->seen[lane] + 1) <= block->time[lane]) {
                const double time = output_times_at(&table, ++sampler->seen[lane]);
                if (!fitted)
                    interpolant_fit(&sampler->interpolant);
                fitted = true;
                interpolant_lane(sampler->state, &sampler->interpolant, lane,
                                 (time - it->start_time[lane]) / it->step[lane]);
                show(sampler, lane, time);
                if (sampler->seen[lane] % 65536 == 0 && !block_is_running(block))
                    return;
            }
    }
}

static bool show_return(void *context, size_t lane, double time, const double *state) {
    OrbitSampler *sampler = context;
    if (sampler->seen[lane]++ % sampler->plan->every == 0)
        sampler->visitor.visit(sampler->visitor.context, lane, time, state);
    return true;
}

static void sample_returns(OrbitSampler *sampler) {
    Block *block = sampler->block;
    returns_begin(&sampler->returns);
    returns_follow(&sampler->returns, sampler->plan->setup.time,
                   (Visitor){show_return, .context = sampler});
    for (size_t lane = 0; lane < block->lanes; lane++)
        if (block->active[lane] != 0 && sampler->seen[lane] == 0)
            block_set_status(block, lane, POINT_NO_CROSSING);
}

void orbit_sampler_run(OrbitSampler *sampler) {
    Block *block = sampler->block;
    const System *system = block->system;
    const OutputTimes table = orbit_output_times(sampler->plan, system->spec.dt);
    Row until;
    for (size_t lane = 0; lane < block->lanes; lane++)
        sampler->seen[lane] = 0;
    motion_reset_start(block);
    row_fill(until, table.first);
    if (system->is_map)
        motion_advance(block, sampler->plan->setup.transient);
    else
        motion_advance_until(block, system->schemes, until);
    if (system->spec.sampling.kind != SAMPLING_NONE) {
        sample_returns(sampler);
        return;
    }
    if (!system->is_map)
        path_lengths_begin(&sampler->paths);
    for (size_t lane = 0; lane < block->lanes; lane++)
        if (block->active[lane] != 0)
            show_present(sampler, lane);
    row_fill(until, table.last);
    if (system->is_map)
        sample_map(sampler);
    else if (system_has_fixed_step(system))
        sample_fixed_steps(sampler, until);
    else
        sample_adaptive(sampler, until);
}
