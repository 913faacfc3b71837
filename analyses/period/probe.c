#include "period/search.h"

#include <math.h>
#include <string.h>

/* A fixed-step solver meets a section at a different part of its step on each turn, which scatters
 * the returns by about the error of one step: (20 dt / turn)^(order + 1) / 10, at most to the 4th
 * power, which is the interpolant's. A spike counts as a turn of the least time that crosses it. */
static double scatter_of_fixed_steps(const PeriodSearch *search, size_t lane) {
    const Trace *trace = search->trace;
    const size_t found = trace->found[lane];
    if (found < 2)
        return MIN_FIXED_RESOLUTION;
    const Block *block = search->block;
    double turn = (trace->times[found - 1][lane] - trace->times[0][lane]) / (double)(found - 1);
    for (size_t i = 0; search->allows_for_spikes && i < block->system->variables; i++)
        turn = lesser(block->dt[lane] * (block->high[i][lane] - block->low[i][lane]) /
                          trace->longest_moves[i][lane],
                      turn);
    const int order = search->block->system->spec.solver.method->order;
    double scatter = 0.1;
    for (int power = 0; power <= order && power < 4; power++)
        scatter *= 20 * search->block->dt[lane] / turn;
    return lesser(greater(scatter, MIN_FIXED_RESOLUTION), MAX_RESOLUTION);
}

static double adaptive_resolution(const System *system) {
    return lesser(RESOLUTION_PER_RTOL * system->spec.solver.rtol + MAP_RESOLUTION, MAX_RESOLUTION);
}

static void find_resolution(PeriodSearch *search) {
    const System *system = search->block->system;
    const bool adaptive = system->tolerances != NULL;
    row_fill(search->resolution, adaptive ? adaptive_resolution(system) : MAP_RESOLUTION);
    for (size_t lane = 0; !adaptive &&
                          (system_has_free_period(system) ||
                           (system->events && system->spec.sampling.kind != SAMPLING_STEP)) &&
                          lane < search->block->lanes;
         lane++)
        search->resolution[lane] = scatter_of_fixed_steps(search, lane);
}

/* The shortest period that closes about as well as any. */
LANE_KERNEL static void choose_period(PeriodSearch *search, size_t longest) {
    const size_t lanes = search->block->lanes;
    Row good;
    row_fill(good, INFINITY);
    for (size_t p = 0; p < longest; p++)
        EACH_LANE(lane, lanes)
            good[lane] = lesser(search->distances[p][lane], good[lane]);
    EACH_LANE(lane, lanes)
        good[lane] = greater(AS_GOOD * good[lane], search->resolution[lane]);
    closure_find(&search->closure, search->distances, longest, good, lanes);
}

void probe_closure(PeriodSearch *search, size_t longest, double duration) {
    Trace *trace = search->trace;
    trace_run(trace, longest + 1, duration);
    metric_distances(search->distances, block_metric(search->block, trace->scales), trace->points,
                     trace_point(trace, 1), longest);
    find_resolution(search);
    choose_period(search, longest);
}

void probe_until_closed(PeriodSearch *search, size_t longest, double duration) {
    const Block *block = search->block;
    Trace *trace = search->trace;
    Row probed;
    memcpy(probed, block->active, sizeof probed);
    trace->closing_miss = block->tolerances ? adaptive_resolution(block->system) : 0;
    probe_closure(search, longest, duration);
    trace->closing_miss = 0;
    if (trace->returns.crossings)
        rows_copy_where(search->covered, trace->returns.crossings->covered, 2, probed,
                        block->lanes);
}

static bool keeps_sign(const Block *block, size_t variable, size_t lane) {
    return block->low[variable][lane] > 0 || block->high[variable][lane] < 0;
}

/* A population that dips is known there to its own size, and its time of return depends on that. */
static void scale_by_start(const Cycles *cycles) {
    const Block *block = cycles->block;
    const double rtol = block->system->spec.solver.rtol;
    for (size_t i = 0; i < block->system->variables; i++)
        for (size_t lane = 0; lane < block->lanes; lane++) {
            const double known = fabs(cycles->start.values[i][lane]) +
                                 block->tolerances->variables[i].floor[lane] / rtol;
            if (isinf(block->angle_periods[i][lane]) && isfinite(cycles->scales[i][lane]) &&
                keeps_sign(block, i, lane))
                cycles->scales[i][lane] =
                    lesser(greater(DIP_SCALE * known, LEAST_SCALE), cycles->scales[i][lane]);
        }
}

