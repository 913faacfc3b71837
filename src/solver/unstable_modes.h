/* Keeps a stiff solver from damping a mode that should grow.
 *
 * An L-stable method damps whatever its step does not resolve, and while the mode is small no error
 * shows. So an orbit that drifts through a Hopf point would stay on the unstable equilibrium. */
#pragma once

#include "numerics/eigen.h"
#include "numerics/sparse.h"

/* What one lane keeps. It starts as 0. */
typedef struct {
    double credit; /* operations that may be spent on eigenvalues */
    double rate; /* the largest |lambda| of a growing mode at the last look; 0 if there was none */
} InstabilityWatch;

/* NULL for a model that is too large to be watched. */
Eigen *unstable_modes_new(Arena *arena, size_t variables);

/* Notes an attempt that takes `work` operations and covers `share` of the run, and looks at the
 * Jacobian's eigenvalues when that can be afforded. */
void unstable_modes_review(InstabilityWatch *watch, const Eigen *eigen, const Sparsity *pattern,
                           const double *jacobian, double work, double share);

/* The longest step that follows the growing modes; infinite if there is none. */
double unstable_modes_step(const InstabilityWatch *watch);
