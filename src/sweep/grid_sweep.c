#include "sweep/grid_sweep.h"

#include "base/text.h"
#include "solver/swamping.h"
#include "sweep/follow.h"

#include <math.h>

typedef struct {
    const GridSweep *sweep;
    Block *block;
    void *worker;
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
    worker->block->reports_share = true;
    worker->worker = sweep->open(sweep->context, worker->block, arena);
    return worker;
}

static void measure(const GridSweep *sweep, void *worker, Block *block, Tile *tile, size_t pass) {
    const BlockOutput output = {block, tile, pass, block->point[0], block->lanes};
    sweep->measure(worker, &output);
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
    const Worker *worker = context;
    const GridSweep *sweep = worker->sweep;
    worker->block->monitor = tile_monitor(tile);
    for (size_t lanes; count > 0; first += lanes, count -= lanes) {
        lanes = lanes_alike(sweep, first, count);
        block_load(worker->block, sweep->grid, first, lanes);
        measure(sweep, worker->worker, worker->block, tile, 0);
    }
}

Work grid_sweep_work(GridSweep *sweep) {
    if (sweep->follow != FOLLOW_NONE)
        return follow_work(sweep, measure, lanes_alike);
    return (Work){.items = sweep->grid->points,
                  .batch = sweep->max_lanes,
                  .context = sweep,
                  .open_worker = open_worker,
                  .compute = compute_points};
}
