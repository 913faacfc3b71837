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
    LIST(size_t) resets; /* the steps that begin with one */
    size_t variables, degree;
    double error;   /* the reference's own, by comparison with a coarser one; 0 if exact */
    double horizon; /* the time up to which it can be trusted */
    double size, trusted_error; /* its largest value, and its error up to the horizon */
} Truth;

/* Takes up the model's exact lines, if every variable has one. */
Truth truth_new(Arena *arena, const Model *model, double end);

/* Refuses an exact line that does not solve the equations from the initial value. */
fg_status truth_check_exact(const Truth *truth, const Plan *plan, double start, double end,
                            Diagnostic *diagnostic);

/* The same by comparison with the reference, as switches and resets leave no derivative to check.
 */
fg_status truth_compare_exact(const Truth *truth, const Plan *plan, Diagnostic *diagnostic);

/* Computes a reference with the `auto` solver, whose system has been built. */
fg_status truth_compute_reference(Truth *truth, const Plan *plan, const System *system, double end,
                                  Diagnostic *diagnostic);

/* A run with no step above `step` sees all that such a fixed step does. If it contradicts the
 * reference, that is computed again with such steps. */
fg_status truth_confirm_reference(Truth *truth, bool *replaced, const Plan *plan,
                                  const System *system, double end, double step,
                                  Diagnostic *diagnostic);

static inline size_t truth_step_width(const Truth *truth) {
    return 2 + truth->variables * (1 + truth->degree);
}

/* `observer` evaluates the exact formula. */
void truth_at(double *state, const Truth *truth, const Observer *observer, double time);

/* The largest difference of any variable from `true_state`, the truth at that time. A state that is
 * reset a little early or late is compared with the other side of that reset, if that is nearer;
 * its error is then at least the gap in time, times the speed there. */
double truth_distance(const Truth *truth, double time, const double *state,
                      const double *true_state);
