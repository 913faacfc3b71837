#include "dynamics/motion.h"

#include "dynamics/angle_reduction.h"
#include "dynamics/units.h"
#include "solver/events.h"

#include <math.h>
#include <string.h>

/* Steps between looks at the bound. The usual short periods divide it. */
enum { LEAP = 120 };

/* Operations between looks at whether to stop. */
#define WORK_BETWEEN_POLLS 1e4

/* A variable is escaping if the step keeps shrinking while it has grown a millionfold and is still
 * growing, or if it is at its peak and moves by this share within the resolution of time. */
#define BLOW_UP 1e6
#define STILL_GROWING 1.2
#define BLOW_UP_SHARE 1e-3

/* Steps in which a variable that starts at 0 shows its size, beyond one for each variable. */
enum { SIZING_STEPS = 4, MAX_SIZING_STEPS = 32 };

/* A count of steps that is within this share of a whole number is that number. */
#define WHOLE_SLACK 1e-12

double motion_whole_steps(double duration, double step) {
    return ceil(duration / step * (1 - WHOLE_SLACK));
}

size_t motion_step_count(const Block *block, double duration) {
    return (size_t)motion_whole_steps(duration, block->system->is_map ? 1 : block->dt[0]);
}

void motion_goal(double *until, const Block *block, double duration) {
    const bool fixed = system_has_fixed_step(block->system);
    for (size_t lane = 0; lane < lanes_padded(block->lanes); lane++)
        until[lane] = fixed ? fma(motion_whole_steps(duration, block->dt[lane]), block->dt[lane],
                                  block->time[lane])
                            : block->time[lane] + duration * block->time_unit[lane];
}

/* Marks the active lanes whose state is beyond the bound or NaN. */
LANE_KERNEL static bool find_strays(double *strays, const Block *block) {
    const double *bound = block->bound, *active = block->active;
    const size_t lanes = block->lanes;
    EACH_LANE(lane, lanes)
        strays[lane] = 0;
    for (size_t i = 0; i < block->system->variables; i++) {
        const double *state = block->state[i];
        EACH_LANE(lane, lanes) {
            const double before = strays[lane], own = active[lane];
            strays[lane] = fabs(state[lane]) <= bound[lane] ? before : own;
        }
    }
    return row_any(strays, lanes);
}

void motion_end_stray(Block *block, size_t lane, double time, const double *state, size_t stride) {
    bool overflowed = !block->system->can_be_undefined;
    for (size_t i = 0; i < block->system->variables; i++)
        overflowed |= fabs(state[i * stride]) > block->bound[lane];
    block_fail(block, lane, time, overflowed ? POINT_ESCAPED : POINT_UNDEFINED,
               overflowed ? FAILURE_OVERFLOW : FAILURE_UNDEFINED);
}

static void end_stray(Block *block, size_t lane) {
    motion_end_stray(block, lane, block->time[lane], &block->state[0][lane], LANES);
}

static bool has_blown_up(const Block *block, size_t lane, Failure failure) {
    if (!block->tolerances)
        return false;
    Integrator *integrator = block->integrators[0];
    integrator_stage(integrator, block->time, block->state);
    integrator_slope(integrator, block->spare);
    const double instant = events_time_slack(block->time[lane]);
    for (size_t i = 0; i < block->system->variables; i++) {
        const VariableTolerance *own = &block->tolerances->variables[i];
        const double size = fabs(block->state[i][lane]);
        const double speed = fabs(block->spare[i][lane]);
        if (failure == FAILURE_SLOWING
                ? own->peak[lane] > BLOW_UP * own->early[lane] &&
                      own->peak[lane] > STILL_GROWING * own->earlier_peak[lane]
                : size > own->peak[lane] / 2 && size > own->early[lane] &&
                      speed * instant > BLOW_UP_SHARE * size)
            return true;
    }
    return false;
}

static void end_failed(Block *block, size_t lane, Failure failure) {
    if (failure == FAILURE_UNDEFINED && !block->system->can_be_undefined)
        failure = FAILURE_TINY_STEP;
    if ((failure == FAILURE_TINY_STEP || failure == FAILURE_SLOWING) &&
        has_blown_up(block, lane, failure))
        block_fail(block, lane, block->time[lane], POINT_ESCAPED, failure);
    else if (failure != FAILURE_SLOWING)
        block_fail(block, lane, block->time[lane],
                   failure == FAILURE_UNDEFINED ? POINT_UNDEFINED : POINT_SOLVER_FAILED, failure);
}

