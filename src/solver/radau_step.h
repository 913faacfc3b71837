/* The equations of one Radau step for one point, and their solution by simplified Newton iteration
 * (Hairer and Wanner, Solving Ordinary Differential Equations II, IV.8).
 *
 * A vector's lanes hold the stages, so one run of a kernel evaluates them all, and one sparse solve
 * serves the real system and the three complex ones. A point alone thus runs as fast as one in a
 * sweep, by the same code. */
#pragma once

#include "kernel/packed.h"
#include "numerics/shifted_lu.h"
#include "solver/method.h"

/* What all the blocks of a system share. The kernels' arguments are the time and the variables. */
typedef struct {
    const PackedKernel *slope, *jacobian;
    Sparsity pattern; /* of the Jacobian */
    Elimination elimination;
    double iteration_cost, refresh_cost; /* in operations; a refresh evaluates and factors */
} RadauPlan;

/* NULL if the factors would have over `max_entries`. */
const RadauPlan *radau_plan_new(Arena *arena, Graph *graph, const Node *rules, const Node *jacobian,
                                Sparsity pattern, size_t time_slot, size_t max_entries);

/* One vector to be stepped: the state, or a tangent. An error in component i is allowed to be
 * rtol min(size, limit) + floor, where a tangent's size is its length. */
typedef struct {
    double start, limit, floor;
    double unit;   /* by which a tangent's component is multiplied */
    double weight; /* the reciprocal of the allowed error, after a solve */
} Component;

typedef struct {
    const RadauPlan *plan;
    PackedFrame *slope, *jacobian;
    Component *components;
    Pack *changes; /* from the start to each node */
    Pack *entries; /* of the Jacobian at each node */
    Pack *slopes, *residuals, *corrections;

    /* The step, which the caller sets. */
    ShiftedLu lu;
    double step, rtol;
    bool is_tangent; /* then the slopes come from `entries` */
    bool is_fresh;   /* the factors are of this step's Jacobian */
    bool is_patient; /* early iterations may make no progress, as when variables leave 0 in turn */
} RadauStep;

RadauStep radau_step_new(Arena *arena, const RadauPlan *plan);

/* Sets the times of the nodes, and takes the parameters from a lane. */
void radau_step_begin(RadauStep *step, Row *frame, size_t lane, double start, double end);

/* Fills `entries`, at the state's present `changes`. */
void radau_step_evaluate_jacobian(const RadauStep *step, Row *frame, size_t lane);

/* slopes = J vector at each node, from `entries`. */
void radau_step_apply_jacobian(Pack *slopes, const RadauStep *step, Pack *vector);

typedef struct {
    bool converged;
    int iterations;
    double contraction; /* of the last correction; NaN if the iteration left the finite numbers */
} NewtonOutcome;

/* Improves `changes`, which hold a guess. */
NewtonOutcome radau_step_solve(const RadauStep *step);

/* After a solve, estimates the error of the step's polynomial. */
void radau_step_estimate(Row *errors, size_t lane, const RadauStep *step);

/* The terms of the polynomials (solver/interpolant.h), from `count` changes. */
void radau_step_terms(Pack *terms, Pack *changes, size_t count);

/* Guesses `changes` from the terms of another step, in whose fractions this one starts at `offset`
 * and has the length `ratio`. */
void radau_step_predict(const RadauStep *step, Pack *terms, double offset, double ratio);
