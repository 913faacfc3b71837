/* One column of the tree for each point of a block. */
#include "bifurcation/bifurcation.h"

#include "common/sampling.h"
#include "dynamics/collapse.h"
#include "dynamics/rest.h"

#include <string.h>

typedef struct {
    _Alignas(VECTOR_ALIGNMENT) Row first; /* a map's first value */
    const Tree *tree;
    Sampler *sampler;
    Histogram *histogram;
    bool keeping, starting;
    Collapse collapse;
    Rest rest;
} TreeWorker;

static void take_rows(void *context, Row *rows, size_t count, uint32_t weight) {
    TreeWorker *worker = context;
    if (worker->starting)
        rows_copy(&worker->first, rows, 1, worker->sampler->block->lanes);
    worker->starting = false;
    histogram_add_rows(worker->histogram, rows, count, weight);
    if (worker->keeping)
        histogram_keep_rows(worker->histogram, rows, count);
}

static void take(void *context, size_t lane, double value) {
    const TreeWorker *worker = context;
    histogram_add(worker->histogram, lane, value);
}

void *tree_open(void *context, Block *block, Arena *arena) {
    const Tree *tree = context;
    TreeWorker *worker = NEW(arena, TreeWorker, 1);
    worker->tree = tree;
    worker->sampler =
        sampler_new(arena, block, &tree->sampler, (Receiver){take_rows, take, worker});
    worker->histogram = histogram_new(arena, tree->binning, tree->sweep.max_lanes);
    if (block->system->is_map)
        worker->collapse = collapse_new(arena, spectrum_new(arena, block, tree->tangent_scheme));
    else
        worker->rest = rest_new(arena, block);
    return worker;
}

static void sample_map(TreeWorker *worker, const Block *block) {
    const double time = worker->tree->setup.time;
    const double kept = lesser((double)worker->tree->binning.keep, time);
    worker->keeping = false;
    worker->starting = true;
    sampler_run(worker->sampler, time - kept);
    worker->keeping = true;
    sampler_run_every_step(worker->sampler, (size_t)kept);
    collapse_check(&worker->collapse, block->active);
}

/* A flow that is still over the last quarter is at rest. It may have no returns then, so its
 * resting value is counted once, and is all that is kept. */
static void sample_flow(TreeWorker *worker, Block *block) {
    const double time = worker->tree->setup.time;
    Histogram *histogram = worker->histogram;
    Row still = {0}, rates;
    if (!system_has_free_period(block->system)) {
        sampler_run(worker->sampler, time);
    } else {
        sampler_run(worker->sampler, 0.75 * time);
        block_watch(block);
        sampler_run(worker->sampler, 0.25 * time);
        rest_find_still(still, &worker->rest);
        for (size_t lane = 0; lane < block->lanes; lane++)
            still[lane] *= !sampler_has_closed(worker->sampler, lane);
    }
    rest_growth_rates(rates, &worker->rest, block->state, still);
    for (size_t lane = 0; lane < block->lanes; lane++) {
        if (still[lane] != 0) {
            histogram->taken[lane] = 0;
            if (!worker->tree->sampler.reads_interval)
                histogram_add(histogram, lane, sampler_present_value(worker->sampler, lane));
        }
        if (rates[lane] > 0)
            block_set_status(block, lane, POINT_COLLAPSED);
        if (histogram->taken[lane] == 0 && block->active[lane] != 0)
            block_set_status(block, lane, POINT_NO_CROSSING);
    }
}

void tree_measure(void *context, const BlockOutput *output) {
    TreeWorker *worker = context;
    const Tree *tree = worker->tree;
    Block *block = output->block;
    Histogram *histogram = worker->histogram;
    histogram_clear(histogram, block->lanes);
    sampler_begin(worker->sampler);
    if (block->system->is_map)
        sample_map(worker, block);
    else
        sample_flow(worker, block);

    const size_t bins = tree->binning.bins, keep = tree->binning.keep;
    uint32_t *density = block_output_cells(output, tree->density),
             *outside = block_output_cells(output, tree->outside);
    uint8_t *unsettled = tree->unsettled.cells ? block_output_cells(output, tree->unsettled) : NULL;
    double *samples = keep ? block_output_cells(output, tree->samples) : NULL;
    for (size_t lane = 0; lane < block->lanes; lane++) {
        if (block->active[lane] == 0)
            histogram_clear_lane(histogram, lane);
        const uint32_t *counts = histogram->counts + lane * histogram->stride;
        const size_t point = block_output_index(output, lane);
        memcpy(density + point * bins, counts, bins * sizeof *counts);
        outside[point] = counts[bins];
        if (samples)
            histogram_copy_kept(samples + point * keep, histogram, lane);
        if (unsettled)
            unsettled[point] =
                samples && histogram_is_transient(histogram, lane, worker->first[lane],
                                                  samples + point * keep);
    }
    pace_store(output, tree->pace, worker->sampler->pace);
    if (worker->sampler->returns.crossings)
        coverage_store(output, tree->covered, worker->sampler->returns.crossings->covered);
}
