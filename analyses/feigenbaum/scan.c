#include "feigenbaum/scan.h"

#include "base/order.h"
#include "dynamics/motion.h"
#include "dynamics/observer.h"
#include "sweep/grid_sweep.h"

#include <math.h>
#include <stdlib.h>

enum { BINS = 700 };

typedef struct {
    Scan *scan;
    const Scanner *scanner;
    Grid grid;
    const double *start;
    size_t length, kept_states;
    Trace *trace; /* this and the rest are each thread's own */
    Observer observer;
    double *state;
} Sounder;

static void *open_sounder(void *context, Arena *arena) {
    Sounder *sounder = NEW(arena, Sounder, 1);
    *sounder = *(const Sounder *)context;
    const Scanner *scanner = sounder->scanner;
    Block *block = block_new(arena, scanner->system);
    sounder->trace = trace_new(arena, block, scanner->recorder, sounder->length);
    sounder->observer = observer_new(arena, block, &scanner->shown);
    sounder->state = NEW(arena, double, scanner->system->variables);
    return sounder;
}

static void read_lane(Sounding *sounding, const Sounder *sounder, size_t lane) {
    const Trace *trace = sounder->trace;
    const Block *block = trace->block;
    const size_t n = block->system->variables, found = trace->found[lane];
    sounding->status = block->status[lane];
    if (sounding->status == POINT_OK && found < 3)
        sounding->status = POINT_NO_CROSSING;
    if (sounding->status != POINT_OK)
        return;
    lane_gather(sounding->scales, trace->scales, n, lane);
    sounding->sample_count = found < sounder->scanner->samples ? found : sounder->scanner->samples;
    sounding->state_count = found < sounder->kept_states ? found : sounder->kept_states;
    sounding->pace = (FlowPace){INFINITY, 0};
    for (size_t age = 0; age < sounding->sample_count || age < sounding->state_count; age++) {
        const size_t index = found - 1 - age;
        double *state = age < sounding->state_count ? sounding->states + age * n : sounder->state;
        for (size_t i = 0; i < n; i++)
            state[i] = block_wrap(block, i, lane, trace_point(trace, index)[i][lane]);
        const double time = block->system->is_map ? 0 : trace->times[index][lane];
        if (age < sounding->sample_count)
            sounding->samples[age] = *observer_evaluate(&sounder->observer, lane, time, state);
        if (block->system->is_map || index == 0)
            continue;
        const double interval = time - trace->times[index - 1][lane];
        sounding->pace.shortest = fmin(sounding->pace.shortest, interval);
        sounding->pace.longest = fmax(sounding->pace.longest, interval);
    }
}

static void sound(void *worker, Tile *tile, size_t first, size_t count) {
    const Sounder *sounder = worker;
    Block *block = sounder->trace->block;
    block->monitor = tile_monitor(tile);
    block_load(block, &sounder->grid, first, count);
    for (size_t i = 0; sounder->start && i < block->system->variables; i++)
        row_fill(block->state[i], sounder->start[i]);
    motion_advance(block, sounder->scanner->transient);
    trace_run(sounder->trace, sounder->length, sounder->scanner->time);
    for (size_t lane = 0; lane < count; lane++)
        read_lane(&sounder->scan->soundings[first + lane], sounder, lane);
}

fg_status scan_run(Scan *scan, const Scanner *scanner, Axis axis, const double *start, Arena *arena,
                   Workforce *workforce, Diagnostic *diagnostic) {
    const size_t n = scanner->system->variables, kept = 2 * scanner->longest_period + 1;
    Sounder sounder = {.scan = scan,
                       .scanner = scanner,
                       .grid = {1, axis.count, {axis}},
                       .start = start,
                       .length = kept > scanner->samples ? kept : scanner->samples,
                       .kept_states = kept};
    const bool jitters =
        system_has_fixed_step(scanner->system) && scanner->system->spec.sampling.subject;
    *scan = (Scan){axis.count, n, jitters, NEW(arena, Sounding, axis.count)};
    for (size_t j = 0; j < axis.count; j++)
        scan->soundings[j] = (Sounding){.parameter = axis_value(&axis, j),
                                        .samples = NEW(arena, double, scanner->samples),
                                        .states = NEW(arena, double, kept *n),
                                        .scales = NEW(arena, double, n)};
    const Work work = {axis.count, LANES, &sounder, open_sounder, .compute = sound};
    return workforce_run(workforce, &work, arena, diagnostic);
}

/* The range of all but a few orbits, as one that is about to escape would flatten the rest. */
static void find_range(double range[2], const Scan *scan, Arena *arena) {
    double *lows = NEW(arena, double, scan->count), *highs = NEW(arena, double, scan->count);
    size_t count = 0;
    for (const Sounding *at = scan->soundings; at < scan->soundings + scan->count; at++) {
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

static void narrow_to_branch(double range[2], const Sounding *orbit, size_t branches) {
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
    if (branches > 1 && scan->soundings->sample_count >= 4 * branches)
        narrow_to_branch(range, scan->soundings, branches);
    const double width = (range[1] - range[0]) / BINS;
    double *centres = NEW(layout->arena, double, BINS);
    for (size_t bin = 0; bin < BINS; bin++)
        centres[bin] = range[0] + ((double)bin + 0.5) * width;
    uint32_t *counts = NEW(layout->arena, uint32_t, scan->count * BINS);
    for (size_t j = 0; j < scan->count; j++) {
        for (size_t k = 0; k < scan->soundings[j].sample_count; k++) {
            const double place = (scan->soundings[j].samples[k] - range[0]) / width;
            if (place >= 0 && place < BINS)
                counts[j * BINS + (size_t)place]++;
        }
    }
    const DimensionId bins = layout_dimension(
        layout, (Dimension){bin_name, "the bins' centres", BINS, .values = centres});
    layout_dataset(layout, (Dataset){name,
                                     "how many points of the orbit fell in each bin",
                                     ELEMENT_U32,
                                     2,
                                     {along, bins},
                                     .data = counts});
}
