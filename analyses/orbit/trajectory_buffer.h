/* Gathers each lane's points, and writes them to the result in runs, so that an orbit may be of any
 * length. */
#pragma once

#include "dynamics/observer.h"
#include "sweep/grid_sweep.h"

/* A point is the time, the state, then the observed values. A part is a slice of that. */
typedef struct {
    Column column;
    size_t offset, width;
} TrajectoryPart;

typedef struct {
    size_t length; /* the points that the result has room for */
    Formula observed;
    bool wraps; /* declared angles are stored within one turn */
    LIST(TrajectoryPart) parts;
} TrajectoryLayout;

typedef struct {
    const TrajectoryLayout *plan;
    const BlockOutput *output;
    Observer observer;
    size_t width, capacity;
    double *points; /* `capacity` for each lane */
    size_t count[LANES], written[LANES];
} TrajectoryBuffer;

TrajectoryBuffer *trajectory_buffer_new(Arena *arena, const TrajectoryLayout *plan,
                                        const Block *block, size_t max_lanes);
void trajectory_buffer_begin(TrajectoryBuffer *buffer, const BlockOutput *output);
void trajectory_buffer_add(TrajectoryBuffer *buffer, size_t lane, double time, const double *state);

/* Writes what is left, and NaN where an orbit ended early. */
void trajectory_buffer_end(TrajectoryBuffer *buffer);
