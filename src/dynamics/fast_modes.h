/* The growth, over one step of `radau`, of the tangents that it does not resolve.
 *
 * Such modes sort themselves far faster than the orbit moves, so each grows by the integral of its
 * eigenvalue's real part, but for a term as small as the slow rates. In a whole spectrum the sum of
 * those terms is known from Liouville's formula: all the growths add up to the trace's integral. */
#pragma once

#include "numerics/eigen.h"
#include "solver/integrator.h"

typedef struct {
    Eigen eigen;
    Pack *jacobian; /* at the nodes of the step */
    double *matrix;
    size_t *order,
        *block_sizes; /* the Jacobian's irreducible blocks; a size is at its block's start */
    double *by_block; /* ln of each fast mode's growth, block by block; 0 for a slow one */
    double *growths;  /* ln of each mode's, in descending order */
    double *errors;   /* a bound on what each leaves out */
} FastModes;

FastModes fast_modes_new(Arena *arena, const Sparsity *pattern);

/* The first tangent from `first` on that the lane's last step did not resolve, or their count if
 * there is none. They must be orthonormal. */
size_t fast_modes_find(FastModes *modes, const Integrator *it, size_t lane, size_t first);

/* Fills the growths and errors from `first` on. `resolved` is ln of the growth of all the tangents
 * before them, or NaN if Liouville's formula does not hold. Returns false if LAPACK fails. */
bool fast_modes_integrate(const FastModes *modes, const Integrator *it, size_t lane, size_t first,
                          double resolved);
