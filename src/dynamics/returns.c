#include "dynamics/returns.h"

#include "dynamics/motion.h"
#include "solver/events.h"

#include <math.h>

/* A time within this share of a period of a flash is at that flash. */
#define FLASH_SLACK 1e-6

Returns returns_new(Arena *arena, Block *block) {
    return (Returns){
        block, block->system->spec.sampling.subject ? crossings_new(arena, block) : NULL,
        NEW(arena, double, block->system->variables + 1), .last_time = NEW(arena, double, LANES)};
}

void returns_begin(const Returns *returns) {
    motion_begin(returns->block, returns->block->system->schemes);
    row_fill(returns->last_time, NAN);
    if (returns->crossings)
        crossings_begin(returns->crossings);
}

static bool visit(const Returns *returns, size_t lane, double time, Visitor visitor) {
    returns->state[returns->block->system->variables] = time - returns->last_time[lane];
    returns->last_time[lane] = time;
    return visitor.visit(visitor.context, lane, time, returns->state);
}

static bool visit_state(const Returns *returns, size_t lane, Visitor visitor) {
    const Block *block = returns->block;
    lane_gather(returns->state, block->state, block->system->variables, lane);
    return visit(returns, lane, block->time[lane], visitor);
}

static bool visit_step_start(Returns *returns, size_t lane, bool before_jump, Visitor visitor) {
    const Integrator *it = returns->block->integrators[0];
    lane_gather(returns->state,
                before_jump && it->events->jumped[lane] != 0 ? it->events->before_jump : it->start,
                it->scheme->variables, lane);
    returns->at_switch = it->events->passed[lane] != 0;
    return visit(returns, lane, it->start_time[lane], visitor);
}

static bool visit_crossings(Returns *returns, size_t lane, Visitor visitor) {
    const Integrator *it = returns->block->integrators[0];
    const CornerMaximum corner = returns->crossings->corner[lane];
    if (corner != CORNER_NONE &&
        !visit_step_start(returns, lane, corner == CORNER_BEFORE_JUMP || returns->before_jumps,
                          visitor))
        return false;
    double fractions[MAX_BERNSTEIN_DEGREE];
    const size_t count = crossings_locate(fractions, returns->crossings, lane);
    for (size_t i = 0; i < count; i++) {
        interpolant_lane(returns->state, &returns->crossings->interpolant, lane, fractions[i]);
        returns->at_switch =
            fractions[i] == 1 && it->events && it->events->modes[0][lane] == PHASE_PENDING;
        if (!visit(returns, lane, fma(fractions[i], it->step[lane], it->start_time[lane]), visitor))
            return false;
    }
    return true;
}

static bool take_step(Block *block, const double *until, Visitor visitor) {
    const bool stepped = motion_step(block, block->integrators[0], until);
    if (stepped && visitor.after_step)
        visitor.after_step(visitor.context);
    return stepped;
}

/* Flashes are at whole periods from the start. Gives the present time if the next is too late. */
static double next_flash(const Block *block, size_t lane, double latest) {
    const double start = block->system->spec.start, period = block->strobe_period[lane];
    const double now = block->time[lane];
    const double flash = fma(floor((now - start) / period + FLASH_SLACK) + 1, period, start);
    return flash <= latest + FLASH_SLACK * period ? flash : now;
}

static void follow_strobe(const Returns *returns, double duration, Visitor visitor) {
    Block *block = returns->block;
    Integrator *integrator = block->integrators[0];
    Row latest = {0}, until = {0};
    for (size_t lane = 0; lane < block->lanes; lane++) {
        latest[lane] = block->time[lane] + duration * block->time_unit[lane];
        until[lane] = next_flash(block, lane, latest[lane]);
    }
    while (take_step(block, until, visitor))
        for (size_t lane = 0; lane < block->lanes; lane++)
            if (block->time[lane] == until[lane] && integrator->moved[lane] != 0 &&
                visit_state(returns, lane, visitor))
                until[lane] = next_flash(block, lane, latest[lane]);
}

void returns_follow(Returns *returns, double duration, Visitor visitor) {
    Block *block = returns->block;
    if (block->system->spec.sampling.kind == SAMPLING_STROBE) {
        follow_strobe(returns, duration, visitor);
        return;
    }
    const Integrator *it = block->integrators[0];
    const bool at_resets = block->system->spec.sampling.kind == SAMPLING_RESETS;
    Crossings *crossings = returns->crossings;
    const double *due = crossings ? crossings->candidates : it->moved;
    Row until;
    motion_goal(until, block, duration);
    while (take_step(block, until, visitor)) {
        if (crossings)
            crossings_scan(crossings);
        for (uint64_t left = row_bits(due, block->lanes); left != 0;) {
            const size_t lane = bits_take_lane(&left);
            const bool goes_on =
                crossings   ? visit_crossings(returns, lane, visitor)
                : at_resets ? it->events->jumped[lane] == 0 ||
                                  visit_step_start(returns, lane, true, visitor)
                            : it->off_grid[lane] != 0 || visit_state(returns, lane, visitor);
            if (!goes_on)
                until[lane] = block->time[lane];
        }
    }
}
