#include "sweep/grid_sweep.h"

#include "base/text.h"
#include "solver/swamping.h"

#include <math.h>

/* Where --follow has got to: all that a checkpoint has to keep. */
typedef struct {
    size_t first_line, step; /* the steps of the way back come after those of the way out */
    bool carries[LANES];
    /* Each lane's time since the start or phase of the strobe, then its state. */
    _Alignas(64) Row carried[];
} FollowState;

typedef struct {
    const GridSweep *sweep;
    Block *block;
    Tile *tile;
    void *worker;
    FollowState *follow;
    size_t follow_bytes;
} Worker;

Column grid_sweep_long_column(GridSweep *sweep, Dataset dataset) {
    Column column = {.datasets = {layout_grid_dataset(sweep->layout, dataset)}};
    column.cells = layout_element_count(sweep->layout, column.datasets[0]) / sweep->grid->points;
    if (sweep->follow == FOLLOW_BOTH) {
        dataset.name = string_format(sweep->layout->arena, "%s_down", dataset.name);
        column.datasets[1] = layout_grid_dataset(sweep->layout, dataset);
    }
    return column;
}

Column grid_sweep_column(GridSweep *sweep, Dataset dataset) {
    const Column column = grid_sweep_long_column(sweep, dataset);
    while (sweep->max_lanes > 1 &&
           sweep->max_lanes * column.cells * element_size(dataset.element) > MAX_CLAIM_BYTES)
        sweep->max_lanes /= 2;
    return column;
}

static void describe_swamping(GridSweep *sweep) {
    const Model *model = sweep->system->spec.model;
    Text names = text_new(sweep->layout->arena);
    for (size_t i = 0; i < model->variables.count; i++)
        text_printf(&names, "%s%s", i ? " " : "", model->variables.items[i].name);
    layout_attribute(sweep->layout, (Attribute){"state_names", .text = names.chars});
    sweep->swamped = grid_sweep_column(
        sweep,
        (Dataset){"swamped", "the first variable, from 1, that was too small to follow; or 0",
                  .element = ELEMENT_I32});
}

void grid_sweep_describe(GridSweep *sweep, Layout *layout) {
    sweep->layout = layout;
    layout_grid(layout, sweep->grid);
    sweep->status =
        grid_sweep_column(sweep, (Dataset){"status", "how the point's run ended", ELEMENT_U8,
                                           .flag_meanings = POINT_STATUS_MEANINGS});
    if (sweep->system->tolerances)
        describe_swamping(sweep);
    if (!sweep->records_stops)
        return;
    sweep->stop_time =
        grid_sweep_column(sweep, (Dataset){"stop_time", "when a run that could not go on ended",
                                           .element = ELEMENT_F64});
    sweep->stop_cause =
        grid_sweep_column(sweep, (Dataset){"stop_cause", "why it could not go on", ELEMENT_U8,
                                           .flag_meanings = FAILURE_MEANINGS});
}

const char *grid_sweep_table(const GridSweep *sweep, const char *names) {
    Text table = text_new(sweep->layout->arena);
    const StringList words = string_split(table.arena, names, ' ');
    text_printf(&table, "%s", names);
    for (size_t i = 0; sweep->follow == FOLLOW_BOTH && i < words.count; i++)
        text_printf(&table, " %s_down", words.items[i]);
    return table.chars;
}

static bool tile_keeps_going(void *tile, double points_done) {
    tile_estimate(tile, points_done);
    return !tile_stopped(tile);
}

BlockMonitor tile_monitor(Tile *tile) {
    return (BlockMonitor){tile_keeps_going, tile};
}

void *block_output_cells(const BlockOutput *output, Column column) {
    return tile_claim(output->tile, column.datasets[output->pass],
                      output->first_point * column.cells, output->points * column.cells);
}

static void *open_worker(void *context, Arena *arena) {
    const GridSweep *sweep = context;
    Worker *worker = NEW(arena, Worker, 1);
    worker->sweep = sweep;
    worker->block = block_new(arena, sweep->system);
    worker->block->reports_share = sweep->follow == FOLLOW_NONE;
    worker->worker = sweep->open(sweep->context, worker->block, arena);
    worker->follow_bytes = sizeof(FollowState) + (1 + sweep->system->variables) * sizeof(Row);
    worker->follow = arena_alloc(arena, 1, worker->follow_bytes);
    return worker;
}

static LaneState carried_state(const Worker *worker) {
    Row *rows = worker->follow->carried;
    return (LaneState){rows[0], rows + 1, .count = worker->sweep->system->variables};
}

