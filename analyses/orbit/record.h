/* Stores the orbits of a block. */
#pragma once

#include "orbit/sampler.h"
#include "orbit/trajectory_buffer.h"

typedef struct {
    OrbitSampling sampling;
    TrajectoryLayout log;
    GridSweep sweep;
    Column covered;

    /* For the cobweb of a map of one variable: its rule at the values of an axis. */
    Column curve;
    Axis curve_axis;
    Formula rule;
} OrbitPlan;

/* A GridSweep's two functions, with the OrbitPlan as its context. */
void *record_open(void *context, Block *block, Arena *arena);
void record_measure(void *worker, const BlockOutput *output);