void probe_refine(PeriodSearch *search, const double *gate, int max_iterations) {
    const Block *block = search->block;
    const Trace *trace = search->trace;
    Cycles *cycles = search->cycles;
    const size_t n = block->system->variables;
    row_fill(cycles->wanted, 0);
    for (size_t lane = 0; lane < block->lanes; lane++) {
        const double period = search->closure.period[lane];
        if (period == 0 || !(search->closure.miss[lane] <= gate[lane]))
            continue;
        cycles->wanted[lane] = block->active[lane];
        cycles->duration[lane] = block->system->is_map
                                     ? period
                                     : trace->times[(size_t)period][lane] - trace->times[0][lane];
    }
    lane_state_copy(cycles->start, trace_anchor(trace), block->lanes);
    rows_copy(&cycles->resolution, &search->resolution, 1, block->lanes);
    rows_copy(cycles->scales, trace->scales, n, block->lanes);
    if (block->tolerances)
        scale_by_start(cycles);
    cycles_refine(cycles, max_iterations);
}

void probe_record(PeriodSearch *search, size_t lane) {
    const double period = search->closure.period[lane];
    const System *system = search->block->system;
    const bool steps = system->is_map || system->spec.sampling.kind == SAMPLING_STEP;
    search->period[lane] = period;
    search->regime[lane] = steps && period == 1 ? REGIME_EQUILIBRIUM : REGIME_PERIODIC;
    search->multiplier[lane] = search->cycles->multiplier[lane];
    search->period_time[lane] = search->cycles->duration[lane];
}

double probe_uncertainty(const PeriodSearch *search, size_t lane) {
    return lesser(REACHED * search->resolution[lane] / fabs(1 - fabs(search->multiplier[lane])),
                  MAX_MISS);
}

/* A forced map is another map at each step, so Newton's method shows nothing of a shorter cycle. */
static void note_if_doubtful(PeriodSearch *search, size_t lane) {
    const System *system = search->block->system;
    search->doubtful[lane] = !(system->is_map && system->is_forced) &&
                             search->closure.earlier[lane] <= probe_uncertainty(search, lane);
    if (search->doubtful[lane] != 0)
        lane_state_move(search->doubtful_start, lane, search->cycles->start, lane);
}

void probe_accept(PeriodSearch *search, size_t lane, double miss) {
    probe_record(search, lane);
    search->allowed_miss[lane] = MAX_MISS_GROWTH * miss + NOISE_BAND * search->resolution[lane];
    note_if_doubtful(search, lane);
    block_retire(search->block, lane);
}

void probe_collapse(PeriodSearch *search, size_t lane, double multiplier) {
    block_set_status(search->block, lane, POINT_COLLAPSED);
    search->multiplier[lane] = multiplier;
    block_retire(search->block, lane);
}

/* A population in a deep dip lies beside a cycle without it, but is on its way back. */
static bool is_leaving(const PeriodSearch *search, size_t lane) {
    Row *first = trace_point(search->trace, 0);
    Row *later = trace_point(search->trace, (size_t)search->closure.period[lane]);
    for (size_t i = 0; i < search->block->system->variables; i++)
        if (keeps_sign(search->block, i, lane) &&
            fabs(later[i][lane]) > LEAVING_GROWTH * fabs(first[i][lane]))
            return true;
    return false;
}

/* Refines the clear closures, and marks those whose orbit has reached its cycle. */
static void find_reached(double *reached, PeriodSearch *search) {
    const Block *block = search->block;
    const Cycles *cycles = search->cycles;
    Row gate, distance;
    EACH_LANE(lane, block->lanes)
        gate[lane] = search->closure.earlier[lane] > DISTINCT * search->resolution[lane]
                         ? search->resolution[lane]
                         : 0;
    probe_refine(search, gate, NEAR_ITERATIONS);
    block_distance(distance, block, cycles->start.values, trace_anchor(search->trace).values,
                   cycles->scales);
    for (size_t lane = 0; lane < block->lanes; lane++)
        reached[lane] = cycles->outcome[lane] != CYCLE_NONE &&
                        distance[lane] <= REACHED * search->resolution[lane];
}

void probe_settle(PeriodSearch *search) {
    const Cycles *cycles = search->cycles;
    const Closure *closure = &search->closure;
    Row reached;
    find_reached(reached, search);
    for (size_t lane = 0; lane < search->block->lanes; lane++) {
        if (reached[lane] == 0) {
            search->on_unstable[lane] = 0;
        } else if (cycles->outcome[lane] == CYCLE_NEUTRAL ||
                   cycles_stability(cycles, lane, 0) == STABILITY_STABLE) {
            probe_accept(search, lane, closure->miss[lane]);
        } else {
            search->on_unstable[lane] =
                is_leaving(search, lane) ? 0 : search->on_unstable[lane] + 1;
            if (closure->miss[lane] == 0)
                probe_collapse(search, lane, cycles->multiplier[lane]);
        }
    }
}

void probe_settle_stable(PeriodSearch *search) {
    const Cycles *cycles = search->cycles;
    Row reached;
    find_reached(reached, search);
    for (size_t lane = 0; lane < search->block->lanes; lane++)
        if (reached[lane] != 0 && cycles->outcome[lane] == CYCLE_SOLVED &&
            cycles_stability(cycles, lane, cycles->resolution[lane]) == STABILITY_STABLE)
            probe_accept(search, lane, search->closure.miss[lane]);
}
