#include "orbit/travel.h"

#include "dynamics/motion.h"

enum { RECORDED_STEPS = 64 };

Timetable travel_timetable(const TravelPlan *plan, double dt) {
    const Setup *setup = &plan->setup;
    const Method *method = setup->spec.solver.method;
    const double step = method && method_is_adaptive(method) ? plan->spacing : dt;
    return timetable_new(setup->spec.start + setup->transient, setup->time,
                         step * (double)plan->every);
}

Traveller *traveller_new(Arena *arena, const TravelPlan *plan, Block *block, Visitor visitor) {
    const size_t n = block->system->variables;
    Traveller *traveller = NEW(arena, Traveller, 1);
    *traveller = (Traveller){plan, block, visitor, .state = NEW(arena, double, n)};
    if (block->system->is_map) {
        traveller->recorded = NEW(arena, Row, RECORDED_STEPS * n);
    } else {
        traveller->returns = returns_new(arena, block);
        traveller->interpolant = interpolant_new(arena, block->integrators[0]);
    }
    return traveller;
}

static void show(const Traveller *traveller, size_t lane, double time) {
    traveller->visitor.visit(traveller->visitor.context, lane, time, traveller->state);
}

static void show_present(const Traveller *traveller, size_t lane) {
    const Block *block = traveller->block;
    lane_gather(traveller->state, block->state, block->system->variables, lane);
    show(traveller, lane, block->time[lane]);
}

/* Shows one lane's recorded steps, up to the first that is out of bounds. `done` came
 * before them. */
static void show_recorded(const Traveller *traveller, size_t lane, size_t done, size_t steps,
                          size_t total) {
    Block *block = traveller->block;
    const size_t n = block->system->variables, every = traveller->plan->every;
    const double first = block->time[lane] - (double)steps;
    for (size_t step = 1, phase = done % every; step <= steps; step++) {
        bool bounded = true;
        lane_gather(traveller->state, traveller->recorded + (step - 1) * n, n, lane);
        for (size_t i = 0; i < n; i++)
            bounded &= fabs(traveller->state[i]) <= block->system->spec.bound;
        if (!bounded) {
            motion_end_stray(block, lane, traveller->state, 1);
            block->fates.stop_time[lane] = first + (double)step;
            return;
        }
        phase = phase + 1 == every ? 0 : phase + 1;
        if (phase == 0 || done + step == total)
            show(traveller, lane, first + (double)step);
    }
}

static void travel_map(const Traveller *traveller) {
    Block *block = traveller->block;
    const size_t total = (size_t)traveller->plan->setup.time;
    for (size_t done = 0; done < total && block_is_running(block); done += RECORDED_STEPS) {
        const size_t steps = total - done < RECORDED_STEPS ? total - done : RECORDED_STEPS;
        motion_leap(block, traveller->plan->recorder, traveller->recorded, steps);
        for (size_t lane = 0; lane < block->lanes; lane++)
            if (block->fates.active[lane] != 0)
                show_recorded(traveller, lane, done, steps, total);
    }
}

static void travel_fixed_steps(Traveller *traveller, const double *until) {
    Block *block = traveller->block;
    Integrator *integrator = motion_begin(block, block->system->schemes);
    while (motion_step(block, integrator, until))
        for (size_t lane = 0; lane < block->lanes; lane++)
            if (integrator->moved[lane] != 0 &&
                (++traveller->seen[lane] == traveller->plan->every ||
                 block->time[lane] == until[lane])) {
                traveller->seen[lane] = 0;
                show_present(traveller, lane);
            }
}

/* The solver takes its own steps, and the points come from its dense output. */
static void travel_adaptive(Traveller *traveller, const double *until) {
    Block *block = traveller->block;
    const Timetable table = travel_timetable(traveller->plan, 0);
    Integrator *it = motion_begin(block, block->system->schemes);
    while (motion_step(block, it, until)) {
        bool fitted = false;
        for (size_t lane = 0; lane < block->lanes; lane++)
            while (it->moved[lane] != 0 && traveller->seen[lane] + 1 < table.count &&
                   timetable_at(&table, traveller->seen[lane] + 1) <= block->time[lane]) {
                const double time = timetable_at(&table, ++traveller->seen[lane]);
                if (!fitted)
                    interpolant_fit(&traveller->interpolant);
                fitted = true;
                interpolant_lane(traveller->state, &traveller->interpolant, lane,
                                 (time - it->start_time[lane]) / it->step[lane]);
                show(traveller, lane, time);
                if (traveller->seen[lane] % 65536 == 0 && !block_is_running(block))
                    return;
            }
    }
}

static bool show_return(void *context, size_t lane, double time, const double *state) {
    Traveller *traveller = context;
    if (traveller->seen[lane]++ % traveller->plan->every == 0)
        traveller->visitor.visit(traveller->visitor.context, lane, time, state);
    return true;
}

static void travel_returns(Traveller *traveller) {
    Block *block = traveller->block;
    returns_begin(&traveller->returns);
    returns_follow(&traveller->returns, traveller->plan->setup.time,
                   (Visitor){show_return, traveller});
    for (size_t lane = 0; lane < block->lanes; lane++)
        if (block->fates.active[lane] != 0 && traveller->seen[lane] == 0)
            block->fates.status[lane] = POINT_NO_CROSSING;
}

void traveller_run(Traveller *traveller) {
    Block *block = traveller->block;
    const System *system = block->system;
    const Timetable table = travel_timetable(traveller->plan, system->spec.dt);
    Row until;
    for (size_t lane = 0; lane < block->lanes; lane++)
        traveller->seen[lane] = 0;
    row_fill(until, table.first);
    if (system->is_map)
        motion_advance(block, traveller->plan->setup.transient);
    else
        motion_advance_until(block, until);
    if (system->spec.sampling.kind != SAMPLING_NONE) {
        travel_returns(traveller);
        return;
    }
    for (size_t lane = 0; lane < block->lanes; lane++)
        if (block->fates.active[lane] != 0)
            show_present(traveller, lane);
    row_fill(until, table.last);
    if (system->is_map)
        travel_map(traveller);
    else if (system_has_fixed_step(system))
        travel_fixed_steps(traveller, until);
    else
        travel_adaptive(traveller, until);
}
