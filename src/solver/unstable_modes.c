#include "solver/unstable_modes.h"

#include "base/rows.h"

#include <math.h>
#include <string.h>

enum { MAX_VARIABLES = 200 };

/* Looks may take this share of the solver's work. A slow drift takes few steps, so they may also
 * take this many operations over a whole run. */
#define SHARE_OF_WORK (1.0 / 16)
#define OPERATIONS_PER_RUN 2e6
#define CALL_OPERATIONS 5e3 /* that LAPACK takes at any size */

/* A real part below these shares of its own modulus, or of the largest, may be round-off. */
#define LEAST_GROWTH 1e-6
#define EIGENVALUE_NOISE 1e-10

/* Up to this h |lambda|, a step of `radau` errs by under 1e-4 of a mode. */
#define RESOLVED_REACH 5.0

Eigen *unstable_modes_new(Arena *arena, size_t variables) {
    if (variables > MAX_VARIABLES)
        return NULL;
    Eigen *eigen = NEW(arena, Eigen, 1);
    *eigen = eigen_new(arena, variables);
    return eigen;
}

void unstable_modes_review(InstabilityWatch *watch, const Eigen *eigen, const Sparsity *pattern,
                           const double *jacobian, double work, double share) {
    const size_t n = pattern->rows;
    const double cost = CALL_OPERATIONS + EIGEN_OPERATIONS * (double)(n * n * n);
    watch->credit += SHARE_OF_WORK * work + OPERATIONS_PER_RUN * lesser(share, 1);
    if (!eigen || watch->credit < cost)
        return;
    memset(eigen->matrix, 0, n * n * sizeof *eigen->matrix);
    for (size_t i = 0; i < n; i++)
        for (size_t entry = pattern->starts[i]; entry < pattern->starts[i + 1]; entry++)
            eigen->matrix[i * n + pattern->columns[entry]] = jacobian[entry];
    *watch = (InstabilityWatch){0};
    if (!eigen_solve(eigen))
        return;
    const double noise = EIGENVALUE_NOISE * eigen_modulus(eigen, eigen_dominant(eigen));
    for (size_t i = 0; i < n; i++)
        if (eigen->real[i] > greater(LEAST_GROWTH * eigen_modulus(eigen, i), noise))
            watch->rate = greater(eigen_modulus(eigen, i), watch->rate);
}

double unstable_modes_step(const InstabilityWatch *watch) {
    return watch->rate > 0 ? RESOLVED_REACH / watch->rate : (double)INFINITY;
}
