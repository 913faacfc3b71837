/* Up to LANES points of a system in motion, on one thread.
 *
 * A lane's results may depend on nothing but its own point. So whatever is done to a block either
 * happens at times that the job fixes, or is masked to the lanes that asked for it. */
#pragma once

#include "dynamics/closure.h"
#include "dynamics/outcome.h"
#include "dynamics/system.h"
#include "solver/integrator.h"
#include "sweep/sweep.h"

/* What has become of each lane. */
typedef struct {
    _Alignas(64) Row active; /* still moving: neither failed nor retired */
    Row stop_time;           /* of a lane that failed; else NaN */
    uint8_t status[LANES];   /* PointStatus */
    uint8_t failure[LANES];  /* Failure */
} Fates;

typedef struct {
    Fates fates;
    Row dt;
    const System *system;
    Tile *tile; /* polled for a stop; may be NULL */
    size_t first_point, lanes;
    double share_per_time; /* of a whole item, for the progress bar; may be 0 */

    Row *frame;
    double *time;
    Row *state;         /* the variables, then the tangents; the time is the row before */
    Row *angle_periods; /* infinite for a variable that is no angle */
    double *strobe_period;
    Row *retired;    /* the time and state at which each lane retired */
    Row *low, *high; /* the variables' extent since block_watch */

    Integrator *integrators[MAX_SCHEMES];
    Row *marked;
    double unpolled_work;
} Block;

Block *block_new(Arena *arena, const System *system);

/* Sets the lanes to consecutive points of a grid with the system's axes, at their initial state. */
void block_load(Block *block, const Grid *grid, size_t first_point, size_t lanes);

/* For callers that set the parameter rows and `dt` themselves after block_load: starts afresh. */
void block_start(Block *block);

/* Whether any lane is active. After a request to stop, none is. */
bool block_is_running(Block *block);

void block_fail(Block *block, size_t lane, PointStatus status, Failure failure);

/* Stops a lane that has its answer. */
void block_retire(Block *block, size_t lane);

/* The scale that tolerances refer to: each variable's size over the watched extent, but not far
 * below where it began, so that one which decays to 0 is seen to arrive. For an angle,
 * its period. */
void block_scales(Row *scales, const Block *block);

/* Starts a new record of the extent, at the present state. Steps of a flow keep it up. */
void block_watch(Block *block);
void block_widen(Block *block, Row *states, size_t count);

/* A copy of the time, the state with its tangents, and the fates, to return to after a trial. */
typedef struct {
    Fates fates;
    Row *rows;
    size_t row_count;
} Checkpoint;

Checkpoint *checkpoint_new(Arena *arena, const System *system, size_t tangents);
void checkpoint_save(Checkpoint *checkpoint, const Block *block);
void checkpoint_restore(Block *block, const Checkpoint *checkpoint);

/* Where a wrapped angle begins: at 0 in a map, and half a turn below 0 in a flow. */
static inline double angle_start(ModelKind kind, double period) {
    return kind == MODEL_MAP ? 0 : -period / 2;
}

/* A variable's value, brought into one turn from angle_start if it is an angle. */
double block_wrap(const Block *block, size_t variable, size_t lane, double value);
