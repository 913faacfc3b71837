#include "bifurcation/tree.h"

#include "common/sampling.h"
#include "dynamics/collapse.h"
#include "dynamics/rest.h"

#include <math.h>
#include <string.h>

typedef struct {
    const Tree *tree;
    Sampler *sampler;
    Histogram *histogram;
    bool keeping;
    Collapse collapse;
    Rest rest;
} Grower;

static void take_rows(void *context, Row *rows, size_t count, uint32_t weight) {
    const Grower *grower = context;
    histogram_add_rows(grower->histogram, rows, count, weight);
    if (grower->keeping)
        histogram_keep_rows(grower->histogram, rows, count);
}

static void take(void *context, size_t lane, double value) {
    const Grower *grower = context;
    histogram_add(grower->histogram, lane, value);
}

void *tree_open(void *context, Block *block, Arena *arena) {
    const Tree *tree = context;
    Grower *grower = NEW(arena, Grower, 1);
    grower->tree = tree;
    grower->sampler =
        sampler_new(arena, block, &tree->sampler, (Receiver){take_rows, take, grower});
    grower->histogram = histogram_new(arena, tree->binning, tree->sweep.max_lanes);
    if (block->system->is_map)
        grower->collapse = collapse_new(arena, spectrum_new(arena, block, tree->tangent_scheme));
    else
        grower->rest = rest_new(arena, block);
    return grower;
}

static void grow_map(Grower *grower, const Block *block) {
    const double time = grower->tree->setup.time;
    const double kept = lesser((double)grower->tree->binning.keep, time);
    grower->keeping = false;
    sampler_run(grower->sampler, time - kept);
    grower->keeping = true;
    sampler_run_every_step(grower->sampler, (size_t)kept);
    collapse_check(&grower->collapse, block->fates.active);
}

/* A flow that is still over the last quarter is at rest. It may have no returns then, so its
 * resting value is counted once, and is all that is kept. */
static void grow_flow(Grower *grower, Block *block) {
    const double time = grower->tree->setup.time;
    Histogram *histogram = grower->histogram;
    Row still = {0}, rates;
    if (!system_has_free_period(block->system)) {
        sampler_run(grower->sampler, time);
    } else {
        sampler_run(grower->sampler, 0.75 * time);
        block_watch(block);
        sampler_run(grower->sampler, 0.25 * time);
        rest_find_still(still, &grower->rest);
    }
    rest_growth_rates(rates, &grower->rest, block->state, still);
    for (size_t lane = 0; lane < block->lanes; lane++) {
        if (still[lane] != 0) {
            histogram->taken[lane] = 0;
            histogram_add(histogram, lane, sampler_present_value(grower->sampler, lane));
        }
        if (rates[lane] > 0)
            block->fates.status[lane] = POINT_COLLAPSED;
        if (histogram->taken[lane] == 0 && block->fates.active[lane] != 0)
            block->fates.status[lane] = POINT_NO_CROSSING;
    }
}

void tree_measure(void *worker, const BlockOutput *output) {
    Grower *grower = worker;
    const Tree *tree = grower->tree;
    Block *block = output->block;
    Histogram *histogram = grower->histogram;
    histogram_clear(histogram, block->lanes);
    sampler_begin(grower->sampler, tree->setup.transient);
    if (block->system->is_map)
        grow_map(grower, block);
    else
        grow_flow(grower, block);

    const size_t bins = tree->binning.bins, keep = tree->binning.keep;
    uint32_t *density = block_output_cells(output, tree->density),
             *outside = block_output_cells(output, tree->outside);
    double *samples = keep ? block_output_cells(output, tree->samples) : NULL;
    for (size_t lane = 0; lane < block->lanes; lane++) {
        if (block->fates.active[lane] == 0)
            histogram_clear_lane(histogram, lane);
        const uint32_t *counts = histogram->counts + lane * histogram->stride;
        memcpy(density + lane * bins, counts, bins * sizeof *counts);
        outside[lane] = counts[bins];
        if (samples)
            histogram_copy_kept(samples + lane * keep, histogram, lane);
    }
    if (grower->sampler->returns.crossings)
        coverage_store(output, tree->covered, grower->sampler->returns.crossings->covered);
}
