/* From a job's settings to a system that can be run, with every default resolved. */
#pragma once

#include "dynamics/pace.h"
#include "job/analysis.h"
#include "sweep/grid_sweep.h"

#define OPTIONS_OF_MOTION                                                             \
    (OPTION_BIT(SET) | OPTION_BIT(SWEEP) | OPTION_BIT(TRANSIENT) | OPTION_BIT(TIME) | \
     OPTION_BIT(START) | OPTION_BIT(BOUND) | OPTION_BIT(SCALED) | OPTIONS_OF_SOLVER)
#define OPTIONS_OF_ATTRACTOR (OPTIONS_OF_MOTION | OPTIONS_OF_SECTION | OPTION_BIT(FOLLOW))

#define SCALED_ATOL "scaled" /* in the attribute `solver`, for one that follows each variable */

typedef enum {
    SAMPLED_IF_ASKED,   /* only by the job's own options */
    SAMPLED_BY_DEFAULT, /* or else by the model's, or else at the first variable's maxima */
    SAMPLED_FOR_PHASE   /* not at all, but a strobe tells --follow the phase of the drive */
} SamplingUse;

typedef struct {
    bool trajectory;   /* the way there is of interest, and not only the attractor */
    double iterations; /* the default --time of a map */
    SamplingUse sampling;
    bool needs_tangents;
} SetupNeeds;

typedef struct {
    SystemSpec spec;
    double transient, time;
    bool paces_transient, paces_time, time_is_least; /* as in Durations */
    Follow follow;
} Setup;

static inline Durations setup_durations(const Setup *setup) {
    return (Durations){setup->transient,  setup->time, setup->paces_transient,
                       setup->paces_time, false,       setup->time_is_least};
}

fg_status setup_resolve(Setup *setup, Plan *plan, SetupNeeds needs, Diagnostic *diagnostic);

/* Adds the attributes that say how the system is run: its parameters, solver and sampling. */
void setup_describe_run(Plan *plan, const System *system);

/* Starts a sweep of the plan's grid, and describes the grid and the run in the layout. */
void setup_grid_sweep(GridSweep *sweep, Plan *plan, const Setup *setup, const System *system);

/* Builds the kernels for work of about `operations` at each point. */
void setup_build(Plan *plan, System *system, double operations);

/* Adds the attribute `parameters`: those that are not swept, as a caption. */
void setup_describe_parameters(Plan *plan);

/* Adds the dimension `variable`, with the variables' names. */
DimensionId setup_variable_dimension(Plan *plan);
