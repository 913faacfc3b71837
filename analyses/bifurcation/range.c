#include "bifurcation/range.h"

#include "common/pilot.h"

#include <math.h>

enum { MAP_POINTS = 2048, MAP_STEPS = 2048, FLOW_POINTS = 128 };

/* The room for what the thinned grid and the shorter run miss. */
#define MAP_MARGIN 0.02
#define FLOW_MARGIN 0.04

typedef struct {
    double low, high;
    bool diverges;
} Extent;

typedef struct {
    const Setup *setup;
    const SamplerPlan *sampler;
    size_t points;
    Extent *extents; /* for each pass and point */
} Search;

typedef struct {
    _Alignas(64) Row low;
    Row high;
    const Search *search;
    Sampler *sampler;
} Scout;

static void note_value(void *context, size_t lane, double value) {
    Scout *scout = context;
    scout->low[lane] = lesser(value, scout->low[lane]);
    scout->high[lane] = greater(value, scout->high[lane]);
}

static void note_rows(void *context, Row *rows, size_t count, uint32_t weight) {
    (void)weight;
    const Scout *scout = context;
    for (size_t i = 0; i < count; i++)
        EACH_LANE(lane, scout->sampler->block->lanes)
            note_value(context, lane, rows[i][lane]);
}

static void *open_scout(void *context, Block *block, Arena *arena) {
    Scout *scout = NEW(arena, Scout, 1);
    scout->search = context;
    scout->sampler =
        sampler_new(arena, block, scout->search->sampler, (Receiver){note_rows, note_value, scout});
    return scout;
}

static double size_of(const Scout *scout, size_t lane) {
    return greater(fabs(scout->low[lane]), fabs(scout->high[lane]));
}

static void scout_block(void *worker, const BlockOutput *output) {
    Scout *scout = worker;
    const Search *search = scout->search;
    const Block *block = output->block;
    const bool is_map = block->system->is_map;
    const double half =
        is_map ? ceil(lesser(search->setup->time, MAP_STEPS) / 2) : search->setup->time / 4;
    Row earlier;
    row_fill(scout->low, INFINITY);
    row_fill(scout->high, -INFINITY);
    sampler_begin(scout->sampler, search->setup->transient);
    sampler_run(scout->sampler, half);
    for (size_t lane = 0; lane < block->lanes; lane++)
        earlier[lane] = size_of(scout, lane);
    sampler_run(scout->sampler, half);
    for (size_t lane = 0; lane < block->lanes; lane++) {
        /* A flow that gave no return may be at rest. */
        if (!is_map && scout->low[lane] > scout->high[lane])
            note_value(scout, lane, sampler_present_value(scout->sampler, lane));
        const bool sound = block->fates.active[lane] != 0 && size_of(scout, lane) < 1e300;
        search->extents[output->pass * search->points + block->first_point + lane] =
            sound ? (Extent){scout->low[lane], scout->high[lane],
                             size_of(scout, lane) > 2 * earlier[lane]}
                  : (Extent){INFINITY, -INFINITY, false};
    }
}

fg_status range_find(double range[2], const Plan *plan, const Setup *setup, const System *system,
                     const SamplerPlan *sampler, Diagnostic *diagnostic) {
    const Grid *grid =
        pilot_grid(plan->arena, &plan->grid, system->is_map ? MAP_POINTS : FLOW_POINTS);
    const size_t count = grid->points * (setup->follow == FOLLOW_BOTH ? 2 : 1);
    Search search = {setup, sampler, grid->points, NEW(plan->arena, Extent, count)};
    GridSweep sweep = {system,
                       grid,
                       setup->follow,
                       LANES,
                       .context = &search,
                       .open = open_scout,
                       .measure = scout_block};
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
