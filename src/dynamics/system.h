/* A model made ready to run over a grid: its solver, how a flow is sampled, and its kernels.
 * It is shared by all threads, and does not change once it is built. */
#pragma once

#include "base/grid.h"
#include "solver/tolerance.h"

typedef enum { DIRECTION_UP, DIRECTION_DOWN, DIRECTION_BOTH } Direction;

/* How a flow is turned into a map. The points at which it is sampled are its returns. */
typedef enum {
    SAMPLING_NONE,
    SAMPLING_SECTION,
    SAMPLING_MAXIMA,
    SAMPLING_STROBE,
    SAMPLING_STEP, /* every step of a fixed-step solver */
    SAMPLING_RESETS
} SamplingKind;

typedef struct {
    SamplingKind kind;
    Node left, right; /* of a section's equation; `left` alone is a strobe's period */
    Direction direction;
    size_t variable;  /* whose maxima are taken */
    bool is_fallback; /* nobody chose it */
    const char *description;
    const char *subject; /* a section's left side, or the variable whose maxima are taken */
} Sampling;

typedef struct {
    Model *model;
    const Grid *grid;
    SolverChoice solver;
    Sampling sampling;
    double start;      /* the time of the initial state */
    double dt;         /* a fixed step, or an adaptive solver's largest */
    double bound;      /* a state beyond it has escaped */
    bool scales_bound; /* it is raised for a point whose own numbers are far from 1 */
    bool scales_dt;    /* the largest step is the same share of each lane's own horizon */
} SystemSpec;

enum { MAX_SCHEMES = 3 }; /* no tangent, one, and one for each variable */

typedef struct {
    SystemSpec spec;
    Arena *arena;
    size_t variables, max_tangents;
    bool is_map, is_forced;
    bool can_be_undefined; /* if not, NaN can only have come from overflow */
    bool has_angles;
    LIST(size_t) spinning; /* the angles of a flow that are reduced between its steps */
    size_t turn_rows;      /* one for each variable, or 0 if no turns are counted */
    bool steps_differ;     /* between the lanes of a block */
    double *parameters;
    bool *is_read; /* for each variable, by the motion; all are if none is */
    double least_constant, greatest_constant; /* in size, of 1 and those in the rules */

    KernelSet *kernels;
    const EventKernels *events;      /* NULL if the solver has no switch to stop for */
    const TolerancePlan *tolerances; /* NULL unless the solver is adaptive */
    Scheme schemes[MAX_SCHEMES];     /* the first has no tangents */
    size_t scheme_count, clock_slot, turn_slot;
    const Kernel *setup; /* sets the initial state; gives the angles' periods, the strobe's, and for
                            an adaptive solver the phases' */
    const Kernel *section; /* at the stage rows; see section.h */
} System;

System *system_new(Arena *arena, SystemSpec spec, size_t max_tangents);

/* These add kernels, so they come before kernels_build. */
const Scheme *system_scheme(System *system, size_t tangents);

/* A map's step that also gives `outputs`, taken at the new state. */
const Kernel *system_recorder(System *system, const Node *outputs, size_t count);

/* The node, made to read an angle with all its turns unless it is periodic in it. For a map,
 * turns_count_for must have been told of it before the system was made. */
Node system_unreduced(const System *system, Node node);

/* For a thread's own copy of a system, whose kernels stay shared. */
void system_set_tolerances(System *system, double rtol, double atol, bool scales_atol);

/* A guess at the operations that `duration` takes for one point. */
double system_cost(const System *system, const Scheme *scheme, double duration);

/* Whether many steps can be taken in one call of the scheme's kernel. */
static inline bool system_leaps(const System *system) {
    return system->schemes[0].step && !system->steps_differ && !system->events;
}

/* Whether a state that comes back exactly means that all of the rest repeats. */
static inline bool system_repeats(const System *system) {
    return !system->is_forced && !system->spec.model->counts_turns;
}

static inline bool system_has_fixed_step(const System *system) {
    return !system->is_map && !method_is_adaptive(system->spec.solver.method);
}

/* Whether returns come when the state says so, and not by the clock. */
static inline bool sampling_has_free_period(const Sampling *sampling) {
    return sampling->subject || sampling->kind == SAMPLING_RESETS;
}

static inline bool system_has_free_period(const System *system) {
    return sampling_has_free_period(&system->spec.sampling);
}
