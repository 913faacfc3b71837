/* Newton's method places a cycle whose multiplier m is near the unit circle only to within about
 * noise / (1 - |m|). So a cycle with m near a root of unity, gone round several times, can pass for
 * a longer one whose points lie that close together. It is the shorter one if that is stable. */
#include "period/search.h"

#include <math.h>

/* The least divisor of the period, beyond `after`, at which the trace nearly closes; or 0. */
static size_t next_divisor(const PeriodSearch *search, size_t lane, size_t after) {
    const size_t period = (size_t)search->period[lane];
    for (size_t divisor = after + 1; 2 * divisor <= period; divisor++)
        if (period % divisor == 0 &&
            search->distances[divisor - 1][lane] <= probe_uncertainty(search, lane))
            return divisor;
    return 0;
}

static void try_divisors(PeriodSearch *search) {
    Block *block = search->block;
    const Cycles *cycles = search->cycles;
    Row distance;
    for (size_t lane = 0; lane < block->lanes; lane++) {
        if (block->active[lane] == 0)
            continue;
        const size_t divisor = next_divisor(search, lane, (size_t)search->closure.period[lane]);
        search->closure.period[lane] = (double)divisor;
        search->closure.miss[lane] = 0;
        if (divisor == 0)
            block_deselect(block, lane);
    }
    probe_refine(search, zero_row, FAR_ITERATIONS);
    block_distance(distance, block, cycles->start.values, trace_anchor(search->trace).values,
                   cycles->scales);
    for (size_t lane = 0; lane < block->lanes; lane++)
        if (cycles->outcome[lane] == CYCLE_SOLVED &&
            distance[lane] <= probe_uncertainty(search, lane) &&
            cycles_stability(cycles, lane, cycles->resolution[lane]) == STABILITY_STABLE) {
            probe_record(search, lane);
            block_deselect(block, lane);
        }
}

void least_period_find(PeriodSearch *search) {
    Block *block = search->block;
    if (!row_any(search->doubtful, block->lanes))
        return;
    block_trial_begin(search->trial, block, search->doubtful);
    block_restore(block, search->doubtful_start);
    probe_closure(search, (search->plan->longest + 1) / 2, search->plan->setup.time);
    row_fill(search->closure.period, 0);
    while (block_is_running(block))
        try_divisors(search);
    block_trial_end(search->trial, block);
}
