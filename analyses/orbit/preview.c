#include "orbit/orbit.h"

#include "common/pilot.h"

/* An orbit that escapes is in view for this many points. */
enum { EARLY_POINTS = 4 };

/* One for each thread. */
typedef struct {
    OrbitSampler *sampler;
    size_t counts[LANES];
    Row low, high, early_low, early_high;
    Preview found;
} PreviewWorker;

typedef struct {
    const OrbitSampling *sampling;
    Arena *arena;
    LIST(PreviewWorker *) workers;
} PreviewWorkers;

static bool note_point(void *context, size_t lane, double time, const double *state) {
    (void)time;
    PreviewWorker *worker = context;
    const double value = block_wrap(worker->sampler->block, 0, lane, state[0]);
    worker->low[lane] = lesser(value, worker->low[lane]);
    worker->high[lane] = greater(value, worker->high[lane]);
    if (++worker->counts[lane] <= EARLY_POINTS) {
        worker->early_low[lane] = worker->low[lane];
        worker->early_high[lane] = worker->high[lane];
    }
    return true;
}

static void *open_worker(void *context, Block *block, Arena *arena) {
    PreviewWorkers *workers = context;
    PreviewWorker *worker = NEW(workers->arena, PreviewWorker, 1);
    worker->sampler = orbit_sampler_new(arena, workers->sampling, block,
                                        (Visitor){note_point, .context = worker});
    worker->found = (Preview){0, {INFINITY, -INFINITY}};
    PUSH(workers->arena, workers->workers, worker);
    return worker;
}

static void merge(Preview *into, Preview more) {
    into->max_points = size_max(more.max_points, into->max_points);
    into->range[0] = lesser(more.range[0], into->range[0]);
    into->range[1] = greater(more.range[1], into->range[1]);
}

static void preview_block(void *context, const BlockOutput *output) {
    PreviewWorker *worker = context;
    for (size_t lane = 0; lane < LANES; lane++) {
        worker->counts[lane] = 0;
        worker->low[lane] = worker->early_low[lane] = INFINITY;
        worker->high[lane] = worker->early_high[lane] = -INFINITY;
    }
    orbit_sampler_run(worker->sampler);
    for (size_t lane = 0; lane < output->block->lanes; lane++) {
        const bool ended = output->block->active[lane] == 0;
        merge(&worker->found, (Preview){worker->counts[lane],
                                        {ended ? worker->early_low[lane] : worker->low[lane],
                                         ended ? worker->early_high[lane] : worker->high[lane]}});
    }
}

fg_status preview_run(Preview *preview, const Plan *plan, const OrbitSampling *sampling,
                      const System *system, const Grid *grid, Diagnostic *diagnostic) {
    PreviewWorkers workers = {sampling, plan->arena, {0}};
    GridSweep sweep = {system,
                       grid,
                       FOLLOW_NONE,
                       LANES,
                       .context = &workers,
                       .open = open_worker,
                       .measure = preview_block};
    TRY(pilot_run(&sweep, plan, diagnostic));
    *preview = (Preview){0, {INFINITY, -INFINITY}};
    for (size_t i = 0; i < workers.workers.count; i++)
        merge(preview, workers.workers.items[i]->found);
    return FG_OK;
}
