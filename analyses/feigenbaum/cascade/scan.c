#include "feigenbaum/cascade/scan.h"

#include "base/order.h"
#include "dynamics/motion.h"
#include "dynamics/observer.h"
#include "sweep/grid_sweep.h"

#include <math.h>
#include <string.h>

enum { BINS = 700, MIN_RETURNS = 3 }; /* with fewer, an orbit counts as not returning */

typedef struct {
    Scan *scan;
    const ScanSetup *setup;
    Grid grid;
    size_t length, kept_states;
    Trace *trace; /* this and the rest are each thread's own */
    Pace *pace;
    Observer observer;
    double *state;
} ScanWorker;

static void *open_worker(void *context, Arena *arena) {
    ScanWorker *worker = NEW(arena, ScanWorker, 1);
    *worker = *(const ScanWorker *)context;
    const ScanSetup *setup = worker->setup;
    Block *block = block_new(arena, setup->system);
    block->reports_share = true;
    worker->trace = trace_new(arena, block, setup->recorder, worker->length);
    worker->pace = pace_new(arena, block, setup->durations);
    worker->observer = observer_new(arena, block, &setup->shown);
    worker->state = NEW(arena, double, setup->system->variables + 1);
    return worker;
}

/* A count of resets never comes back, and is no part of a cycle. */
static void drop_passive_variables(ScanPoint *point, const Model *model) {
    const size_t n = model->variables.count;
    for (size_t i = 0; i < n; i++) {
        if (!model->variables.items[i].is_passive)
            continue;
        point->scales[i] = 1;
        for (size_t age = 0; age < point->state_count; age++)
            point->states[age * n + i] = 0;
    }
}

static void read_lane(ScanPoint *point, const ScanWorker *worker, size_t lane) {
    const Trace *trace = worker->trace;
    const Block *block = trace->block;
    const size_t n = block->system->variables, found = trace->found[lane];
    point->status = block->status[lane];
    /* At rest, the solver's jitter may pass for returns. */
    const bool rests = worker->pace->at_rest[lane] != 0 && system_has_free_period(block->system);
    if (point->status == POINT_OK && (found < MIN_RETURNS || rests))
        point->status = POINT_NO_CROSSING;
    if (point->status != POINT_OK)
        return;
    lane_gather(point->scales, trace->scales, n, lane);
    lane_gather(point->angle_periods, block->angle_periods, n, lane);
    point->sample_count = size_min(found, worker->setup->samples);
    point->state_count = size_min(found, worker->kept_states);
    point->times = (ReturnTimes){INFINITY, 0};
    for (size_t age = 0; age < point->sample_count || age < point->state_count; age++) {
        const size_t index = found - 1 - age;
        double *state = worker->state;
        for (size_t i = 0; i < n; i++)
            state[i] = block_wrap(block, i, lane, trace_point(trace, index)[i][lane]);
        const double time = block->system->is_map ? 0 : trace->times[index][lane];
        const double interval = state[n] = block->system->is_map || index == 0
                                               ? (double)NAN
                                               : time - trace->times[index - 1][lane];
        if (age < point->state_count)
            memcpy(point->states + age * n, state, n * sizeof *state);
        if (age < point->sample_count)
            point->samples[age] = *observer_evaluate(&worker->observer, lane, time, state);
        point->times.shortest = fmin(point->times.shortest, interval);
        point->times.longest = fmax(point->times.longest, interval);
    }
    drop_passive_variables(point, block->system->spec.model);
}

static void scan_block(void *context, Tile *tile, size_t first, size_t count) {
    const ScanWorker *worker = context;
    Block *block = worker->trace->block;
    block->monitor = tile_monitor(tile);
    block_load(block, &worker->grid, first, count);
    if (worker->setup->start)
        block_start_from(block, worker->setup->start);
    pace_discard_transient(worker->pace, 0);
    if (worker->setup->extra_transient > 0)
        motion_advance(block, worker->setup->extra_transient);
    trace_run(worker->trace, worker->length, worker->setup->durations.time);
    for (size_t lane = 0; lane < count; lane++)
        read_lane(&worker->scan->points[first + lane], worker, lane);
}

