#include "sweep/follow.h"

#include "base/clock.h"
#include "sweep/chain.h"
#include "sweep/handover.h"

#include <stdatomic.h>
#include <string.h>

enum { MAX_SHARED_BYTES = 1 << 30 }; /* for the starts of all steps */

static const double WAIT_SECONDS = 1e-3; /* between looks at a chain that another thread runs */

/* What all the threads of a process share. */
typedef struct {
    const GridSweep *sweep;
    BlockMeasure *measure;
    LanesAlike *lanes_alike;
    size_t lines, steps;
    bool is_chained;

    /* Where the items are steps: each one's start on each line. One thread at a time extends it. */
    Handovers starts;
    atomic_bool *is_known;
    atomic_bool is_being_extended;
} FollowPlan;

/* All that a checkpoint has to keep. */
typedef struct {
    size_t first_line, step;
    _Alignas(VECTOR_ALIGNMENT) Row starts[]; /* of that step */
} FollowState;

typedef struct {
    FollowPlan *plan;
    Block *block;
    void *worker;
    ChainLink link; /* on a block of its own */
    Tile *tile;
    FollowState *state;
    size_t state_bytes;
    Handovers starts;                   /* the state's */
    double items_done, items_per_point; /* before the present block, and in it */
} Follower;

static bool keeps_going(void *context, double points_done) {
    const Follower *follower = context;
    tile_estimate(follower->tile, follower->items_done + follower->items_per_point * points_done);
    return !tile_stopped(follower->tile);
}

static Block *monitored_block(Follower *follower, Arena *arena) {
    const System *system = follower->plan->sweep->system;
    Block *block = block_new(arena, system);
    block->monitor = (BlockMonitor){keeps_going, follower};
    block->reports_share = !system->is_forced || system->spec.sampling.kind == SAMPLING_STROBE;
    return block;
}

static void *open_follower(void *context, Arena *arena) {
    Follower *follower = NEW(arena, Follower, 1);
    const FollowPlan *plan = follower->plan = context;
    const GridSweep *sweep = plan->sweep;
    follower->block = monitored_block(follower, arena);
    follower->worker = sweep->open(sweep->context, follower->block, arena);
    if (plan->is_chained)
        follower->link = chain_link_new(arena, monitored_block(follower, arena), sweep->durations,
                                        sweep->grid->axes[0].count);
    follower->state_bytes = sizeof(FollowState) + handovers_bytes(sweep->system, LANES);
    follower->state = arena_alloc(arena, 1, follower->state_bytes);
    follower->starts = (Handovers){sweep->system, follower->state->starts};
    return follower;
}

static size_t pass_of(const FollowPlan *plan, size_t step) {
    return step / plan->sweep->grid->axes[0].count;
}

/* The first line's point at a step. */
static size_t point_of(const FollowPlan *plan, size_t step) {
    const Axis *axis = &plan->sweep->grid->axes[0];
    const bool ascends = axis_value(axis, 0) <= axis_value(axis, axis->count - 1);
    const bool goes_up = plan->sweep->follow != FOLLOW_DOWN && pass_of(plan, step) == 0;
    const size_t i = step % axis->count;
    return (ascends == goes_up ? i : axis->count - 1 - i) * plan->lines;
}

static void load_step(Block *block, const Follower *follower, size_t step, size_t first_line,
                      size_t lanes) {
    block_load(block, follower->plan->sweep->grid, point_of(follower->plan, step) + first_line,
               lanes);
}

static void follow_lines(Follower *follower, size_t first, size_t lanes) {
    const FollowPlan *plan = follower->plan;
    FollowState *state = follower->state;
    Block *block = follower->block;
    const double items_before = follower->items_done;
    follower->items_per_point = 1 / (double)plan->steps;
    for (state->first_line = first; state->step < plan->steps && !tile_stopped(follower->tile);
         state->step++) {
        tile_checkpoint(follower->tile, state, follower->state_bytes);
        follower->items_done = items_before + (double)(lanes * state->step) / (double)plan->steps;
        load_step(block, follower, state->step, first, lanes);
        handovers_load(block, 0, follower->starts, 0, lanes);
        plan->measure(plan->sweep, follower->worker, block, follower->tile,
                      pass_of(plan, state->step));
        if (plan->is_chained) {
            load_step(follower->link.block, follower, state->step, first, lanes);
            handovers_load(follower->link.block, 0, follower->starts, 0, lanes);
            chain_link_run(&follower->link);
        }
        handovers_save(follower->starts, 0, 0, plan->is_chained ? follower->link.block : block);
    }
    follower->items_done = items_before + (double)lanes;
    memset(state, 0, follower->state_bytes);
}

static void compute_lines(void *context, Tile *tile, size_t first, size_t count) {
    Follower *follower = context;
    follower->tile = tile;
    follower->items_done = 0;
    if (tile_resume(tile, follower->state, follower->state_bytes)) {
        count -= follower->state->first_line - first;
        first = follower->state->first_line;
    }
    for (size_t lanes; count > 0; first += lanes, count -= lanes) {
        lanes = follower->plan->lanes_alike(follower->plan->sweep, first, count);
        follow_lines(follower, first, lanes);
    }
}

