#include "bifurcation/bifurcation.h"

#include "base/elementary.h"
#include "bifurcation/bulk.h"
#include "common/pilot.h"

#include <math.h>
#include <string.h>

enum { MAP_POINTS = 2048, MAP_STEPS = 2048, FLOW_POINTS = 128 };

/* The room for what the thinned grid and the shorter run miss. */
#define MAP_MARGIN 0.02
#define FLOW_MARGIN 0.04

#define MAX_SIZE 1e300 /* beyond it, the width of a range could overflow */
#define MAX_GROWTH 2   /* of its size in the second half: an orbit that grows more diverges */

/* A column that is narrower than this share of its size, and still narrows, is one value. So is a
 * fixed step's in any case, as its returns scatter. Below this share of its scale it is 0. */
#define NEGLIGIBLE 1e-6
#define SCATTER_PER_RTOL 30.0 /* of an adaptive solver's returns */
#define SCALES_PER_START 1e3  /* what a variable that has died away once was, by block_scales */

typedef struct {
    Extent whole, bulk;
    double scale; /* of a column that has died away; else 0 */
    bool diverges;
} PilotColumn;

typedef struct {
    const Setup *setup;
    const SamplerPlan *sampler;
    size_t points;
    PilotColumn *columns; /* for each pass and point */
} RangeSearch;

typedef struct {
    _Alignas(64) Row low;
    Row high;
    Row *values; /* the first MAP_STEPS */
    size_t counts[LANES];
    double *column, *state;
    Row *scales;
    const RangeSearch *search;
    Sampler *sampler;
} RangeWorker;

static void note_value(void *context, size_t lane, double value) {
    RangeWorker *worker = context;
    worker->low[lane] = lesser(value, worker->low[lane]);
    worker->high[lane] = greater(value, worker->high[lane]);
    if (worker->counts[lane] < MAP_STEPS)
        worker->values[worker->counts[lane]++][lane] = value;
}

static void note_rows(void *context, Row *rows, size_t count, uint32_t weight) {
    (void)weight;
    RangeWorker *worker = context;
    const size_t lanes = worker->sampler->block->lanes;
    const size_t kept = size_min(count, MAP_STEPS - worker->counts[0]);
    for (size_t i = 0; i < count; i++)
        EACH_LANE(lane, lanes) {
            worker->low[lane] = lesser(rows[i][lane], worker->low[lane]);
            worker->high[lane] = greater(rows[i][lane], worker->high[lane]);
        }
    rows_copy(worker->values + worker->counts[0], rows, kept, lanes);
    for (size_t lane = 0; lane < lanes; lane++)
        worker->counts[lane] += kept;
}

static void *open_worker(void *context, Block *block, Arena *arena) {
    const size_t n = block->system->variables;
    RangeWorker *worker = NEW(arena, RangeWorker, 1);
    worker->search = context;
    worker->values = NEW(arena, Row, MAP_STEPS);
    worker->column = NEW(arena, double, MAP_STEPS);
    worker->state = NEW(arena, double, n + 1);
    worker->scales = NEW(arena, Row, n);
    worker->sampler = sampler_new(arena, block, worker->search->sampler,
                                  (Receiver){note_rows, note_value, worker});
    return worker;
}

static double size_of(Extent extent) {
    return greater(fabs(extent.low), fabs(extent.high));
}

/* How far the drawn value moves when each variable in turn moves by its scale. */
static double scale_of_observable(const RangeWorker *worker, size_t lane) {
    const Block *block = worker->sampler->block;
    const Observer *observer = &worker->sampler->observer;
    double *state = worker->state, scale = 0;
    lane_gather(state, block->state, block->system->variables, lane);
    const double value = *observer_evaluate(observer, lane, block->time[lane], state);
    for (size_t i = 0; i < block->system->variables; i++) {
        state[i] += worker->scales[i][lane];
        const double moved = *observer_evaluate(observer, lane, block->time[lane], state) - value;
        scale += isfinite(moved) ? fabs(moved) : 0;
        state[i] = block->state[i][lane];
    }
    return scale;
}

/* What a decay leaves behind, or the solver's noise about 0, is not worth a close-up. */
static PilotColumn judge_column(const RangeWorker *worker, size_t lane, Extent early, Extent late) {
    const Extent whole = {lesser(early.low, late.low), greater(early.high, late.high)};
    const double size = size_of(whole);
    if (worker->sampler->block->active[lane] == 0 || !(size < MAX_SIZE))
        return (PilotColumn){.whole = {INFINITY, -INFINITY}};
    const bool diverges = size > MAX_GROWTH * size_of(early);
    const bool narrows =
        late.low <= late.high && 2 * (late.high - late.low) < early.high - early.low;
    if (narrows || size < MIN_RANGE_SIZE || !worker->sampler->block->system->is_map) {
        const double scale = scale_of_observable(worker, lane);
        if (size < NEGLIGIBLE * scale)
            return (PilotColumn){.scale = scale};
    }
    if (narrows && whole.high - whole.low < NEGLIGIBLE * size)
        return (PilotColumn){.whole = {late.low, late.low}};
    return (PilotColumn){whole, .diverges = diverges};
}

