#include "period/search.h"

#include <math.h>

#define MAP_RESOLUTION 1e-9

/* A fixed-step solver meets a section at a different part of its step on each turn, which scatters
 * the returns by about the error of one step. */
static double scatter_of_fixed_steps(const Search *search, size_t lane) {
    const Trace *trace = search->trace;
    const size_t found = trace->found[lane];
    if (found < 2)
        return 1e-7;
    const double turn =
        (trace->times[found - 1][lane] - trace->times[0][lane]) / (double)(found - 1);
    const int order = search->block->system->spec.solver.method->order;
    double scatter = 0.1;
    for (int power = 0; power <= order && power < 4; power++)
        scatter *= 20 * search->block->dt[lane] / turn;
    return lesser(greater(scatter, 1e-7), 1e-3);
}

static void find_resolution(Search *search) {
    const System *system = search->block->system;
    const bool adaptive = !system->is_map && !system_has_fixed_step(system);
    row_fill(search->resolution,
             adaptive ? lesser(1000 * system->spec.solver.rtol + MAP_RESOLUTION, 1e-3)
                      : MAP_RESOLUTION);
    for (size_t lane = 0;
         !adaptive && system_has_free_period(system) && lane < search->block->lanes; lane++)
        search->resolution[lane] = scatter_of_fixed_steps(search, lane);
}

/* The shortest period that closes about as well as any. */
LANE_KERNEL static void choose_period(Search *search, size_t longest) {
    const size_t lanes = search->block->lanes;
    Closure *closure = &search->closure;
    Row good;
    EACH_LANE(lane, lanes) {
        good[lane] = closure->earlier[lane] = closure->miss[lane] = INFINITY;
        closure->period[lane] = 0;
    }
    for (size_t p = 1; p <= longest; p++)
        EACH_LANE(lane, lanes)
            good[lane] = lesser(search->distances[p][lane], good[lane]);
    EACH_LANE(lane, lanes)
        good[lane] = greater(4 * good[lane], search->resolution[lane]);
    for (size_t p = 1; p <= longest; p++)
        EACH_LANE(lane, lanes) {
            const double distance = search->distances[p][lane], period = closure->period[lane];
            const double miss = closure->miss[lane], earlier = closure->earlier[lane];
            const bool open = period == 0, closes = distance <= good[lane];
            closure->period[lane] = (open & closes) ? (double)p : period;
            closure->miss[lane] = (open & closes) ? distance : miss;
            closure->earlier[lane] = (open & !closes) ? lesser(distance, earlier) : earlier;
        }
}

void closure_probe(Search *search, size_t longest) {
    Trace *trace = search->trace;
    trace_run(trace, longest + 1, search->plan->setup.time);
    trace_distances(search->distances + 1, trace, longest);
    find_resolution(search);
    choose_period(search, longest);
}

void closure_refine(Search *search, const double *gate, int max_iterations) {
    const Block *block = search->block;
    const Trace *trace = search->trace;
    Cycles *cycles = search->cycles;
    const size_t n = block->system->variables;
    row_fill(cycles->wanted, 0);
    for (size_t lane = 0; lane < block->lanes; lane++) {
        const double period = search->closure.period[lane];
        if (period == 0 || !(search->closure.miss[lane] <= gate[lane]))
            continue;
        cycles->wanted[lane] = block->fates.active[lane];
        cycles->duration[lane] = block->system->is_map
                                     ? period
                                     : trace->times[(size_t)period][lane] - trace->times[0][lane];
    }
    rows_copy(&cycles->start_time, trace->times, 1, block->lanes);
    rows_copy(&cycles->resolution, &search->resolution, 1, block->lanes);
    rows_copy(cycles->point, trace->points, n, block->lanes);
    rows_copy(cycles->scales, trace->scales, n, block->lanes);
    cycles_refine(cycles, max_iterations);
}

void closure_accept(Search *search, size_t lane, double miss) {
    const double period = search->closure.period[lane];
    const System *system = search->block->system;
    const bool steps = system->is_map || system->spec.sampling.kind == SAMPLING_STEP;
    search->period[lane] = period;
    search->leeway[lane] = 10 * miss + 1000 * search->resolution[lane];
    search->regime[lane] = steps && period == 1 ? REGIME_EQUILIBRIUM : REGIME_PERIODIC;
    search->multiplier[lane] = search->cycles->multiplier[lane];
    search->period_time[lane] = search->cycles->duration[lane];
    block_retire(search->block, lane);
}

double closure_width(const Search *search, size_t lane) {
    const Block *block = search->block;
    double width = 0;
    for (size_t i = 0; i < block->system->variables; i++)
        width = greater(block->high[i][lane] - block->low[i][lane], width);
    return width;
}
