/* A short run of consecutive points of a map, or returns of a flow, and how nearly it closes. */
#pragma once

#include "dynamics/returns.h"

typedef struct {
    size_t found[LANES];
    Row anchor_step, first_return_step;
    Block *block;
    const Kernel *recorder; /* of a map */
    Returns returns;        /* of a flow */
    size_t length;
    double closing_miss; /* if not 0, a flow's trace ends at a return this near to its first */
    Row *points; /* point j's variable i is points[j * variables + i]; NaN if it was not reached */
    Row *times;
    Row *scales;        /* block_scales over the run */
    LaneState anchor;   /* see trace_anchor */
    Row *longest_moves; /* of each variable in one step, if those are fixed */
} Trace;

/* The kernel that a map's trace needs; NULL for a flow. */
const Kernel *trace_kernel(System *system);

Trace *trace_new(Arena *arena, Block *block, const Kernel *recorder, size_t longest);

/* Moves the active lanes on by `length` points, but a flow by no more than `duration`. The block's
 * extent is that of this run. */
void trace_run(Trace *trace, size_t length, double duration);

/* Where Newton's method is to start: at the first point. With switches a return often lies on one,
 * and one on a spike magnifies any error in time. It is then in the longest step before the second.
 */
LaneState trace_anchor(const Trace *trace);

static inline Row *trace_point(const Trace *trace, size_t index) {
    return trace->points + index * trace->block->system->variables;
}