static void measure(const Worker *worker, size_t pass) {
    const GridSweep *sweep = worker->sweep;
    const Block *block = worker->block;
    const BlockOutput output = {worker->block, worker->tile, pass, block->point[0], block->lanes};
    sweep->measure(worker->worker, &output);
    if (!sweep->layout)
        return;
    uint8_t *status = block_output_cells(&output, sweep->status);
    for (size_t lane = 0; lane < block->lanes; lane++)
        status[block_output_index(&output, lane)] = block->status[lane];
    int32_t *swamped = sweep->swamped.cells ? block_output_cells(&output, sweep->swamped) : NULL;
    for (size_t lane = 0; swamped && lane < block->lanes; lane++)
        swamped[block_output_index(&output, lane)] = (int32_t)swamping_first_variable(
            block->tolerances, &sweep->system->spec.solver, lane, !isnan(block->stop_time[lane]));
    if (!sweep->records_stops)
        return;
    double *time = block_output_cells(&output, sweep->stop_time);
    uint8_t *cause = block_output_cells(&output, sweep->stop_cause);
    for (size_t lane = 0; lane < block->lanes; lane++) {
        time[block_output_index(&output, lane)] = block->stop_time[lane];
        cause[block_output_index(&output, lane)] = block->failure[lane];
    }
}

/* A driven system goes on at the phase of the drive at which its neighbour ended. A neighbour
 * that found no attractor hands nothing on. */
static void save_end_state(const Worker *worker, size_t lane) {
    Block *block = worker->block;
    const System *system = block->system;
    const LaneState carried = carried_state(worker);
    const bool strobed = system->spec.sampling.kind == SAMPLING_STROBE;
    if (block->active[lane] != 0)
        block_retire(block, lane);
    const PointStatus status = block->status[lane];
    worker->follow->carries[lane] = status == POINT_OK || status == POINT_NO_CROSSING;
    lane_state_move(carried, lane, block->retired, lane);
    const double elapsed = carried.time[lane] - system->spec.start;
    const double turns = elapsed / block->strobe_period[lane];
    carried.time[lane] = strobed ? turns - floor(turns) : system->is_forced ? elapsed : 0;
}

static void start_from_neighbour(const Worker *worker, size_t lane) {
    Block *block = worker->block;
    const bool strobed = block->system->spec.sampling.kind == SAMPLING_STROBE;
    lane_state_move(block_state(block), lane, carried_state(worker), lane);
    block->time[lane] =
        block->system->spec.start + block->time[lane] * (strobed ? block->strobe_period[lane] : 1);
}

/* The lanes are neighbouring lines of the grid, which go along the first axis together. */
static void follow_lines(Worker *worker, size_t first, size_t lanes) {
    const GridSweep *sweep = worker->sweep;
    const Axis *axis = &sweep->grid->axes[0];
    const size_t lines = sweep->grid->points / axis->count;
    const bool ascends = axis_value(axis, 0) <= axis_value(axis, axis->count - 1);
    FollowState *follow = worker->follow;
    Tile *tile = worker->tile;
    const size_t steps = (sweep->follow == FOLLOW_BOTH ? 2 : 1) * axis->count;
    for (follow->first_line = first; follow->step < steps && !tile_stopped(tile); follow->step++) {
        tile_checkpoint(tile, follow, worker->follow_bytes);
        const size_t pass = follow->step / axis->count, i = follow->step % axis->count;
        const bool forward = ascends == (sweep->follow != FOLLOW_DOWN && pass == 0);
        const size_t index = forward ? i : axis->count - 1 - i;
        block_load(worker->block, sweep->grid, index * lines + first, lanes);
        for (size_t lane = 0; lane < lanes; lane++)
            if (follow->step > 0 && follow->carries[lane])
                start_from_neighbour(worker, lane);
        measure(worker, pass);
        for (size_t lane = 0; lane < lanes; lane++)
            save_end_state(worker, lane);
    }
    follow->step = 0;
}

/* How many of `count` points from `first` on may share a block. */
static size_t lanes_alike(const GridSweep *sweep, size_t first, size_t count) {
    size_t stride = 1;
    for (size_t i = sweep->grid->axis_count; sweep->shares_step && i-- > 0;) {
        if (sweep->grid->axes[i].slot == STEP_SLOT && stride - first % stride < count)
            return stride - first % stride;
        stride *= sweep->grid->axes[i].count;
    }
    return count;
}

static void compute_points(void *context, Tile *tile, size_t first, size_t count) {
    Worker *worker = context;
    const GridSweep *sweep = worker->sweep;
    worker->tile = tile;
    worker->block->monitor = tile_monitor(tile);
    if (tile_resume(tile, worker->follow, worker->follow_bytes)) {
        count -= worker->follow->first_line - first;
        first = worker->follow->first_line;
    }
    for (size_t lanes; count > 0; first += lanes, count -= lanes) {
        lanes = lanes_alike(sweep, first, count);
        if (sweep->follow != FOLLOW_NONE) {
            follow_lines(worker, first, lanes);
            continue;
        }
        block_load(worker->block, sweep->grid, first, lanes);
        measure(worker, 0);
    }
}

Work grid_sweep_work(GridSweep *sweep) {
    const Grid *grid = sweep->grid;
    return (Work){.items = grid->points / (sweep->follow == FOLLOW_NONE ? 1 : grid->axes[0].count),
                  .batch = sweep->max_lanes,
                  .context = sweep,
                  .open_worker = open_worker,
                  .compute = compute_points,
                  .checkpoints = sweep->follow != FOLLOW_NONE};
}
