#include "dynamics/block.h"

#include <assert.h>
#include <math.h>
#include <string.h>

/* A scale stays above this share of the initial value. */
#define MIN_SCALE_SHARE 1e-3

/* A block with the parts that only this file may change. */
typedef struct {
    Block block;
    LaneStatus status;
    size_t open_trials;
} WholeBlock;

static WholeBlock *whole(Block *block) {
    return (WholeBlock *)block;
}

static size_t mode_rows(const System *system) {
    return system->events ? system->events->mode_rows : 0;
}

LaneState block_state_new(Arena *arena, const System *system, size_t tangents) {
    return lane_state_new(arena, system->variables * (1 + tangents), mode_rows(system));
}

Block *block_new(Arena *arena, const System *system) {
    const size_t n = system->variables;
    Block *block = &NEW(arena, WholeBlock, 1)->block;
    const LaneStatus *status = &whole(block)->status;
    *block = (Block){.system = system,
                     .active = status->active,
                     .stop_time = status->stop_time,
                     .status = status->status,
                     .failure = status->failure};
    block->frame = kernels_frame(system->kernels, arena);
    block->time = block->frame[model_time_slot(system->spec.model)];
    block->state = block->frame + model_state_slot(system->spec.model);
    block->angle_periods = NEW(arena, Row, n + 1);
    block->strobe_period = block->angle_periods[n];
    block->retired = block_state_new(arena, system, 0);
    block->low = NEW(arena, Row, n);
    block->high = NEW(arena, Row, n);
    block->marked = block_state_new(arena, system, 0);
    for (size_t slot = 0; slot < system->spec.model->parameters.count; slot++)
        row_fill(block->frame[slot], system->parameters[slot]);
    row_fill(block->dt, system->spec.dt);
    const IntegratorInputs inputs = {block->frame, block->dt, block->angle_periods};
    for (size_t i = 0; !system->is_map && i < system->scheme_count; i++)
        block->integrators[i] = integrator_new(arena, &system->schemes[i], inputs);
    return block;
}

/* The spare lanes repeat the last point, so they are as well behaved as it is. */
static void load_axis(double *row, const Axis *axis, size_t stride, size_t first, size_t lanes) {
    size_t index = first / stride % axis->count, left = stride - first % stride;
    double value = axis_value(axis, index);
    for (size_t lane = 0; lane < lanes_padded(lanes); lane++) {
        row[lane] = value;
        if (lane + 1 < lanes && --left == 0) {
            index = index + 1 == axis->count ? 0 : index + 1;
            value = axis_value(axis, index);
            left = stride;
        }
    }
}

void block_load(Block *block, const Grid *grid, size_t first_point, size_t lanes) {
    assert(lanes > 0 && lanes <= LANES);
    block->lanes = lanes;
    for (size_t lane = 0; lane < lanes; lane++)
        block->point[lane] = first_point + lane;
    size_t stride = 1;
    for (size_t i = grid->axis_count; i-- > 0;) {
        const Axis *axis = &grid->axes[i];
        load_axis(axis->slot == STEP_SLOT ? block->dt : block->frame[axis->slot], axis, stride,
                  first_point, lanes);
        stride *= axis->count;
    }
    block_start(block);
}

void block_start(Block *block) {
    const System *system = block->system;
    row_fill(block->time, system->spec.start);
    kernel_run(system->setup, block->frame, block->angle_periods, 1, block->lanes);
    if (system->events)
        row_fill(block_state(block).modes[0], PHASE_INITIAL);
    LaneStatus *status = memset(&whole(block)->status, 0, sizeof *status);
    row_fill(status->stop_time, NAN);
    for (size_t lane = 0; lane < block->lanes; lane++)
        status->active[lane] = 1;
    for (size_t i = 0; !system->is_map && i < system->scheme_count; i++)
        integrator_reset(block->integrators[i], block->lanes);
    for (size_t lane = 0; system->spec.sampling.kind == SAMPLING_STROBE && lane < block->lanes;
         lane++)
        if (!(block->strobe_period[lane] > 0 && isfinite(block->strobe_period[lane])))
            block_fail(block, lane, block->time[lane], POINT_UNDEFINED, FAILURE_UNDEFINED);
}

LaneState block_state(const Block *block) {
    const System *system = block->system;
    return (LaneState){block->time, block->state, system->variables * (1 + system->max_tangents),
                       system->events ? block->frame + system->events->phase_slot : NULL,
                       mode_rows(system)};
}

void block_save(LaneState saved, const Block *block) {
    lane_state_copy(saved, block_state(block), block->lanes);
}

void block_restore(Block *block, LaneState saved) {
    lane_state_copy(block_state(block), saved, block->lanes);
}

