/* Steps a block of trajectories of a flow. Each lane has its own time and its own step. */
#pragma once

#include "base/rows.h"
#include "numerics/lane_lu.h"
#include "solver/tolerance.h"

#include <float.h>

typedef enum {
    FAILURE_NONE,
    FAILURE_OVERFLOW,  /* the state left its bound */
    FAILURE_UNDEFINED, /* the model gave NaN */
    FAILURE_TINY_STEP, /* the step fell below the resolution of time */
    FAILURE_STALLED,   /* the steps are so short that the run would not end */
    FAILURE_NEWTON,    /* an implicit step had no solution that Newton's method could find */
    FAILURE_SLOWING,   /* the steps keep shrinking: fatal only if the state is running away */
    FAILURE_ZENO,      /* events pile up, as a ball's bounces do */
    FAILURE_AMBIGUOUS, /* it slides along switches that leave its flow undecided */
    FAILURE_UNDERFLOW, /* a variable came back from below the range of doubles */
    FAILURE_COUNT
} Failure;
#define FAILURE_MEANINGS \
    "none overflow undefined tiny_step stalled newton slowing zeno ambiguous underflow"

/* What each lane is given, and what it keeps between steps. */
typedef struct {
    Row *frame;
    const double *dt;       /* the fixed step, or an adaptive method's largest */
    Row *angle_periods;     /* for each variable; infinite if it is no angle */
    Row *inverse_units;     /* by which a tangent's components are multiplied to be comparable */
    const double *horizon;  /* the time that the lane's whole run covers */
    Tolerances *tolerances; /* NULL for a fixed step */
} IntegratorInputs;

typedef struct Events Events;
typedef struct Radau Radau;

typedef struct {
    /* After integrator_step, the lanes in `moved` went from `start` at `start_time` to the
     * frame's state at the frame's time. */
    _Alignas(64) Row moved;
    Row start_time, end_time, step;
    Row evaluations;      /* of the right-hand side, since the reset */
    Row failure;          /* a Failure */
    Row skipped_tangents; /* so many of the last steer no step, and the lane stays stiff */

    /* The rest belongs to the methods. */
    Row trying, regular, error;
    Row proposal, rejected;                                             /* step control */
    Row attempts, window_start, window_time, pace, slowing, switchings; /* the watch on its pace */
    Row tiny_start, tiny_count; /* steps at all but one time */
    Row stiff, used_stiff, steps_for, steps_against;
    Row used_pair, used_series;       /* as `used_stiff`: the method of the last attempt */
    Row series_step, series_failures; /* the last step that a Taylor series allowed; see taylor.c */
    Row series_theta, series_stiff;   /* at the step's end; whether its stability held it back */
    Row explicit_reach, extra_waits;  /* see stiffness.c */
    Row growth_limit, squared_rate;   /* from a stiff attempt: of the next step, and rho^2 */
    Row off_grid;   /* an event has cut a fixed step, whose rest is still to take */
    Row remembered; /* earlier steps that a multistep method has; for `radau`, whether any */

    Row *start, *end, *spare;
    Row *weights; /* of each variable's error, in the last attempt */
    Row *slopes, *increments, *history, *jacobian;
    TaylorSeries *series;
    bool any_pair, any_series, any_stiff; /* in the last attempt */
    LaneLu lu;
    Radau *radau;
    Events *events; /* NULL if it has no switch to stop for */

    const Scheme *scheme;
    IntegratorInputs inputs;
    size_t lanes;
    double *time, *stage_time;
    Row *state, *stage, *clock;
} Integrator;

/* A fixed step that misses its goal by less than this lands on it. */
static inline double integrator_slack(double dt, double goal) {
    return 1e-9 * dt + 4 * DBL_EPSILON * fabs(goal);
}

Integrator *integrator_new(Arena *arena, const Scheme *scheme, IntegratorInputs inputs);

/* Forgets everything, for new points. */
void integrator_reset(Integrator *integrator, size_t lanes);

/* Makes the lanes in `mask` choose their step and method afresh. */
void integrator_forget(Integrator *it, const double *mask);

/* Takes up the frame's state after something else has changed it. */
void integrator_resume(Integrator *integrator);

/* Tries one step in each lane of `active` that has not reached `until`. No step passes `until`,
 * and the last one lands on it exactly. Returns false if no lane had anything left to do. */
bool integrator_step(Integrator *integrator, const double *active, const double *until);

/* Evaluates the slope at the frame's stage rows. */
void integrator_slope(Integrator *integrator, Row *slope);

/* Copies a time and a state to the stage rows. */
void integrator_stage(Integrator *integrator, const double *time, Row *state);
