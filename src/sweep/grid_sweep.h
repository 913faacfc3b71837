/* Turns a measurement on one block into work over a whole grid. It loads the points, carries the
 * state along the first axis if asked to follow, and stores what became of each point. */
#pragma once

#include "dynamics/pace.h"
#include "sweep/sweep.h"

typedef enum { FOLLOW_UP, FOLLOW_DOWN, FOLLOW_BOTH, FOLLOW_NONE } Follow;

/* A dataset over the grid. With FOLLOW_BOTH it has a twin, NAME_down, for the way back. */
typedef struct {
    DatasetId datasets[2];
    size_t cells; /* for each point */
} Column;

/* Where the present block's results go. */
typedef struct {
    Block *block;
    Tile *tile;
    size_t pass, first_point, points;
} BlockOutput;

typedef struct {
    const System *system;
    const Grid *grid;
    Follow follow;
    size_t max_lanes;    /* in a block */
    bool shares_step;    /* lanes whose dt differ are put in different blocks */
    bool records_stops;  /* adds stop_time and stop_cause */
    Durations durations; /* which --follow needs */
    void *context;
    void *(*open)(void *context, Block *block, Arena *arena);
    void (*measure)(void *worker, const BlockOutput *output);

    Layout *layout; /* NULL if nothing is stored */
    Column status, stop_time, stop_cause, swamped;
} GridSweep;

/* Adds the grid and the status to the layout. */
void grid_sweep_describe(GridSweep *sweep, Layout *layout);

/* Adds a dataset [grid, ...], and keeps blocks small enough for block_output_cells to claim it. */
Column grid_sweep_column(GridSweep *sweep, Dataset dataset);

/* The same for a dataset that the caller claims piece by piece. */
Column grid_sweep_long_column(GridSweep *sweep, Dataset dataset);

/* Datasets' names, split by spaces, followed by their twins' if they have any. */
const char *grid_sweep_table(const GridSweep *sweep, const char *names);

/* The sweep must outlive the work. */
Work grid_sweep_work(GridSweep *sweep);

/* Reports a block's progress to a tile, and stops it when the tile does. */
BlockMonitor tile_monitor(Tile *tile);

/* Which of the output's points a lane holds. */
static inline size_t block_output_index(const BlockOutput *output, size_t lane) {
    return output->block->point[lane] - output->first_point;
}

/* The cells of all the output's points, point by point. */
void *block_output_cells(const BlockOutput *output, Column column);