bool block_is_running(Block *block) {
    const BlockMonitor monitor = block->monitor;
    const double share = (block->time[0] - block->system->spec.start) * block->share_per_time;
    if (monitor.keep_going &&
        !monitor.keep_going(monitor.context, lesser(share, 0.99) * (double)block->lanes))
        row_fill(whole(block)->status.active, 0);
    return row_any(block->active, block->lanes);
}

void block_fail(Block *block, size_t lane, double time, PointStatus status, Failure failure) {
    LaneStatus *own = &whole(block)->status;
    own->active[lane] = 0;
    own->status[lane] = (uint8_t)status;
    own->failure[lane] = (uint8_t)failure;
    own->stop_time[lane] = time;
}

void block_set_status(Block *block, size_t lane, PointStatus status) {
    whole(block)->status.status[lane] = (uint8_t)status;
}

void block_retire(Block *block, size_t lane) {
    whole(block)->status.active[lane] = 0;
    lane_state_move(block->retired, lane, block_state(block), lane);
}

void block_resume(Block *block, size_t lane) {
    whole(block)->status.active[lane] = 1;
    lane_state_move(block_state(block), lane, block->retired, lane);
}

BlockTrial *block_trial_new(Arena *arena, const System *system, size_t tangents) {
    BlockTrial *trial = NEW(arena, BlockTrial, 1);
    trial->state = block_state_new(arena, system, tangents);
    return trial;
}

void block_trial_begin(BlockTrial *trial, Block *block, const double *mask) {
    trial->status = whole(block)->status;
    block_save(trial->state, block);
    whole(block)->open_trials++;
    block_select(block, mask);
}

void block_trial_end(const BlockTrial *trial, Block *block) {
    assert(whole(block)->open_trials > 0);
    whole(block)->open_trials--;
    whole(block)->status = trial->status;
    block_restore(block, trial->state);
}

void block_select(Block *block, const double *mask) {
    assert(whole(block)->open_trials > 0);
    memmove(whole(block)->status.active, mask, block->lanes * sizeof *mask);
}

void block_deselect(Block *block, size_t lane) {
    assert(whole(block)->open_trials > 0);
    whole(block)->status.active[lane] = 0;
}

LANE_KERNEL static void find_scales(Row *scales, const Block *block) {
    const size_t n = block->system->variables;
    Row *initial = block->frame + model_initial_slot(block->system->spec.model);
    Row largest = {0};
    for (size_t i = 0; i < n; i++)
        EACH_LANE(lane, block->lanes)
            largest[lane] = greater(fabs(initial[i][lane]), largest[lane]);
    for (size_t i = 0; i < n; i++)
        EACH_LANE(lane, block->lanes) {
            const double usual = largest[lane] == 0 ? 1 : lesser(largest[lane], 1);
            const double least =
                MIN_SCALE_SHARE * (initial[i][lane] == 0 ? usual : fabs(initial[i][lane]));
            const double size = greater(fabs(block->low[i][lane]), fabs(block->high[i][lane]));
            const double period = block->angle_periods[i][lane];
            scales[i][lane] = period < (double)INFINITY ? period : greater(size, least);
        }
}

void block_scales(Row *scales, const Block *block) {
    find_scales(scales, block);
    for (size_t i = 0; block->system->events && i < block->system->variables; i++)
        if (block->system->spec.model->variables.items[i].is_passive)
            row_fill(scales[i], INFINITY);
}

Metric block_metric(const Block *block, Row *scales) {
    return (Metric){block->system->variables, block->lanes, scales,
                    block->system->has_angles ? block->angle_periods : NULL};
}

void block_distance(double *distance, const Block *block, Row *a, Row *b, Row *scales) {
    metric_distances((Row *)distance, block_metric(block, scales), b, a, 1);
}

void block_watch(Block *block) {
    rows_copy(block->low, block->state, block->system->variables, block->lanes);
    rows_copy(block->high, block->state, block->system->variables, block->lanes);
}

LANE_KERNEL static void widen(Row *low, Row *high, Row *states, size_t n, size_t count,
                              size_t lanes) {
    for (size_t j = 0; j < count; j++)
        for (size_t i = 0; i < n; i++)
            EACH_LANE(lane, lanes) {
                low[i][lane] = lesser(states[j * n + i][lane], low[i][lane]);
                high[i][lane] = greater(states[j * n + i][lane], high[i][lane]);
            }
}

void block_widen(Block *block, Row *states, size_t count) {
    widen(block->low, block->high, states, block->system->variables, count, block->lanes);
}

double block_wrap(const Block *block, size_t variable, size_t lane, double value) {
    const double period = block->angle_periods[variable][lane];
    const double from = angle_start(block->system->spec.model->kind, period);
    if (isinf(period))
        return value;
    const double wrapped = value - period * floor((value - from) / period);
    return wrapped >= from + period || wrapped < from ? from : wrapped;
}
