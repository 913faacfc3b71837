#include "dynamics/trace.h"

#include "dynamics/motion.h"

#include <math.h>

const Kernel *trace_kernel(System *system) {
    if (!system->is_map)
        return NULL;
    const Model *model = system->spec.model;
    Node *state = NEW(system->arena, Node, system->variables);
    for (size_t i = 0; i < system->variables; i++)
        state[i] = graph_input(model->graph, model_state_slot(model) + i);
    return system_recorder(system, state, system->variables);
}

Trace *trace_new(Arena *arena, Block *block, const Kernel *recorder, size_t longest) {
    const size_t n = block->system->variables;
    Trace *trace = NEW(arena, Trace, 1);
    *trace = (Trace){.block = block,
                     .recorder = recorder,
                     .points = NEW(arena, Row, longest * n),
                     .times = NEW(arena, Row, longest),
                     .scales = NEW(arena, Row, n)};
    if (!recorder)
        trace->returns = returns_new(arena, block);
    return trace;
}

/* Only the first time is kept, as the rest follow from it. */
static void trace_map(Trace *trace) {
    Block *block = trace->block;
    for (size_t lane = 0; lane < lanes_padded(block->lanes); lane++) {
        trace->times[0][lane] = block->time[lane] + 1;
        trace->found[lane] = trace->length;
    }
    motion_mark(block);
    motion_leap(block, trace->recorder, trace->points, trace->length);
    motion_check(block, trace->length);
    block_widen(block, trace->points, trace->length);
}

static bool keep_return(void *context, size_t lane, double time, const double *state) {
    Trace *trace = context;
    const size_t index = trace->found[lane]++;
    trace->times[index][lane] = time;
    lane_scatter(trace_point(trace, index), state, trace->block->system->variables, lane);
    return index + 1 < trace->length;
}

static void trace_flow(Trace *trace, double duration) {
    for (size_t i = 0; i < trace->length * trace->block->system->variables; i++)
        row_fill(trace->points[i], NAN);
    for (size_t lane = 0; lane < LANES; lane++)
        trace->found[lane] = 0;
    returns_begin(&trace->returns);
    returns_follow(&trace->returns, duration, (Visitor){keep_return, trace});
}

void trace_run(Trace *trace, size_t length, double duration) {
    trace->length = length;
    block_watch(trace->block);
    if (trace->recorder)
        trace_map(trace);
    else
        trace_flow(trace, duration);
    block_scales(trace->scales, trace->block);
}
