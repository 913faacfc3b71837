#include "continuation/distinct_roots.h"

#include <math.h>

#define MAX_ROOT_WIDTH 1e-3 /* round-off spreads a root of order 5 over about this */
#define SAME_DIGITS 1e-13   /* values that agree so far differ by round-off alone */
#define SAME_PHASE 1e-9     /* an orbit that returns this close has closed */
#define PROBE_SHARE 0.382   /* not the middle, where a third root may lie by symmetry */
#define MAX_PROBE_DRIFT 0.1 /* of the chord: a probe that moves further has found another root */

enum { PROBE_ITERATIONS = 8 };

bool roots_coincide(const Workspace *work, const double *a, const double *b) {
    Problem *problem = work->problem;
    const double distance = problem_distance(problem, a, b);
    if (!(distance < MAX_ROOT_WIDTH))
        return false;
    problem_chord(work->chord, problem, a, b);
    bool same_digits = true;
    for (size_t j = 0; j <= problem->n; j++)
        same_digits &= fabs(work->chord[j]) <= SAME_DIGITS * fabs(a[j]);
    if (same_digits)
        return true;
    /* The set of numerical roots may be curved, so the probe may move across the chord. */
    double *probe = work->probe;
    problem_interpolate(probe, problem, a, b, PROBE_SHARE);
    return problem_is_root(problem, probe) ||
           (newton_solve(&work->newton, probe, (Constraint){true, work->chord}, PROBE_ITERATIONS) &&
            fabs(problem_distance(problem, a, probe) / distance - PROBE_SHARE) < MAX_PROBE_DRIFT);
}

bool root_has_shorter_period(const Workspace *work, const double *u) {
    Problem *problem = work->problem;
    double *image = problem_copy(work->image, problem, u);
    for (size_t steps = 1; 2 * steps <= problem->period; steps++) {
        problem->advance(problem, image);
        if (problem->period % steps == 0 &&
            (problem_distance(problem, u, image) < SAME_PHASE || roots_coincide(work, u, image)))
            return true;
    }
    return false;
}

double root_offset(const Problem *problem, const double *u, size_t j) {
    const double offset = u[j] - problem->origins[j];
    return fabs(offset) > SAME_DIGITS * fabs(u[j]) ? offset : 0;
}

void root_normalise(const Workspace *work, double *u) {
    static const double cutoffs[] = {1e-5, 1e-10, 1e-14, 1e-18}; /* the boldest that holds wins */
    Problem *problem = work->problem;
    problem_wrap(problem, u);
    /* An angle that was many turns out has lost digits. */
    if (!problem_is_root(problem, u))
        workspace_correct(work, u, FIXED_PARAMETER);
    for (size_t i = 0; i < COUNT_OF(cutoffs); i++) {
        bool changed = false;
        double *zeroed = problem_copy(work->image, problem, u);
        for (size_t j = 0; j < problem->n; j++)
            if (fabs(u[j]) < cutoffs[i] * problem->scales[j]) {
                changed |= u[j] != 0;
                zeroed[j] = 0;
            }
        if (!changed || (problem_is_root(problem, zeroed) && roots_coincide(work, u, zeroed))) {
            problem_copy(u, problem, zeroed);
            return;
        }
    }
}
