/* The kernels that move a model's state, with some number of tangent vectors.
 *
 * The state and its tangents are `width` rows of the frame from the model's state slot on:
 * the variables, then each tangent vector in turn. */
#pragma once

#include "solver/event_kernels.h"
#include "solver/radau_step.h"

typedef struct {
    const Method *method; /* NULL for a map */
    double rtol, atol;
    bool scales_atol;   /* `atol` is a share of each variable's own scale; see tolerance.h */
    double horizon;     /* the time that the whole run covers */
    double max_steps;   /* an adaptive solver gives up at a pace that would need more */
    bool blind;         /* a fixed step passes over switches, and stops only for resets */
    bool avoids_series; /* `auto` keeps to its Runge-Kutta pair */
    Node section;       /* a function that an adaptive step must resolve; or NO_NODE */
} SolverChoice;

typedef struct TaylorScheme TaylorScheme;

typedef struct {
    SolverChoice choice;
    size_t variables, tangents, width;
    size_t time_slot; /* the state follows it */
    double step_cost; /* in operations, roughly */

    /* A whole step, for a map or an explicit fixed-step method; else NULL. For a flow it reads
     * the rows from `clock_slot` on, and sets time = origin + count * step. */
    const Kernel *step;
    size_t clock_slot;

    /* For a flow, these read the time at `stage_slot` and the `width` rows after it. `slope`
     * gives their derivatives. `jacobian` gives the entries of `pattern`, which are those
     * rows' derivatives by the variables, and then for `rosenbrock` each row's derivative by time.
     * It is NULL if it would be too large, or if nothing needs it. */
    const Kernel *slope, *jacobian;
    size_t stage_slot;
    Sparsity pattern;
    bool has_dense_factors; /* solver/shifted.h can be used */
    const RadauPlan *radau; /* for `radau`; or NULL */

    /* A small model's embedded method is also unrolled, which keeps its stages in registers; else
     * these are NULL. `attempt` steps from the state by CLOCK_STEP, and gives the parts that
     * belong at `attempt_slot`. From those and the stage rows, `dense` gives the tableau's dense
     * terms. */
    const Kernel *attempt, *dense;
    size_t attempt_slot;

    const TaylorScheme *taylor; /* or NULL. With it, the embedded method is not unrolled. */
    const EventKernels *events; /* or NULL */

    /* The NarrowFeatures' excess of an attempt; NULL if the model has no such feature.
     * The row at `reach_slot` holds a quarter of the step, or 0 if the attempt has no slopes. */
    const Kernel *features;
    size_t reach_slot;
    /* A feature too brief for the time to show is still stepped through, as the tangents change
     * across it however thin it is. */
    bool resolves_layers;
    /* A step may be shorter than the time can show, as in a spike that is all but vertical. */
    bool takes_tiny_steps;
} Scheme;

/* The parts of an attempted step, of `width` rows each. The gap is from the last stage's state to
 * the end, and the slopes go on stage by stage. */
typedef enum {
    ATTEMPT_END,
    ATTEMPT_ERROR,
    ATTEMPT_COARSE_ERROR,
    ATTEMPT_GAP,
    ATTEMPT_SLOPES
} AttemptPart;

/* The weights of the slopes in one of the parts before them. */
void attempt_weights(double *weights, const Tableau *tableau, AttemptPart part);

enum { CLOCK_STEP, CLOCK_ORIGIN, CLOCK_COUNT, CLOCK_ROWS };

/* The kernel set must already have the slots for the tangents, right after the model's own,
 * and CLOCK_ROWS from `clock_slot` on, which all schemes share. If the model reduces angles,
 * the turns of each variable follow those. */
void scheme_build(Scheme *scheme, KernelSet *kernels, const Model *model, SolverChoice choice,
                  size_t tangents, size_t clock_slot, const EventKernels *events);

/* Refuses a model that is too large for the method. */
fg_status scheme_check(const Model *model, const Method *method, size_t tangents,
                       Diagnostic *diagnostic);

/* Whether a stiff lane steps by `radau` rather than by `rosenbrock`. */
bool scheme_uses_radau(const Scheme *scheme);
bool scheme_always_uses_radau(const Scheme *scheme); /* at any tolerance */

/* Whether it has the kernels for either. */
bool scheme_can_be_stiff(const Scheme *scheme);