fg_status scan_run(Scan *scan, const ScanSetup *setup, Axis axis, Arena *arena,
                   Diagnostic *diagnostic) {
    const size_t n = setup->system->variables, kept = 2 * setup->longest_period + 1;
    ScanWorker worker = {.scan = scan,
                         .setup = setup,
                         .grid = {1, axis.count, {axis}},
                         .length = size_max(kept, setup->samples),
                         .kept_states = kept};
    const bool jitters =
        system_has_fixed_step(setup->system) && system_has_free_period(setup->system);
    *scan =
        (Scan){axis.count, n, setup->longest_period, jitters, NEW(arena, ScanPoint, axis.count)};
    for (size_t j = 0; j < axis.count; j++)
        scan->points[j] = (ScanPoint){.parameter = axis_value(&axis, j),
                                      .samples = NEW(arena, double, setup->samples),
                                      .states = NEW(arena, double, kept *n),
                                      .scales = NEW(arena, double, n),
                                      .angle_periods = NEW(arena, double, n)};
    const Work work = {axis.count, LANES, &worker, open_worker, .compute = scan_block};
    const Reporter *reporter = setup->parallel->progress.reporter;
    reporter_begin(reporter, "scanning the parameter");
    return sweep_locally(&work, setup->parallel->threads, arena, reporter, diagnostic);
}

/* The range of all but a few orbits, as one that is about to escape would flatten the rest. */
static void find_range(double range[2], const Scan *scan, Arena *arena) {
    double *lows = NEW(arena, double, scan->count), *highs = NEW(arena, double, scan->count);
    size_t count = 0;
    for (const ScanPoint *at = scan->points; at < scan->points + scan->count; at++) {
        lows[count] = INFINITY, highs[count] = -INFINITY;
        for (size_t k = 0; k < at->sample_count; k++) {
            lows[count] = fmin(lows[count], at->samples[k]);
            highs[count] = fmax(highs[count], at->samples[k]);
        }
        count += isfinite(highs[count] - lows[count]);
    }
    const double low = numbers_quantile(lows, count, 0.01),
                 high = numbers_quantile(highs, count, 0.99);
    const double size = fmax(fabs(low), fabs(high));
    const double margin = high - low > 1e-12 * size ? 0.02 * (high - low) : size > 0 ? size / 2 : 1;
    range[0] = low - margin, range[1] = high + margin;
}

static void narrow_to_branch(double range[2], const ScanPoint *orbit, size_t branches) {
    double widest = 0;
    for (size_t branch = 0; branch < branches; branch++) {
        double low = INFINITY, high = -INFINITY;
        for (size_t k = branch; k < orbit->sample_count; k += branches)
            low = fmin(low, orbit->samples[k]), high = fmax(high, orbit->samples[k]);
        if (!(high - low > widest && isfinite(high - low)))
            continue;
        widest = high - low;
        range[0] = low - widest / 16, range[1] = high + widest / 16;
    }
}

void scan_record(Layout *layout, const Scan *scan, size_t branches, DimensionId along,
                 const char *name, const char *bin_name) {
    double range[2];
    find_range(range, scan, layout->arena);
    if (branches > 1 && scan->points->sample_count >= 4 * branches)
        narrow_to_branch(range, scan->points, branches);
    const double width = (range[1] - range[0]) / BINS;
    double *centres = NEW(layout->arena, double, BINS);
    for (size_t bin = 0; bin < BINS; bin++)
        centres[bin] = range[0] + ((double)bin + 0.5) * width;
    const DimensionId bins = layout_dimension(
        layout, (Dimension){bin_name, "the bins' centres", BINS, .values = centres});
    uint32_t *counts = layout_matrix(layout, along, bins, name,
                                     "how many points of the orbit fell in each bin", ELEMENT_U32);
    for (size_t j = 0; j < scan->count; j++) {
        for (size_t k = 0; k < scan->points[j].sample_count; k++) {
            const double place = (scan->points[j].samples[k] - range[0]) / width;
            if (place >= 0 && place < BINS)
                counts[j * BINS + (size_t)place]++;
        }
    }
}
