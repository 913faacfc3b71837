#include "sweep/grid_sweep.h"

#include "base/text.h"

#include <math.h>
#include <string.h>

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

void grid_sweep_describe(GridSweep *sweep, Layout *layout) {
    sweep->layout = layout;
    layout_grid(layout, sweep->grid);
    sweep->status =
        grid_sweep_column(sweep, (Dataset){"status", "how the point's run ended", ELEMENT_U8,
                                           .flag_meanings = POINT_STATUS_MEANINGS});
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

void *block_output_cells(const BlockOutput *output, Column column) {
    const Block *block = output->block;
    return tile_claim(block->tile, column.datasets[output->pass], block->first_point * column.cells,
                      block->lanes * column.cells);
}

static void *open_worker(void *context, Arena *arena) {
    const GridSweep *sweep = context;
    Worker *worker = NEW(arena, Worker, 1);
    worker->sweep = sweep;
    worker->block = block_new(arena, sweep->system);
    if (sweep->follow == FOLLOW_NONE)
        worker->block->share_per_time = 1 / sweep->system->spec.solver.horizon;
    worker->worker = sweep->open(sweep->context, worker->block, arena);
    worker->follow_bytes = sizeof(FollowState) + (1 + sweep->system->variables) * sizeof(Row);
    worker->follow = arena_alloc(arena, 1, worker->follow_bytes);
    return worker;
}

static void measure(const Worker *worker, size_t pass) {
    const GridSweep *sweep = worker->sweep;
    const BlockOutput output = {worker->block, pass};
    const Fates *fates = &worker->block->fates;
    const size_t lanes = worker->block->lanes;
    sweep->measure(worker->worker, &output);
    if (!sweep->layout)
        return;
    memcpy(block_output_cells(&output, sweep->status), fates->status, lanes);
    if (sweep->records_stops) {
        memcpy(block_output_cells(&output, sweep->stop_time), fates->stop_time,
               lanes * sizeof(double));
        memcpy(block_output_cells(&output, sweep->stop_cause), fates->failure, lanes);
    }
}

/* A driven system goes on at the phase of the drive at which its neighbour ended. A neighbour
 * that found no attractor hands nothing on. */
static void pick_up(Worker *worker, size_t lane) {
    Block *block = worker->block;
    const System *system = block->system;
    const bool strobed = system->spec.sampling.kind == SAMPLING_STROBE;
    if (block->fates.active[lane] != 0)
        block_retire(block, lane);
    const PointStatus status = block->fates.status[lane];
    worker->follow->carries[lane] = status == POINT_OK || status == POINT_NO_CROSSING;
    const double elapsed = block->retired[0][lane] - system->spec.start;
    const double turns = elapsed / block->strobe_period[lane];
    worker->follow->carried[0][lane] = strobed             ? turns - floor(turns)
                                       : system->is_forced ? elapsed
                                                           : 0;
    for (size_t i = 1; i <= system->variables; i++)
        worker->follow->carried[i][lane] = block->retired[i][lane];
}

static void hand_on(const Worker *worker, size_t lane) {
    Block *block = worker->block;
    const bool strobed = block->system->spec.sampling.kind == SAMPLING_STROBE;
    block->time[lane] +=
        worker->follow->carried[0][lane] * (strobed ? block->strobe_period[lane] : 1);
    for (size_t i = 0; i < block->system->variables; i++)
        block->state[i][lane] = worker->follow->carried[1 + i][lane];
}

/* The lanes are neighbouring lines of the grid, which go along the first axis together. */
static void follow_lines(Worker *worker, size_t first, size_t lanes) {
    const GridSweep *sweep = worker->sweep;
    const Axis *axis = &sweep->grid->axes[0];
    const size_t lines = sweep->grid->points / axis->count;
    const bool ascends = axis_value(axis, 0) <= axis_value(axis, axis->count - 1);
    FollowState *follow = worker->follow;
    Tile *tile = worker->block->tile;
    const size_t steps = (sweep->follow == FOLLOW_BOTH ? 2 : 1) * axis->count;
    for (follow->first_line = first; follow->step < steps && !tile_stopped(tile); follow->step++) {
        tile_checkpoint(tile, follow, worker->follow_bytes);
        const size_t pass = follow->step / axis->count, i = follow->step % axis->count;
        const bool forward = ascends == (sweep->follow != FOLLOW_DOWN && pass == 0);
        const size_t index = forward ? i : axis->count - 1 - i;
        block_load(worker->block, sweep->grid, index * lines + first, lanes);
        for (size_t lane = 0; lane < lanes; lane++)
            if (follow->step > 0 && follow->carries[lane])
                hand_on(worker, lane);
        measure(worker, pass);
        for (size_t lane = 0; lane < lanes; lane++)
            pick_up(worker, lane);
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
    worker->block->tile = tile;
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