Integrator *motion_begin(Block *block, const Scheme *scheme) {
    Integrator *integrator = block->integrators[scheme - block->system->schemes];
    if (integrator)
        integrator_resume(integrator);
    return integrator;
}

/* Widens the extent, and returns whether any lane has failed or may have strayed. */
LANE_KERNEL static bool watch_step(Block *block, const double *failure) {
    Row troubled;
    for (size_t first = 0; first < block->lanes; first += WIDEST_VECTOR) {
        const double *bound = block->bound + first, *active = block->active + first;
        double found[WIDEST_VECTOR];
        EACH_LANE(lane, WIDEST_VECTOR)
            found[lane] = failure[first + lane];
        for (size_t i = 0; i < block->system->variables; i++) {
            const double *state = block->state[i] + first;
            double *low = block->low[i] + first, *high = block->high[i] + first;
            EACH_LANE(lane, WIDEST_VECTOR) {
                const double value = state[lane], own = active[lane];
                found[lane] += fabs(value) <= bound[lane] ? 0 : own;
                low[lane] = lesser(value, low[lane]), high[lane] = greater(value, high[lane]);
            }
        }
        EACH_LANE(lane, WIDEST_VECTOR)
            troubled[first + lane] = found[lane];
    }
    return row_any(troubled, block->lanes);
}

static void end_troubled(Block *block, Integrator *integrator) {
    Row strays;
    find_strays(strays, block);
    for (size_t lane = 0; lane < block->lanes; lane++) {
        if (strays[lane] != 0 && integrator->step[lane] < events_time_slack(block->time[lane]))
            block_fail(block, lane, block->time[lane], POINT_ESCAPED, FAILURE_TINY_STEP);
        else if (strays[lane] != 0)
            end_stray(block, lane);
        else if (integrator->failure[lane] != 0 && block->active[lane] != 0)
            end_failed(block, lane, (Failure)integrator->failure[lane]);
        integrator->failure[lane] = FAILURE_NONE;
        integrator->moved[lane] *= block->active[lane];
    }
}

bool motion_step(Block *block, Integrator *integrator, const double *until) {
    block->unpolled_work += integrator->scheme->step_cost + 30;
    if (block->unpolled_work > WORK_BETWEEN_POLLS) {
        block->unpolled_work = 0;
        block_is_running(block);
    }
    if (block->system->spinning.count > 0)
        angles_reduce(block, integrator, until);
    if (!integrator_step(integrator, block->active, until))
        return false;
    if (watch_step(block, integrator->failure))
        end_troubled(block, integrator);
    if (integrator->events && integrator->events->kernels->reset)
        block_widen(block, integrator->start, 1); /* every step may end on the same threshold */
    return true;
}

void motion_reset_start(Block *block) {
    if (!block->system->events)
        return;
    Integrator *integrator = block->integrators[0];
    memcpy(integrator->trying, block->active, sizeof(Row));
    events_find_modes(integrator);
    for (size_t lane = 0; lane < block->lanes; lane++)
        if (integrator->failure[lane] != 0)
            end_failed(block, lane, (Failure)integrator->failure[lane]);
}

void motion_mark(Block *block) {
    block_save(block->marked, block);
}

LANE_KERNEL bool motion_find_returned(double *returned, const Block *block, Row *earlier) {
    const size_t lanes = block->lanes;
    const double *active = block->active;
    Row others;
    EACH_LANE(lane, lanes)
        returned[lane] = active[lane];
    for (size_t i = 0; i < block->system->variables; i++) {
        const double *state = block->state[i];
        EACH_LANE(lane, lanes) {
            const double now = state[lane], before = earlier[i][lane], own = returned[lane];
            returned[lane] =
                ((now == before) & (copysign(1, now) == copysign(1, before))) ? own : 0;
        }
    }
    EACH_LANE(lane, lanes)
        others[lane] = active[lane] - returned[lane];
    return !row_any(others, lanes);
}

/* The vectors before the first active lane and after the last need not move. */
static void run_active(const Block *block, const Kernel *kernel, Row *outputs, size_t steps) {
    size_t first = 0, end = block->lanes;
    while (end > 0 && block->active[end - 1] == 0)
        end--;
    while (first < end && block->active[first] == 0)
        first++;
    if (kernel)
        kernel_run_between(kernel, block->frame, outputs, steps, first, end);
}

