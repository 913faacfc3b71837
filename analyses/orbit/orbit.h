/* What the files of `feigen orbit` share. */
#pragma once

#include "orbit/sampler.h"
#include "orbit/trajectory_buffer.h"

typedef struct {
    OrbitSampling sampling;
    TrajectoryLayout log;
    GridSweep sweep;
    Column covered, shown_share;

    /* For the cobweb of a map of one variable: its rule at the values of an axis. */
    Column curve;
    Axis curve_axis;
    Formula rule;
    bool stores_intervals;
} OrbitPlan;

/* A GridSweep's two functions, with the OrbitPlan as its context. */
void *record_open(void *context, Block *block, Arena *arena);
void record_measure(void *worker, const BlockOutput *output);

/* A first run of the orbits, for what the layout needs to know of them. */
typedef struct {
    size_t max_points; /* that any orbit stores */
    double range[2];   /* of the first variable, with only the start of an orbit that escapes */
} Preview;

fg_status preview_run(Preview *preview, const Plan *plan, const OrbitSampling *sampling,
                      const System *system, const Grid *grid, Diagnostic *diagnostic);

SummaryFunction orbit_summarise;
DrawFunction orbit_draw;
