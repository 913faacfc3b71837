#include "dynamics/block.h"

#include "base/cancel.h"
#include "solver/events.h"
#include "solver/noise.h"

#include <assert.h>
#include <float.h>
#include <math.h>
#include <string.h>

/* A scale stays above this share of what the variable has been. */
#define MIN_SCALE_SHARE 1e-3

/* A model may reach the ratio of its largest number to its smallest, as x' = a - b x does. Where
 * that is more than this, the default bound rises with it. */
#define USUAL_SPREAD 1e10
#define MAX_BOUND 1e300

#define MAX_SHARE_DONE 0.99 /* of a block that is still running */

/* A block with the parts that only this file may change. */
typedef struct {
    Block block;
    LaneStatus status;
    size_t open_trials;
    size_t points; /* that were loaded, however many lanes a packing leaves */
} WholeBlock;

static WholeBlock *whole(Block *block) {
    return (WholeBlock *)block;
}

static size_t mode_rows(const System *system) {
    return system->events ? system->events->mode_rows : 0;
}

LaneState block_state_new(Arena *arena, const System *system, size_t tangents) {
    LaneState state = lane_state_new(arena, system->variables * (1 + tangents), mode_rows(system));
    state.turns = NEW(arena, Row, state.turn_count = system->turn_rows);
    return state;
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
    block->angle_periods = NEW(arena, Row, 2 * n + 1);
    block->phase_periods = block->angle_periods + n + 1;
    block->turns = system->turn_rows > 0 ? block->frame + system->turn_slot : NULL;
    block->strobe_period = block->angle_periods[n];
    block->retired = block_state_new(arena, system, 0);
    block->low = NEW(arena, Row, n);
    block->high = NEW(arena, Row, n);
    block->marked = block_state_new(arena, system, 0);
    for (size_t slot = 0; slot < system->spec.model->parameters.count; slot++)
        row_fill(block->frame[slot], system->parameters[slot]);
    row_fill(block->dt, system->spec.dt);
    row_fill(block->time_unit, 1);
    row_fill(block->horizon, system->spec.solver.horizon);
    block->spare = NEW(arena, Row, n);
    block->peak = NEW(arena, Row, n);
    block->inverse_units = NEW(arena, Row, n);
    block->has_units = true;
    if (system->tolerances)
        block->tolerances = tolerances_new(arena, system->tolerances, block->frame);
    const IntegratorInputs inputs = {block->frame,         block->dt,      block->angle_periods,
                                     block->inverse_units, block->horizon, block->tolerances};
    for (size_t i = 0; !system->is_map && i < system->scheme_count; i++)
        block->integrators[i] = integrator_new(arena, &system->schemes[i], inputs);
    if (block->tolerances) {
        block->tolerances->jacobian = system->schemes->jacobian;
        block->tolerances->pattern = &system->schemes->pattern;
        block->tolerances->derivatives = block->integrators[0]->jacobian;
    }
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
    block->lanes = whole(block)->points = lanes;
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

LANE_KERNEL static void find_bound(Block *block) {
    const System *system = block->system;
    Row least, greatest;
    row_fill(least, system->least_constant);
    row_fill(greatest, system->greatest_constant);
    for (size_t slot = 0; slot < model_time_slot(system->spec.model); slot++)
        EACH_LANE(lane, block->lanes) {
            const double size = fabs(block->frame[slot][lane]);
            least[lane] = lesser(size > 0 ? size : 1, least[lane]);
            greatest[lane] = greater(size, greatest[lane]);
        }
    const double usual = system->spec.bound, scales = system->spec.scales_bound;
    EACH_LANE(lane, block->lanes) {
        block->spread[lane] = greatest[lane] / least[lane];
        const double raised = lesser(usual / USUAL_SPREAD * block->spread[lane], MAX_BOUND);
        block->bound[lane] = greater(scales * raised, usual);
    }
}

void block_reset_solvers(Block *block) {
    for (size_t i = 0; !block->system->is_map && i < block->system->scheme_count; i++)
        integrator_reset(block->integrators[i], block->lanes);
    if (block->tolerances)
        tolerances_reset(block->tolerances, block->lanes, block->spread);
}

void block_set_horizon(Block *block, size_t lane, double horizon) {
    const SystemSpec *spec = &block->system->spec;
    block->horizon[lane] = horizon;
    if (spec->scales_dt)
        block->dt[lane] = spec->dt / spec->solver.horizon * horizon;
}

/* Takes every size afresh from the initial state. */
static void forget_sizes(Block *block) {
    find_bound(block);
    block_reset_solvers(block);
    for (size_t i = 0; i < block->system->variables; i++) {
        EACH_LANE(lane, block->lanes)
            block->peak[i][lane] = fabs(block->state[i][lane]);
        if (block->has_units)
            row_fill(block->inverse_units[i], 1);
    }
    block->has_units = false;
}

void block_start_from(Block *block, const double *state) {
    Row *initial = block->frame + model_initial_slot(block->system->spec.model);
    for (size_t i = 0; i < block->system->variables; i++) {
        row_fill(initial[i], state[i]);
        row_fill(block->state[i], state[i]);
    }
    forget_sizes(block);
}

void block_start(Block *block) {
    const System *system = block->system;
    row_fill(block->time, system->spec.start);
    kernel_run(system->setup, block->frame, block->angle_periods, 1, block->lanes);
    for (size_t i = 0; i < system->turn_rows; i++)
        row_fill(block->turns[i], 0);
    if (system->events)
        row_fill(block_state(block).modes[0], PHASE_INITIAL);
    LaneStatus *status = memset(&whole(block)->status, 0, sizeof *status);
    row_fill(status->stop_time, NAN);
    for (size_t lane = 0; lane < block->lanes; lane++)
        status->active[lane] = 1;
    forget_sizes(block);
    /* A drive of frequency 0 is constant, and any strobe keeps step with it. */
    EACH_LANE(lane, block->lanes)
        block->strobe_period[lane] =
            isinf(block->strobe_period[lane]) ? 1 : block->strobe_period[lane];
    for (size_t lane = 0; system->spec.sampling.kind == SAMPLING_STROBE && lane < block->lanes;
         lane++)
        if (!(block->strobe_period[lane] > 0 && isfinite(block->strobe_period[lane])))
            block_fail(block, lane, block->time[lane], POINT_UNDEFINED, FAILURE_UNDEFINED);
}

LaneState block_state(const Block *block) {
    const System *system = block->system;
    return (LaneState){block->time,
                       block->state,
                       system->variables * (1 + system->max_tangents),
                       system->events ? block->frame + system->events->phase_slot : NULL,
                       mode_rows(system),
                       block->turns,
                       system->turn_rows};
}

void block_save(LaneState saved, const Block *block) {
    lane_state_copy(saved, block_state(block), block->lanes);
}

void block_restore(Block *block, LaneState saved) {
    lane_state_copy(block_state(block), saved, block->lanes);
}

static void add_solver_rows(LaneRows *rows, const Block *block) {
    const System *system = block->system;
    lane_rows_add(rows, block->frame + system->clock_slot, CLOCK_ROWS);
    for (size_t i = 0; i < system->scheme_count; i++) {
        Integrator *integrator = block->integrators[i];
        lane_rows_add(rows, integrator, ROWS_BEFORE(Integrator, start));
        if (integrator->events)
            lane_rows_add(rows, integrator->events, ROWS_BEFORE(Events, before_jump));
    }
    if (!block->tolerances)
        return;
    lane_rows_add(rows, block->tolerances, ROWS_BEFORE(Tolerances, variables));
    lane_rows_add(rows, block->tolerances->variables,
                  ROWS_IN(VariableTolerance, system->variables));
}

void block_add_rows(LaneRows *rows, Block *block, size_t tangents) {
    const size_t n = block->system->variables;
    LaneState state = block_state(block);
    state.count = n * (1 + tangents);
    lane_rows_add_state(rows, state);
    lane_rows_add_state(rows, block->retired);
    lane_rows_add(rows, block->frame, model_time_slot(block->system->spec.model));
    lane_rows_add(rows, block, ROWS_BEFORE(Block, system));
    lane_rows_add(rows, block->point, 1);
    lane_rows_add(rows, &whole(block)->status, ROWS_BEFORE(LaneStatus, status));
    lane_rows_add(rows, block->angle_periods, 2 * n + 1);
    Row *const sizes[] = {block->low, block->high, block->peak, block->inverse_units};
    for (size_t i = 0; i < COUNT_OF(sizes); i++)
        lane_rows_add(rows, sizes[i], n);
    if (!block->system->is_map)
        add_solver_rows(rows, block);
}

static void swap_bytes(uint8_t *bytes, const LaneSwaps *swaps) {
    for (size_t k = 0; k < swaps->count; k++) {
        const uint8_t front = bytes[swaps->front[k]];
        bytes[swaps->front[k]] = bytes[swaps->back[k]];
        bytes[swaps->back[k]] = front;
    }
}

void block_swap_outcomes(Block *block, const LaneSwaps *swaps) {
    swap_bytes(whole(block)->status.status, swaps);
    swap_bytes(whole(block)->status.failure, swaps);
}

void block_set_lanes(Block *block, size_t lanes) {
    block->lanes = lanes;
    for (size_t i = 0; !block->system->is_map && i < block->system->scheme_count; i++)
        block->integrators[i]->lanes = lanes;
    if (block->tolerances)
        block->tolerances->lanes = lanes;
}

void block_repeat_lane(Block *block, size_t lanes, Block *source, size_t lane) {
    LaneRows to = {0}, from = {0};
    block_add_rows(&to, block, 0);
    block_add_rows(&from, source, 0);
    lane_rows_repeat(&to, &from, lane);
    block_set_lanes(block, lanes);
    block->monitor = source->monitor;
    block->has_units = source->has_units;
    if (block->tolerances)
        block->tolerances->forbids_underflow = source->tolerances->forbids_underflow;
}

/* Of the slowest lane, where each takes its own steps; else of the first. */
static double share_done(const Block *block) {
    double share = INFINITY;
    for (size_t lane = 0; lane < (block->tolerances ? block->lanes : 1); lane++)
        if (block->active[lane] != 0 || !block->tolerances)
            share = lesser((block->time[lane] - block->system->spec.start) /
                               greater(block->horizon[lane], DBL_MIN),
                           share);
    if (block->is_open_ended && isfinite(share))
        share = share < 1 ? share / 2 : 1 - 0.5 / share;
    return isfinite(share) ? lesser(share, MAX_SHARE_DONE) : 0;
}

bool block_is_running(Block *block) {
    const BlockMonitor monitor = block->monitor;
    const double points =
        block->reports_share ? share_done(block) * (double)whole(block)->points : 0;
    if (!monitor.keep_going)
        cancel_point(OPERATIONS_BETWEEN_POLLS / 16);
    else if (!monitor.keep_going(monitor.context, points))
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
    if (system->tolerances)
        trial->tolerances = NEW(arena, VariableTolerance, system->variables);
    return trial;
}

void block_trial_begin(BlockTrial *trial, Block *block, const double *mask) {
    trial->status = whole(block)->status;
    block_save(trial->state, block);
    if (trial->tolerances)
        memcpy(trial->tolerances, block->tolerances->variables,
               block->system->variables * sizeof *trial->tolerances);
    whole(block)->open_trials++;
    block_select(block, mask);
}

void block_trial_end(const BlockTrial *trial, Block *block) {
    assert(whole(block)->open_trials > 0);
    whole(block)->open_trials--;
    whole(block)->status = trial->status;
    block_restore(block, trial->state);
    if (trial->tolerances)
        memcpy(block->tolerances->variables, trial->tolerances,
               block->system->variables * sizeof *trial->tolerances);
}

void block_select(Block *block, const double *mask) {
    assert(whole(block)->open_trials > 0);
    memmove(whole(block)->status.active, mask, block->lanes * sizeof *mask);
}

void block_deselect(Block *block, size_t lane) {
    assert(whole(block)->open_trials > 0);
    whole(block)->status.active[lane] = 0;
}

/* The least that a variable is measured against. It is 0 for one that has never left 0. */
LANE_INLINE double least_scale(const Block *block, size_t variable, size_t lane) {
    if (block->tolerances) {
        const VariableTolerance *own = &block->tolerances->variables[variable];
        return greater(MIN_SCALE_SHARE * own->scale[lane], noise_clear_size(own, lane));
    }
    const double initial =
        fabs(block->frame[model_initial_slot(block->system->spec.model) + variable][lane]);
    const double peak = block->peak[variable][lane];
    return MIN_SCALE_SHARE * (initial == 0 ? peak : initial);
}

LANE_INLINE double scale_of(const Block *block, size_t variable, size_t lane, double size) {
    const double scale = greater(size, least_scale(block, variable, lane));
    return block_angle_scale(block, variable, lane, scale == 0 ? MIN_SCALE_SHARE : scale);
}

double block_scale(const Block *block, size_t variable, size_t lane, double size) {
    return scale_of(block, variable, lane, size);
}

LANE_KERNEL static void find_scales(Row *scales, const Block *block) {
    for (size_t i = 0; i < block->system->variables; i++)
        EACH_LANE(lane, block->lanes)
            scales[i][lane] = scale_of(
                block, i, lane, greater(fabs(block->low[i][lane]), fabs(block->high[i][lane])));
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

/* A vector's extent stays in registers through all the states. */
LANE_KERNEL static void widen(Row *low, Row *high, Row *states, size_t n, size_t count,
                              size_t lanes) {
    for (size_t i = 0; i < n; i++)
        for (size_t first = 0; first < lanes; first += WIDEST_VECTOR) {
            double least[WIDEST_VECTOR], most[WIDEST_VECTOR];
            EACH_LANE(k, WIDEST_VECTOR)
                least[k] = low[i][first + k], most[k] = high[i][first + k];
            for (size_t j = 0; j < count; j++)
                EACH_LANE(k, WIDEST_VECTOR) {
                    const double value = states[j * n + i][first + k];
                    least[k] = lesser(value, least[k]);
                    most[k] = greater(value, most[k]);
                }
            EACH_LANE(k, WIDEST_VECTOR)
                low[i][first + k] = least[k], high[i][first + k] = most[k];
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
