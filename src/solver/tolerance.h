/* The absolute tolerance of each variable in each lane. Unless the user gives one, it is free of
 * units: every variable is followed to its relative tolerance however small it gets, but for two
 * floors.
 *
 * - Round-off: what the terms of its rule leave uncertain over a step.
 * - A share of its own scale, if it is damped: it can only decay by itself or is linear, and is
 * read only by polynomials. That floor sinks with whatever reads it, so a loop that dips as a
 * whole, like the exposed and the infected of an epidemic, is still followed. */
#pragma once

#include "model/coupling.h"
#include "model/interval.h"
#include "solver/scheme.h"

/* What all the blocks of a system share. */
typedef struct {
    const Model *model;
    Couplings couplings;
    const Kernel *terms; /* at the stage rows: each rule's round-off in epsilons, then self_rate */
    size_t stage_slot;
} TolerancePlan;

typedef struct {
    Row floor;              /* the absolute tolerance */
    Row peak, earlier_peak; /* its largest size so far, and two windows ago */
    Row scale;              /* its peak, or a later and lower size that it has held to */
    Row noise;              /* the round-off of a step */
    Row terms;              /* in epsilons, when it was last found */
    Row rate;               /* its self_rate, when the terms were found */
    Row held;               /* a population that was held above underflow, and is not yet back */
    Row onset;              /* see tolerances_allow_onset */
    Row early;              /* its initial size, or else its largest in the first window */
    Row window_size, earlier_size; /* its largest, in this window of steps and the one before */
    Row damped;
    Row is_population; /* it stays at 0 once it is there, so near 0 it grows at its own rate */
    Row depth;   /* its size over its scale, or the share that it passes on to what it reads */
    Row share;   /* of its scale that the floor refers to; 0 unless it is damped */
    Row swamped; /* a Swamping */
} VariableTolerance;

typedef enum { SWAMPING_NONE, SWAMPING_SUNK, SWAMPING_RETURNED } Swamping;

typedef struct {
    _Alignas(VECTOR_ALIGNMENT) Row phase; /* attempts since the integrator last resumed */
    Row reviews, window_end;
    Row rejections;
    Row is_stale;       /* set by a method whose steps outrun the reviews */
    Row held_size;      /* see swamping_prevent_underflow */
    Row near_underflow; /* some variable was, at the last review */
    VariableTolerance *variables;
    Row *terms, *frame;
    const TolerancePlan *plan;
    Interval *inputs, *steps;
    size_t lanes;
    const Kernel *jacobian; /* at the stage rows, and room for its values; or NULL */
    Row *derivatives;
    const Sparsity *pattern;
    bool forbids_underflow; /* since the reset, as it would spoil what is being measured */
} Tolerances;

const TolerancePlan *tolerance_plan_new(Arena *arena, KernelSet *kernels, const Model *model,
                                        const Scheme *scheme);
Tolerances *tolerances_new(Arena *arena, const TolerancePlan *plan, Row *frame);

/* For new points, whose parameters and initial values are in the frame. `spread` is the ratio of
 * each point's largest number to its smallest. */
void tolerances_reset(Tolerances *tolerances, size_t lanes, const double *spread);

/* Comes before each attempt by the lanes in `trying`, whose steps will be about `step`, and whose
 * last may have been `rejected`. Sets a lane's `failure` if an underflow must stop it. */
void tolerances_review(Tolerances *tolerances, const SolverChoice *choice, const double *trying,
                       const double *step, const double *rejected, double *failure);

/* A variable that leaves or reaches 0 as a power of the time has the same relative error however
 * short the step is. This makes the size of such variables in the last attempt their floor, until
 * they have outgrown it. */
void tolerances_allow_onset(const Tolerances *tolerances, Row *end, size_t lane);
