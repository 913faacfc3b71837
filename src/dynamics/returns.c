#include "dynamics/returns.h"

#include "dynamics/motion.h"

#include <math.h>

Returns returns_new(Arena *arena, Block *block) {
    return (Returns){block,
                     system_has_free_period(block->system) ? crossings_new(arena, block) : NULL,
                     NEW(arena, double, block->system->variables)};
}

void returns_begin(const Returns *returns) {
    motion_begin(returns->block, returns->block->system->schemes);
    if (returns->crossings)
        crossings_begin(returns->crossings);
}

static bool visit_state(const Returns *returns, size_t lane, Visitor visitor) {
    const Block *block = returns->block;
    lane_gather(returns->state, block->state, block->system->variables, lane);
    return visitor.visit(visitor.context, lane, block->time[lane], returns->state);
}

static bool visit_crossings(const Returns *returns, size_t lane, Visitor visitor) {
    const Integrator *it = returns->block->integrators[0];
    double fractions[MAX_BERNSTEIN_DEGREE];
    const size_t count = crossings_locate(fractions, returns->crossings, lane);
    for (size_t i = 0; i < count; i++) {
        interpolant_lane(returns->state, &returns->crossings->interpolant, lane, fractions[i]);
        const double time = fma(fractions[i], it->step[lane], it->start_time[lane]);
        if (!visitor.visit(visitor.context, lane, time, returns->state))
            return false;
    }
    return true;
}

/* Flashes are at whole periods from the start. Gives the present time if the next is too late. */
static double next_flash(const Block *block, size_t lane, double latest) {
    const double start = block->system->spec.start, period = block->strobe_period[lane];
    const double slack = 1e-6, now = block->time[lane];
    const double flash = fma(floor((now - start) / period + slack) + 1, period, start);
    return flash <= latest + slack * period ? flash : now;
}

static void follow_strobe(const Returns *returns, double duration, Visitor visitor) {
    Block *block = returns->block;
    Integrator *integrator = block->integrators[0];
    Row latest = {0}, until = {0};
    for (size_t lane = 0; lane < block->lanes; lane++) {
        latest[lane] = block->time[lane] + duration;
        until[lane] = next_flash(block, lane, latest[lane]);
    }
    while (motion_step(block, integrator, until))
        for (size_t lane = 0; lane < block->lanes; lane++)
            if (block->time[lane] == until[lane] && integrator->moved[lane] != 0 &&
                visit_state(returns, lane, visitor))
                until[lane] = next_flash(block, lane, latest[lane]);
}

void returns_follow(const Returns *returns, double duration, Visitor visitor) {
    Block *block = returns->block;
    if (block->system->spec.sampling.kind == SAMPLING_STROBE) {
        follow_strobe(returns, duration, visitor);
        return;
    }
    Integrator *integrator = block->integrators[0];
    Crossings *crossings = returns->crossings;
    const double *due = crossings ? crossings->candidates : integrator->moved;
    Row until;
    motion_goal(until, block, duration);
    while (motion_step(block, integrator, until)) {
        if (crossings && !crossings_scan(crossings))
            continue;
        for (size_t lane = 0; lane < block->lanes; lane++)
            if (due[lane] != 0 &&
                !(crossings ? visit_crossings : visit_state)(returns, lane, visitor))
                until[lane] = block->time[lane];
    }
}
