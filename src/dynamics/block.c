#include "dynamics/block.h"

#include <math.h>
#include <string.h>

Block *block_new(Arena *arena, const System *system) {
    const size_t n = system->variables;
    Block *block = NEW(arena, Block, 1);
    block->system = system;
    block->frame = kernels_frame(system->kernels, arena);
    block->time = block->frame[model_time_slot(system->spec.model)];
    block->state = block->frame + model_state_slot(system->spec.model);
    block->angle_periods = NEW(arena, Row, n + 1);
    block->strobe_period = block->angle_periods[n];
    block->retired = NEW(arena, Row, 1 + n);
    block->low = NEW(arena, Row, n);
    block->high = NEW(arena, Row, n);
    block->marked = NEW(arena, Row, 1 + n);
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
    block->first_point = first_point;
    block->lanes = lanes;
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
    memset(&block->fates, 0, sizeof block->fates);
    row_fill(block->fates.stop_time, NAN);
    for (size_t lane = 0; lane < block->lanes; lane++)
        block->fates.active[lane] = 1;
    for (size_t i = 0; !system->is_map && i < system->scheme_count; i++)
        integrator_reset(block->integrators[i], block->lanes);
    for (size_t lane = 0; system->spec.sampling.kind == SAMPLING_STROBE && lane < block->lanes;
         lane++)
        if (!(block->strobe_period[lane] > 0 && isfinite(block->strobe_period[lane])))
            block_fail(block, lane, POINT_UNDEFINED, FAILURE_UNDEFINED);
}

bool block_is_running(Block *block) {
    if (block->tile) {
        const double share = (block->time[0] - block->system->spec.start) * block->share_per_time;
        tile_estimate(block->tile, lesser(share, 0.99) * (double)block->lanes);
        if (tile_stopped(block->tile))
            row_fill(block->fates.active, 0);
    }
    return row_any(block->fates.active, block->lanes);
}

void block_fail(Block *block, size_t lane, PointStatus status, Failure failure) {
    block->fates.active[lane] = 0;
    block->fates.status[lane] = (uint8_t)status;
    block->fates.failure[lane] = (uint8_t)failure;
    block->fates.stop_time[lane] = block->time[lane];
}

void block_retire(Block *block, size_t lane) {
    block->fates.active[lane] = 0;
    for (size_t i = 0; i <= block->system->variables; i++)
        block->retired[i][lane] = (block->state - 1)[i][lane];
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
            const double least = 1e-3 * (initial[i][lane] == 0 ? usual : fabs(initial[i][lane]));
            const double size = greater(fabs(block->low[i][lane]), fabs(block->high[i][lane]));
            const double period = block->angle_periods[i][lane];
            scales[i][lane] = period < (double)INFINITY ? period : greater(size, least);
        }
}

void block_scales(Row *scales, const Block *block) {
    find_scales(scales, block);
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

Checkpoint *checkpoint_new(Arena *arena, const System *system, size_t tangents) {
    Checkpoint *checkpoint = NEW(arena, Checkpoint, 1);
    checkpoint->row_count = 1 + system->variables * (1 + tangents);
    checkpoint->rows = NEW(arena, Row, checkpoint->row_count);
    return checkpoint;
}

void checkpoint_save(Checkpoint *checkpoint, const Block *block) {
    checkpoint->fates = block->fates;
    rows_copy(checkpoint->rows, block->state - 1, checkpoint->row_count, block->lanes);
}

void checkpoint_restore(Block *block, const Checkpoint *checkpoint) {
    block->fates = checkpoint->fates;
    rows_copy(block->state - 1, checkpoint->rows, checkpoint->row_count, block->lanes);
}

double block_wrap(const Block *block, size_t variable, size_t lane, double value) {
    const double period = block->angle_periods[variable][lane];
    const double from = angle_start(block->system->spec.model->kind, period);
    if (isinf(period))
        return value;
    const double wrapped = value - period * floor((value - from) / period);
    return wrapped >= from + period || wrapped < from ? from : wrapped;
}
