/* Near a bifurcation an orbit may be far from its attractor even after a long run. Newton's method
 * finds the attractor all the same, and it is accepted if it is stable and the orbit closes in on
 * it at no less than half the rate that its multiplier or eigenvalue predicts. */
#include "period/search.h"

#include "base/elementary.h"

#include <math.h>

static void keep_stable(PeriodSearch *search) {
    const Cycles *cycles = search->cycles;
    for (size_t lane = 0; lane < search->block->lanes; lane++)
        if (cycles->outcome[lane] != CYCLE_SOLVED ||
            cycles_stability(cycles, lane, cycles->resolution[lane]) != STABILITY_STABLE)
            block_deselect(search->block, lane);
}

/* The period may be a multiple of the cycle's own, so it is found again from the cycle itself. */
static void find_least_cycle(PeriodSearch *search) {
    Block *block = search->block;
    Row gate;
    for (size_t lane = 0; lane < lanes_padded(block->lanes); lane++)
        gate[lane] = search->growth[1][lane] < NEUTRAL_GROWTH ? MAX_MISS : -1;
    probe_refine(search, gate, FAR_ITERATIONS);
    keep_stable(search);
    if (!block_is_running(block))
        return;
    block_restore(block, search->cycles->start);
    probe_closure(search, search->plan->longest, search->plan->setup.time);
    EACH_LANE(lane, block->lanes)
        gate[lane] = RECLOSED * search->resolution[lane];
    probe_refine(search, gate, NEAR_ITERATIONS);
    keep_stable(search);
}

/* The largest distance between returns a period apart, over a trace of twice the longest period.
 * Gives how many returns the trace took, which is 0 if they were too few. */
static void measure_residual(double *residual, double *returns, PeriodSearch *search, Row *scales) {
    const Block *block = search->block;
    const Trace *trace = search->trace;
    const size_t n = block->system->variables;
    trace_run(search->trace, 2 * search->plan->longest + 1, search->plan->setup.time);
    for (size_t lane = 0; lane < block->lanes; lane++) {
        const size_t period = (size_t)search->closure.period[lane], found = trace->found[lane];
        residual[lane] = 0;
        returns[lane] = block->active[lane] != 0 && found > period ? (double)found : 0;
        for (size_t cell = 0; returns[lane] != 0 && cell < (found - period) * n; cell++) {
            const double gap =
                wrapped_difference(trace->points[cell + period * n][lane],
                                   trace->points[cell][lane], block->angle_periods[cell % n][lane]);
            residual[lane] = greater(fabs(gap) / scales[cell % n][lane], residual[lane]);
        }
    }
}

void slow_find_cycles(PeriodSearch *search) {
    Block *block = search->block;
    Row early = {0}, late = {0}, gap = {0}, late_returns = {0}, closing_in = {0};
    block_trial_begin(search->trial, block, block->active);
    find_least_cycle(search);
    if (block_is_running(block)) {
        block_restore(block, search->trial->state);
        measure_residual(early, gap, search, search->cycles->scales);
        measure_residual(late, late_returns, search, search->cycles->scales);
        for (size_t lane = 0; lane < block->lanes; lane++) {
            if (gap[lane] == 0 || late_returns[lane] == 0)
                continue;
            const double shrinking =
                elementary_binary(ELEMENTARY_POW, fabs(search->cycles->multiplier[lane]),
                                  gap[lane] / search->closure.period[lane] / 2);
            closing_in[lane] =
                late[lane] <= greater(shrinking * early[lane], search->resolution[lane]);
        }
    }
    block_trial_end(search->trial, block);
    for (size_t lane = 0; lane < block->lanes; lane++)
        if (closing_in[lane] != 0)
            probe_accept(search, lane, early[lane]);
}

/* A drive may hold still for long enough to pass for a cycle, so a forced map's is watched for the
 * whole of --time, and withdrawn if it comes apart. */
void slow_watch_forced_cycles(PeriodSearch *search) {
    Block *block = search->block;
    Row residual = {0}, returns = {0}, periodic;
    for (size_t lane = 0; lane < block->lanes; lane++)
        periodic[lane] = search->period[lane] != 0;
    block_trial_begin(search->trial, block, periodic);
    rows_copy(&search->closure.period, &search->period, 1, block->lanes);
    block_restore(block, block->retired);
    const size_t traces = (size_t)search->plan->setup.time / search->plan->longest / 2 + 2;
    for (size_t trace = 0; trace < traces && block_is_running(block); trace++) {
        measure_residual(residual, returns, search, search->trace->scales);
        for (size_t lane = 0; lane < block->lanes; lane++) {
            if (search->period[lane] == 0 ||
                (returns[lane] != 0 && residual[lane] <= search->allowed_miss[lane]))
                continue;
            block_deselect(block, lane);
            search->period[lane] = 0;
            search->regime[lane] = REGIME_UNDECIDED;
            search->multiplier[lane] = NAN;
            search->growth[0][lane] = search->growth[1][lane] = 0;
        }
    }
    block_trial_end(search->trial, block);
}

/* How far the next trace strays from the equilibrium. */
static void measure_reach(double *reach, PeriodSearch *search) {
    const Block *block = search->block;
    Row below;
    trace_run(search->trace, 2 * search->plan->longest + 1, search->plan->setup.time / 4);
    block_distance(below, block, block->low, search->rest.point, search->rest.scales);
    block_distance(reach, block, block->high, search->rest.point, search->rest.scales);
    EACH_LANE(lane, block->lanes)
        reach[lane] = greater(below[lane], reach[lane]);
}

void slow_find_rest(PeriodSearch *search) {
    Block *block = search->block;
    Row selected, rates, early, late, gap, closing_in = {0};
    EACH_LANE(lane, block->lanes)
        selected[lane] = block->active[lane] * (search->growth[1][lane] < NEUTRAL_GROWTH);
    block_watch(block);
    rest_locate(selected, &search->rest);
    rest_growth_rates(rates, &search->rest, search->rest.point, selected);
    EACH_LANE(lane, block->lanes)
        selected[lane] *= rates[lane] < 0;
    block_trial_begin(search->trial, block, selected);
    if (block_is_running(block)) {
        measure_reach(early, search);
        EACH_LANE(lane, block->lanes)
            gap[lane] = block->time[lane] - search->trial->state.time[lane];
        measure_reach(late, search);
        for (size_t lane = 0; lane < block->lanes; lane++) {
            const double shrinking = elementary_unary(ELEMENTARY_EXP, rates[lane] * gap[lane] / 2);
            closing_in[lane] =
                block->active[lane] != 0 && gap[lane] > 0 &&
                late[lane] <= greater(shrinking * early[lane], search->resolution[lane]);
        }
    }
    block_trial_end(search->trial, block);
    for (size_t lane = 0; lane < block->lanes; lane++)
        if (closing_in[lane] != 0) {
            search->regime[lane] = REGIME_EQUILIBRIUM;
            block_retire(block, lane);
        }
}
