/* Kernels for one point of a grid. Their vector holds several sets of arguments, such as the stages
 * of an implicit step, and all else is read from one lane of a block's frame. Values lie side by
 * side, so a large model stays in the cache. They are interpreted, so nothing waits for a compiler.
 */
#pragma once

#include "base/lanes.h"
#include "model/graph.h"

typedef struct PackedKernel PackedKernel;

/* The arguments are the `argument_count` slots from `first_slot` on. */
const PackedKernel *packed_kernel_new(Arena *arena, Graph *graph, const Node *outputs,
                                      size_t output_count, size_t first_slot,
                                      size_t argument_count);

/* The operations that depend on the arguments. */
size_t packed_kernel_cost(const PackedKernel *kernel);

/* A kernel with its memory, for one thread. */
typedef struct PackedFrame PackedFrame;

PackedFrame *packed_frame_new(Arena *arena, const PackedKernel *kernel);

/* For the caller to fill. A run leaves them as they are. */
Pack *packed_arguments(const PackedFrame *packed);

/* Takes the other inputs from one lane, and computes what depends on them alone. */
void packed_load(PackedFrame *packed, Row *frame, size_t lane);

void packed_run(const PackedFrame *packed, Pack *outputs);