/* Offers the start of a step that is known, from which a resumed run takes up the chain. */
static void offer_checkpoint(const Follower *follower, size_t step) {
    const FollowPlan *plan = follower->plan;
    follower->state->step = step;
    handovers_copy(follower->starts, 0, plan->starts, step * plan->lines, plan->lines);
    tile_checkpoint(follower->tile, follower->state, follower->state_bytes);
}

static bool try_to_extend(FollowPlan *plan) {
    return !atomic_exchange(&plan->is_being_extended, true);
}

/* Returns false if the tile is stopped first. */
static bool resume_chain(const Follower *follower) {
    FollowPlan *plan = follower->plan;
    const size_t step = follower->state->step;
    while (!plan->is_known[step] && !tile_stopped(follower->tile)) {
        if (!try_to_extend(plan)) {
            clock_sleep(WAIT_SECONDS);
            continue;
        }
        if (!plan->is_known[step])
            handovers_copy(plan->starts, step * plan->lines, follower->starts, 0, plan->lines);
        plan->is_known[step] = true;
        plan->is_being_extended = false;
    }
    return plan->is_known[step];
}

static size_t last_known(const FollowPlan *plan, size_t step) {
    while (!plan->is_known[step])
        step--;
    return step;
}

static void run_link(const Follower *follower, size_t step) {
    const FollowPlan *plan = follower->plan;
    Block *block = follower->link.block;
    load_step(block, follower, step, 0, plan->lines);
    handovers_load(block, 0, plan->starts, step * plan->lines, plan->lines);
    chain_link_run(&follower->link);
    if (tile_stopped(follower->tile))
        return;
    handovers_save(plan->starts, (step + 1) * plan->lines, step * plan->lines, block);
    plan->is_known[step + 1] = true;
}

/* Runs the chain until the start of `goal` is known, or waits for the thread that does. Checkpoints
 * go no further than the tile's `first` step. Returns false if the tile is stopped first. */
static bool reach(const Follower *follower, size_t goal, size_t first) {
    FollowPlan *plan = follower->plan;
    for (size_t step = last_known(plan, goal); !tile_stopped(follower->tile);) {
        while (step < goal && plan->is_known[step + 1])
            step++;
        if (step == goal)
            return true;
        offer_checkpoint(follower, size_min(step, first));
        if (!try_to_extend(plan)) {
            clock_sleep(WAIT_SECONDS);
            continue;
        }
        if (!plan->is_known[step + 1])
            run_link(follower, step);
        plan->is_being_extended = false;
    }
    return false;
}

/* The steps are of one pass, so their points are consecutive. */
static void measure_steps(const Follower *follower, size_t first, size_t count) {
    const FollowPlan *plan = follower->plan;
    const size_t lowest = size_min(point_of(plan, first), point_of(plan, first + count - 1));
    block_load(follower->block, plan->sweep->grid, lowest, count * plan->lines);
    for (size_t step = first; step < first + count; step++)
        handovers_load(follower->block, point_of(plan, step) - lowest, plan->starts,
                       step * plan->lines, plan->lines);
    plan->measure(plan->sweep, follower->worker, follower->block, follower->tile,
                  pass_of(plan, first));
}

/* The chain and the measurement count as half of the work each. */
static void compute_steps(void *context, Tile *tile, size_t first, size_t count) {
    Follower *follower = context;
    const FollowPlan *plan = follower->plan;
    const size_t end = first + count, points = plan->sweep->grid->axes[0].count;
    follower->tile = tile;
    follower->items_done = follower->items_per_point = 0;
    if (tile_resume(tile, follower->state, follower->state_bytes) && !resume_chain(follower))
        return;
    for (size_t step = first; step < end; step++) {
        if (!reach(follower, step, first))
            return;
        if (step == first && first > 0) {
            tile_hasten_checkpoint(tile);
            offer_checkpoint(follower, first);
        }
        follower->items_done += 0.5;
        follower->items_per_point = 0.5 / (double)plan->lines;
    }
    for (size_t steps; first < end; first += steps) {
        steps = size_min(end - first, points - first % points);
        measure_steps(follower, first, steps);
        follower->items_done += 0.5 * (double)steps;
    }
}

Work follow_work(const GridSweep *sweep, BlockMeasure *measure, LanesAlike *lanes_alike) {
    const System *system = sweep->system;
    const size_t points = sweep->grid->axes[0].count;
    FollowPlan *plan = NEW(system->arena, FollowPlan, 1);
    *plan = (FollowPlan){sweep,
                         measure,
                         lanes_alike,
                         sweep->grid->points / points,
                         (sweep->follow == FOLLOW_BOTH ? 2 : 1) * points,
                         .is_chained = chain_serves(system, sweep->durations)};
    Work work = {plan->lines,   sweep->max_lanes, plan,
                 open_follower, compute_lines,    .checkpoints = true};
    const size_t bytes = handovers_bytes(system, plan->steps * plan->lines);
    if (!plan->is_chained || 2 * plan->lines > sweep->max_lanes || bytes > MAX_SHARED_BYTES)
        return work;
    plan->starts = (Handovers){system, arena_alloc(system->arena, 1, bytes)};
    plan->is_known = NEW(system->arena, atomic_bool, plan->steps);
    plan->is_known[0] = true;
    work.items = plan->steps;
    work.batch = sweep->max_lanes / plan->lines;
    work.compute = compute_steps;
    return work;
}
