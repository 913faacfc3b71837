/* A trial run in memory, for what must be known before the result is laid out. */
#pragma once

#include "common/setup.h"

/* The grid thinned to at most `max_points`, keeping the ends of each axis while it can. */
const Grid *pilot_grid(Arena *arena, const Grid *grid, size_t max_points);

/* Runs a sweep that claims nothing. */
fg_status pilot_run(GridSweep *sweep, const Plan *plan, Diagnostic *diagnostic);

#define MIN_RANGE_SIZE 1e-290 /* nearer to 0, doubles could not tell its bins apart */
#define MIN_RANGE_WIDTH 1e-11 /* nor in a range that is a smaller share of its size */

/* Widens a range by `margin` of its width at each end, and on to round numbers. A range that is
 * one value, or none, gets a width. */
void pilot_round_range(double range[2], double margin);