static void run_half(Extent *extents, RangeWorker *worker) {
    const Block *block = worker->sampler->block;
    const double time = worker->search->setup->time;
    row_fill(worker->low, INFINITY);
    row_fill(worker->high, -INFINITY);
    sampler_run(worker->sampler,
                block->system->is_map ? ceil(lesser(time, MAP_STEPS) / 2) : time / 4);
    for (size_t lane = 0; lane < block->lanes; lane++)
        extents[lane] = (Extent){worker->low[lane], worker->high[lane]};
}

static ColumnValues collect_values(const RangeWorker *worker) {
    const size_t lanes = worker->sampler->block->lanes;
    size_t rows = 0;
    for (size_t lane = 0; lane < lanes; lane++)
        rows = size_max(worker->counts[lane], rows);
    for (size_t lane = 0; lane < lanes; lane++)
        for (size_t row = worker->counts[lane]; row < rows; row++)
            worker->values[row][lane] = NAN;
    return (ColumnValues){worker->values, rows, lanes, worker->column};
}

static void measure_columns(void *context, const BlockOutput *output) {
    RangeWorker *worker = context;
    const RangeSearch *search = worker->search;
    Block *block = output->block;
    Extent early[LANES] = {0}, late[LANES] = {0}, bulks[LANES] = {0};
    PilotColumn columns[LANES] = {0};
    memset(worker->counts, 0, sizeof worker->counts);
    sampler_begin(worker->sampler);
    run_half(early, worker);
    run_half(late, worker);
    block_watch(block);
    block_scales(worker->scales, block);
    for (size_t lane = 0; lane < block->lanes; lane++) {
        /* A flow that gave no return may be at rest. */
        if (!block->system->is_map && worker->counts[lane] == 0)
            late[lane].low = late[lane].high = sampler_present_value(worker->sampler, lane);
        columns[lane] = judge_column(worker, lane, early[lane], late[lane]);
        bulks[lane] = columns[lane].whole;
    }
    bulk_of_columns(bulks, collect_values(worker));
    for (size_t lane = 0; lane < block->lanes; lane++) {
        columns[lane].bulk = bulks[lane];
        search->columns[output->pass * search->points + block->point[lane]] = columns[lane];
    }
}

/* Values that differ by less than this share of their size are one. */
static double flatness(const System *system) {
    if (system->is_map)
        return MIN_RANGE_WIDTH;
    return system_has_fixed_step(system)
               ? NEGLIGIBLE
               : lesser(SCATTER_PER_RTOL * system->spec.solver.rtol, NEGLIGIBLE);
}

/* An orbit on its way to infinity would flatten all the others, so it counts only if alone. */
static Extent join_columns(Arena *arena, const PilotColumn *columns, size_t count, double flat) {
    Extent *wholes = NEW(arena, Extent, count), *bulks = NEW(arena, Extent, count);
    size_t used = 0;
    for (int with_diverging = 0; with_diverging < 2 && used == 0; with_diverging++)
        for (const PilotColumn *column = columns; column < columns + count; column++)
            if (column->whole.low <= column->whole.high && (with_diverging || !column->diverges)) {
                wholes[used] = column->whole;
                bulks[used++] = column->bulk;
            }
    return bulk_of_tree(arena, wholes, bulks, used, flat);
}

/* Around 0, and as wide as the power of 1000 that is nearest to the size that the variable had. */
static void range_of_zero(double range[2], const PilotColumn *columns, size_t count) {
    double start = 0;
    for (size_t i = 0; i < count; i++)
        start = greater(SCALES_PER_START * columns[i].scale, start);
    const bool known = start > MIN_RANGE_SIZE && start < MAX_SIZE;
    const int power = known ? 3 * (int)rint(elementary_unary(ELEMENTARY_LOG10, start) / 3) : 0;
    range[1] = number_decimal(5, power - 1);
    range[0] = -range[1];
}

fg_status range_find(double range[2], const Plan *plan, const Setup *setup, const System *system,
                     const SamplerPlan *sampler, Diagnostic *diagnostic) {
    const Grid *grid =
        pilot_grid(plan->arena, &plan->grid, system->is_map ? MAP_POINTS : FLOW_POINTS);
    const size_t count = grid->points * (setup->follow == FOLLOW_BOTH ? 2 : 1);
    RangeSearch search = {setup, sampler, grid->points, NEW(plan->arena, PilotColumn, count)};
    GridSweep sweep = {system,
                       grid,
                       setup->follow,
                       LANES,
                       .durations = setup_durations(setup),
                       .context = &search,
                       .open = open_worker,
                       .measure = measure_columns};
    TRY(pilot_run(&sweep, plan, diagnostic));
    const double flat = flatness(system);
    const Extent extent = join_columns(plan->arena, search.columns, count, flat);
    const bool is_point =
        extent.low <= extent.high && extent.high - extent.low < flat * size_of(extent);
    range[0] = extent.low, range[1] = is_point ? extent.low : extent.high;
    if (size_of(extent) < MIN_RANGE_SIZE)
        range_of_zero(range, search.columns, count);
    else
        pilot_round_range(range, system->is_map ? MAP_MARGIN : FLOW_MARGIN);
    return FG_OK;
}
