#include "bifurcation/bifurcation.h"

#include "common/pilot.h"

#include <math.h>

enum { MAP_POINTS = 2048, MAP_STEPS = 2048, FLOW_POINTS = 128 };

/* The room for what the thinned grid and the shorter run miss. */
#define MAP_MARGIN 0.02
#define FLOW_MARGIN 0.04

#define MAX_SIZE 1e300 /* beyond it, the width of a range could overflow */
#define MAX_GROWTH 2   /* of its size in the second half: an orbit that grows more diverges */

typedef struct {
    double low, high;
    bool diverges;
} Extent;

typedef struct {
    const Setup *setup;
    const SamplerPlan *sampler;
    size_t points;
    Extent *extents; /* for each pass and point */
} RangeSearch;

typedef struct {
    _Alignas(64) Row low;
    Row high;
    const RangeSearch *search;
    Sampler *sampler;
} RangeWorker;

static void note_value(void *context, size_t lane, double value) {
    RangeWorker *worker = context;
    worker->low[lane] = lesser(value, worker->low[lane]);
    worker->high[lane] = greater(value, worker->high[lane]);
}

static void note_rows(void *context, Row *rows, size_t count, uint32_t weight) {
    (void)weight;
    const RangeWorker *worker = context;
    for (size_t i = 0; i < count; i++)
        EACH_LANE(lane, worker->sampler->block->lanes)
            note_value(context, lane, rows[i][lane]);
}

static void *open_worker(void *context, Block *block, Arena *arena) {
    RangeWorker *worker = NEW(arena, RangeWorker, 1);
    worker->search = context;
    worker->sampler = sampler_new(arena, block, worker->search->sampler,
                                  (Receiver){note_rows, note_value, worker});
    return worker;
}

static double size_of(const RangeWorker *worker, size_t lane) {
    return greater(fabs(worker->low[lane]), fabs(worker->high[lane]));
}

static void measure_extents(void *context, const BlockOutput *output) {
    RangeWorker *worker = context;
    const RangeSearch *search = worker->search;
    const Block *block = output->block;
    const bool is_map = block->system->is_map;
    const double half =
        is_map ? ceil(lesser(search->setup->time, MAP_STEPS) / 2) : search->setup->time / 4;
    Row earlier;
    row_fill(worker->low, INFINITY);
    row_fill(worker->high, -INFINITY);
    sampler_begin(worker->sampler);
    sampler_run(worker->sampler, half);
    for (size_t lane = 0; lane < block->lanes; lane++)
        earlier[lane] = size_of(worker, lane);
    sampler_run(worker->sampler, half);
    for (size_t lane = 0; lane < block->lanes; lane++) {
        /* A flow that gave no return may be at rest. */
        if (!is_map && worker->low[lane] > worker->high[lane])
            note_value(worker, lane, sampler_present_value(worker->sampler, lane));
        const bool sound = block->active[lane] != 0 && size_of(worker, lane) < MAX_SIZE;
        search->extents[output->pass * search->points + block->point[lane]] =
            sound ? (Extent){worker->low[lane], worker->high[lane],
                             size_of(worker, lane) > MAX_GROWTH * earlier[lane]}
                  : (Extent){INFINITY, -INFINITY, false};
    }
}

fg_status range_find(double range[2], const Plan *plan, const Setup *setup, const System *system,
                     const SamplerPlan *sampler, Diagnostic *diagnostic) {
    const Grid *grid =
        pilot_grid(plan->arena, &plan->grid, system->is_map ? MAP_POINTS : FLOW_POINTS);
    const size_t count = grid->points * (setup->follow == FOLLOW_BOTH ? 2 : 1);
    RangeSearch search = {setup, sampler, grid->points, NEW(plan->arena, Extent, count)};
    GridSweep sweep = {system,
                       grid,
                       setup->follow,
                       LANES,
                       .context = &search,
                       .open = open_worker,
                       .measure = measure_extents};
    TRY(pilot_run(&sweep, plan, diagnostic));
    /* An orbit on its way to infinity would flatten all the others, so it counts only if alone. */
    range[0] = INFINITY, range[1] = -INFINITY;
    for (int with_diverging = 0; with_diverging < 2 && range[0] > range[1]; with_diverging++)
        for (size_t i = 0; i < count; i++)
            if (with_diverging || !search.extents[i].diverges) {
                range[0] = lesser(search.extents[i].low, range[0]);
                range[1] = greater(search.extents[i].high, range[1]);
            }
    /* A flow that has decayed to 0 is left with the solver's noise, which is not worth
     * a close-up. */
    if (greater(fabs(range[0]), fabs(range[1])) < system->spec.solver.atol)
        range[0] = range[1] = 0;
    pilot_round_range(range, system->is_map ? MAP_MARGIN : FLOW_MARGIN);
    return FG_OK;
}
