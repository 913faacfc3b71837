/* Up to LANES points of a system in motion, on one thread.
 *
 * A lane's results may depend on nothing but its own point. So whatever is done to a block either
 * happens at times that the job fixes, or is masked to the lanes that asked for it. */
#pragma once

#include "dynamics/closure.h"
#include "dynamics/lane_state.h"
#include "dynamics/outcome.h"
#include "dynamics/system.h"
#include "solver/integrator.h"

/* What has become of each lane. Only this file's functions change it. */
typedef struct {
    _Alignas(64) Row active; /* still moving: neither failed nor retired */
    Row stop_time;           /* of a lane that failed; else NaN */
    uint8_t status[LANES];   /* PointStatus */
    uint8_t failure[LANES];  /* Failure */
} LaneStatus;

/* Hears how many points' worth of the block's work is done. Returning false stops the block. */
typedef struct {
    bool (*keep_going)(void *context, double points_done);
    void *context;
} BlockMonitor;

typedef struct {
    _Alignas(64) Row dt;
    Row time_unit; /* what a flow's durations are multiplied by; see pace.h */
    Row horizon, bound;
    Row spread; /* a point's largest constant, parameter or initial value over its least */
    const System *system;
    size_t lanes;
    size_t point[LANES]; /* each lane's number in the grid */

    const double *active, *stop_time; /* the parts of its LaneStatus */
    const uint8_t *status, *failure;

    BlockMonitor monitor; /* may be empty */
    bool reports_share;   /* of a point, by its time over its horizon */
    bool is_open_ended;   /* much of the work may come after the horizon */
    bool has_units;       /* some lane's inverse_units are not all 1 */

    Row *frame;
    double *time;
    Row *state;         /* the variables, then the tangents */
    Row *angle_periods; /* infinite for a variable that is no angle */
    Row *phase_periods; /* the same, and for a variable that only waves read, their longest */
    Row *turns;         /* that were taken off each variable; NULL if none are counted */
    double *strobe_period;
    LaneState retired; /* where each lane retired */
    Row *low, *high;   /* the variables' extent since block_watch */

    Row *peak, *inverse_units; /* see units.h */

    Tolerances *tolerances; /* NULL unless the solver is adaptive */
    Integrator *integrators[MAX_SCHEMES];
    Row *spare;
    LaneState marked; /* by motion_mark */
    double unpolled_work;
} Block;

Block *block_new(Arena *arena, const System *system);

/* Sets the lanes to consecutive points of a grid with the system's axes, at their initial state. */
void block_load(Block *block, const Grid *grid, size_t first_point, size_t lanes);

/* For callers that set the parameter rows and `dt` themselves after block_load: starts afresh. */
void block_start(Block *block);

/* After block_load: gives every lane this initial state in place of the model's. */
void block_start_from(Block *block, const double *state);

/* Makes the solvers forget all that they have learnt since the start. */
void block_reset_solvers(Block *block);

/* Sets the time that a lane's whole run covers, which steps are judged against. */
void block_set_horizon(Block *block, size_t lane, double horizon);

/* Room for a block's state with some of its tangents, and the block's own rows as a state. */
LaneState block_state_new(Arena *arena, const System *system, size_t tangents);
LaneState block_state(const Block *block);
void block_save(LaneState saved, const Block *block);
void block_restore(Block *block, LaneState saved);

/* For packing.h. The rows are all that a lane keeps from one run to the next, with `tangents`
 * vectors, but for its outcome, which is not in rows. */
void block_add_rows(LaneRows *rows, Block *block, size_t tangents);
void block_swap_outcomes(Block *block, const LaneSwaps *swaps);
void block_set_lanes(Block *block, size_t lanes);

/* Fills a block with `lanes` copies of an active lane of another, without its tangents. */
void block_repeat_lane(Block *block, size_t lanes, Block *source, size_t lane);

/* Whether any lane is active. After a request to stop, none is. */
bool block_is_running(Block *block);

/* Stops a lane that cannot go on beyond `time`. */
void block_fail(Block *block, size_t lane, double time, PointStatus status, Failure failure);

/* Gives a lane a status, and leaves it moving. */
void block_set_status(Block *block, size_t lane, PointStatus status);

/* Stops a lane that has its answer. block_resume starts it again from where it stopped. */
void block_retire(Block *block, size_t lane);
void block_resume(Block *block, size_t lane);

/* A trial, such as Newton's method, moves the lanes in `mask` alone. Its end puts back every lane's
 * status, variables, scales and first `tangents` vectors. Trials may nest. */
typedef struct {
    LaneStatus status;
    LaneState state;
    VariableTolerance *tolerances; /* or NULL */
} BlockTrial;

BlockTrial *block_trial_new(Arena *arena, const System *system, size_t tangents);
void block_trial_begin(BlockTrial *trial, Block *block, const double *mask);
void block_trial_end(const BlockTrial *trial, Block *block);

/* Within a trial only: chooses the active lanes anew, or leaves one out. */
void block_select(Block *block, const double *mask);
void block_deselect(Block *block, size_t lane);

/* The scale that tolerances refer to: each variable's size over the watched extent, but not far
 * below what it has been, so that one which decays to 0 is seen to arrive. For an angle,
 * block_angle_scale. A passive variable's is
 * infinite. */
void block_scales(Row *scales, const Block *block);

/* One of them, for a variable of this size. */
double block_scale(const Block *block, size_t variable, size_t lane, double size);

/* The distance from `a` to `b` in each lane, in those scales. */
Metric block_metric(const Block *block, Row *scales);
void block_distance(double *distance, const Block *block, Row *a, Row *b, Row *scales);

/* Starts a new record of the extent, at the present state. Steps of a flow keep it up. */
void block_watch(Block *block);
void block_widen(Block *block, Row *states, size_t count);

/* An inferred angle that stays within this share of a turn from 0 is measured as any variable is.
 */
#define SMALL_SWING (1.0 / 64)

/* An angle's period, or else the variable's own scale. */
static inline double block_angle_scale(const Block *block, size_t variable, size_t lane,
                                       double own) {
    const double period = block->angle_periods[variable][lane];
    const bool is_inferred = block->system->spec.model->variables.items[variable].is_inferred_angle;
    return (isinf(period) | (is_inferred & (own < SMALL_SWING * period))) ? own : period;
}

/* Where a wrapped angle begins: at 0 in a map, and half a turn below 0 in a flow. */
static inline double angle_start(ModelKind kind, double period) {
    return kind == MODEL_MAP ? 0 : -period / 2;
}

/* A variable's value, brought into one turn from angle_start if it is an angle. */
double block_wrap(const Block *block, size_t variable, size_t lane, double value);
