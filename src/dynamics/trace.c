#include "dynamics/trace.h"

#include "dynamics/motion.h"
#include "dynamics/packing.h"
#include "solver/events.h"

#include <math.h>

/* A return is on a spike if the longest step is this many times as long as its own. */
#define SPIKE_STEPS 100.0

/* An orbit that closes has first gone this many times as far as it may miss by. */
#define CLEAR_EXTENT 1e3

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
    trace->returns.before_jumps = true;
    trace->longest_moves = NEW(arena, Row, n);
    trace->anchor = lane_state_new(arena, n, 0);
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

static bool has_closed(const Trace *trace, size_t lane, const double *state) {
    const Block *block = trace->block;
    const Variable *variables = block->system->spec.model->variables.items;
    bool went_round = false;
    for (size_t i = 0; i < block->system->variables; i++) {
        if (variables[i].is_passive)
            continue;
        const double low = block->low[i][lane], high = block->high[i][lane];
        const double allowed =
            trace->closing_miss * block_scale(block, i, lane, greater(-low, high));
        const double gap =
            wrapped_difference(state[i], trace->points[i][lane], block->angle_periods[i][lane]);
        if (!(fabs(gap) <= allowed))
            return false;
        went_round |= high - low > CLEAR_EXTENT * allowed;
    }
    return went_round;
}

static bool keep_return(void *context, size_t lane, double time, const double *state) {
    Trace *trace = context;
    const size_t index = trace->found[lane]++;
    trace->times[index][lane] = time;
    if (index == 0)
        trace->first_return_step[lane] = trace->block->integrators[0]->step[lane];
    lane_scatter(trace_point(trace, index), state, trace->block->system->variables, lane);
    return index + 1 < trace->length &&
           !(index > 0 && trace->closing_miss > 0 && has_closed(trace, lane, state));
}

static void keep_anchor(Trace *trace) {
    const Integrator *it = trace->block->integrators[0];
    bool fitted = false;
    for (size_t lane = 0; lane < it->lanes; lane++) {
        if (it->moved[lane] == 0 || trace->found[lane] > 1 ||
            !(it->step[lane] > trace->anchor_step[lane]))
            continue;
        trace->anchor_step[lane] = it->step[lane];
        trace->anchor.time[lane] = it->start_time[lane] + (it->events ? it->step[lane] / 2 : 0);
        if (!it->events) {
            lane_gather(trace->returns.state, it->start, trace->anchor.count, lane);
            lane_scatter(trace->anchor.values, trace->returns.state, trace->anchor.count, lane);
            continue;
        }
        if (!fitted)
            interpolant_fit(&it->events->interpolant);
        fitted = true;
        interpolant_lane(trace->returns.state, &it->events->interpolant, lane, 0.5);
        lane_scatter(trace->anchor.values, trace->returns.state, trace->anchor.count, lane);
    }
}

static bool has_anchor(const System *system) {
    return system->events ? system->spec.sampling.kind != SAMPLING_STEP
                          : system->tolerances && system_has_free_period(system);
}

LANE_KERNEL static void after_step(void *context) {
    Trace *trace = context;
    const System *system = trace->block->system;
    const Integrator *it = trace->block->integrators[0];
    if (has_anchor(system))
        keep_anchor(trace);
    for (size_t i = 0; !system->tolerances && i < system->variables; i++)
        EACH_LANE(lane, it->lanes) {
            const double move = fabs(it->end[i][lane] - it->start[i][lane]);
            trace->longest_moves[i][lane] =
                greater(it->moved[lane] != 0 ? move : 0, trace->longest_moves[i][lane]);
        }
}

LaneState trace_anchor(const Trace *trace) {
    const System *system = trace->block->system;
    return has_anchor(system)
               ? trace->anchor
               : (LaneState){trace->times[0], trace->points, .count = system->variables};
}

static void pack(Packing *packing, Trace *trace, double duration) {
    Block *block = trace->block;
    const size_t n = block->system->variables;
    LaneRows *rows = &packing->rows;
    packing_init(packing, block);
    lane_rows_add(rows, trace, ROWS_BEFORE(Trace, block));
    lane_rows_add(rows, trace->points, trace->length * n);
    lane_rows_add(rows, trace->times, trace->length);
    lane_rows_add(rows, trace->longest_moves, n);
    lane_rows_add_state(rows, trace->anchor);
    if (trace->returns.crossings)
        lane_rows_add(rows, trace->returns.crossings->covered, 2);
    packing_begin(packing, block->active, block->system->schemes, duration);
}

static void trace_flow(Trace *trace, double duration) {
    for (size_t i = 0; i < trace->length * trace->block->system->variables; i++)
        row_fill(trace->points[i], NAN);
    for (size_t lane = 0; lane < LANES; lane++)
        trace->found[lane] = 0, trace->anchor_step[lane] = 0;
    for (size_t i = 0; i < trace->block->system->variables; i++)
        row_fill(trace->longest_moves[i], 0);
    Packing packing;
    pack(&packing, trace, duration);
    returns_begin(&trace->returns);
    returns_follow(&trace->returns, duration, (Visitor){keep_return, trace, after_step});
    packing_end(&packing);
    const LaneState first = {trace->times[0], trace->points, .count = trace->anchor.count};
    for (size_t lane = 0; !trace->block->system->events && lane < trace->block->lanes; lane++)
        if (trace->anchor_step[lane] < SPIKE_STEPS * trace->first_return_step[lane])
            lane_state_move(trace->anchor, lane, first, lane);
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