/* A kernel that never reads the time does not keep it, so the time is set here in any case. */
LANE_KERNEL void motion_leap(Block *block, const Kernel *kernel, Row *outputs, size_t steps) {
    const size_t lanes = block->lanes;
    Row count;
    if (block->system->is_map) {
        EACH_LANE(lane, lanes)
            count[lane] = block->time[lane] + (double)steps;
        run_active(block, kernel, outputs, steps);
        EACH_LANE(lane, lanes)
            block->time[lane] = count[lane];
        return;
    }
    Row *clock = block->integrators[0]->clock;
    EACH_LANE(lane, lanes)
        count[lane] = clock[CLOCK_COUNT][lane] + (double)steps;
    run_active(block, kernel, outputs, steps);
    EACH_LANE(lane, lanes) {
        clock[CLOCK_COUNT][lane] = count[lane];
        block->time[lane] = fma(count[lane], clock[CLOCK_STEP][lane], clock[CLOCK_ORIGIN][lane]);
    }
}

void motion_rewind(Block *block, size_t steps) {
    if (!block->system->is_map)
        EACH_LANE(lane, block->lanes)
            block->integrators[0]->clock[CLOCK_COUNT][lane] -= (double)steps;
}

/* Only the first bad step tells overflow from a value that is undefined, so where both can happen
 * the steps are taken again one by one. The other lanes end where they were. */
static void replay(Block *block, const double *strays, size_t steps) {
    block_restore(block, block->marked);
    motion_rewind(block, steps);
    for (size_t step = 0; step < steps; step++) {
        motion_leap(block, block->system->schemes[0].step, NULL, 1);
        Row now;
        if (find_strays(now, block))
            for (size_t lane = 0; lane < block->lanes; lane++)
                if (now[lane] != 0 && strays[lane] != 0)
                    end_stray(block, lane);
    }
}

static void end_strays(Block *block, size_t steps) {
    Row strays;
    if (!find_strays(strays, block))
        return;
    if (block->system->can_be_undefined && steps > 1) {
        replay(block, strays, steps);
        return;
    }
    for (size_t lane = 0; lane < block->lanes; lane++)
        if (strays[lane] != 0)
            end_stray(block, lane);
}

void motion_check(Block *block, size_t steps) {
    end_strays(block, steps);
    angles_reduce(block, block->integrators[0], NULL);
}

void motion_advance_until(Block *block, const Scheme *scheme, const double *until) {
    Integrator *integrator = motion_begin(block, scheme);
    while (motion_step(block, integrator, until))
        continue;
}

/* A leap would pass over the whole life of a variable that rises from 0 and dies away. */
static void note_first_steps(Block *block) {
    const size_t n = block->system->variables;
    const size_t steps = n + SIZING_STEPS < MAX_SIZING_STEPS ? n + SIZING_STEPS : MAX_SIZING_STEPS;
    if (n == 1)
        return;
    motion_mark(block);
    for (size_t step = 0; step < steps; step++) {
        motion_leap(block, block->system->schemes[0].step, NULL, 1);
        units_note_state(block);
    }
    block_restore(block, block->marked);
    motion_rewind(block, steps);
}

void motion_advance(Block *block, double duration) {
    const Scheme *scheme = block->system->schemes;
    if (!system_leaps(block->system)) {
        Row until;
        motion_goal(until, block, duration);
        Integrator *integrator = motion_begin(block, scheme);
        while (motion_step(block, integrator, until))
            if (!block->tolerances)
                units_note_state(block);
        return;
    }
    motion_begin(block, scheme);
    note_first_steps(block);
    for (size_t left = motion_step_count(block, duration); left > 0 && block_is_running(block);) {
        const size_t steps = left < LEAP ? left : LEAP;
        motion_mark(block);
        motion_leap(block, scheme->step, NULL, steps);
        motion_check(block, steps);
        left -= steps;
        Row returned;
        if (left >= LEAP && system_repeats(block->system) &&
            motion_find_returned(returned, block, block->marked.values)) {
            motion_leap(block, NULL, NULL, left - left % LEAP);
            left %= LEAP;
        }
    }
    units_note_state(block);
}
