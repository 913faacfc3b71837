/* Stores the orbits of a block. */
#include "orbit/orbit.h"

#include "common/sampling.h"

typedef struct {
    const OrbitPlan *plan;
    TrajectoryBuffer *buffer;
    OrbitSampler *sampler;
    Observer rule;
} Recorder;

static bool log_point(void *buffer, size_t lane, double time, const double *state) {
    trajectory_buffer_add(buffer, lane, time, state);
    return true;
}

void *record_open(void *context, Block *block, Arena *arena) {
    const OrbitPlan *plan = context;
    Recorder *recorder = NEW(arena, Recorder, 1);
    recorder->plan = plan;
    recorder->buffer = trajectory_buffer_new(arena, &plan->log, block, plan->sweep.max_lanes);
    recorder->sampler = orbit_sampler_new(arena, &plan->sampling, block,
                                          (Visitor){log_point, .context = recorder->buffer});
    recorder->rule = observer_new(arena, block, &plan->rule);
    return recorder;
}

static void record_curves(const Recorder *recorder, const BlockOutput *output) {
    const Axis *axis = &recorder->plan->curve_axis;
    double *cells = block_output_cells(output, recorder->plan->curve);
    for (size_t lane = 0; lane < output->block->lanes; lane++)
        for (size_t i = 0; i < axis->count; i++) {
            const double x = axis_value(axis, i);
            cells[block_output_index(output, lane) * axis->count + i] = block_wrap(
                output->block, 0, lane, *observer_evaluate(&recorder->rule, lane, 0, &x));
        }
}

/* An orbit that ended early has its own warning. */
static void record_shown_shares(const Recorder *recorder, const BlockOutput *output) {
    double *cells = block_output_cells(output, recorder->plan->shown_share);
    for (size_t lane = 0; lane < output->block->lanes; lane++)
        cells[block_output_index(output, lane)] =
            output->block->active[lane] != 0
                ? path_lengths_shown_share(&recorder->sampler->paths, lane)
                : (double)NAN;
}

void record_measure(void *worker, const BlockOutput *output) {
    const Recorder *recorder = worker;
    Crossings *crossings = recorder->sampler->returns.crossings;
    trajectory_buffer_begin(recorder->buffer, output);
    orbit_sampler_run(recorder->sampler);
    trajectory_buffer_end(recorder->buffer);
    if (recorder->plan->curve.cells)
        record_curves(recorder, output);
    if (recorder->plan->shown_share.cells)
        record_shown_shares(recorder, output);
    if (crossings)
        coverage_store(output, recorder->plan->covered, crossings->covered);
}
