/* The solution that errors are measured against: the model's exact line, or else a reference. */
#pragma once

#include "common/setup.h"
#include "dynamics/observer.h"

typedef struct {
    bool is_exact;
    Formula exact;

    /* The reference's dense output. Each step is its start time, its length, the state at its
     * start, then the interpolant's terms. */
    LIST(double) steps;
    size_t variables, degree;
    double error;   /* the reference's own, by comparison with a coarser one; 0 if exact */
    double horizon; /* the time up to which it can be trusted */
} Truth;

/* Refuses an exact line that does not solve the equations from the initial value. */
fg_status truth_check_exact(Truth *truth, const Plan *plan, double start, double end,
                            Diagnostic *diagnostic);

/* Computes a reference with the `auto` solver, whose system has been built. */
fg_status truth_compute_reference(Truth *truth, const Plan *plan, const System *system, double end,
                                  Diagnostic *diagnostic);

/* `observer` evaluates the exact formula. */
void truth_at(double *state, const Truth *truth, const Observer *observer, double time);
