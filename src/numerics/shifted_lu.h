/* Sparse LU factors of z - h A, for a real matrix A and four complex shifts z side by side.
 *
 * The pivots are on the diagonal, in an order that the pattern alone decides, so units play no
 * part. Nothing bounds their growth: these factors are for an iteration that notices when it does
 * not converge, and then takes a smaller h. */
#pragma once

#include "base/lanes.h"
#include "numerics/elimination.h"

enum { SHIFT_COUNT = WIDEST_VECTOR / 2 };

/* A Pack holds the real parts of the four systems, and then their imaginary parts. */
typedef struct {
    const Sparsity *pattern;
    const Elimination *plan;
    Pack *factors; /* one for each of the plan's entries */
} ShiftedLu;

/* `matrix` has the pattern's entries. `work` has a Pack for each row. */
void shifted_lu_factor(ShiftedLu lu, const double *shifts, double h, const double *matrix,
                       Pack *work);

/* Replaces `x` with the solution. */
void shifted_lu_solve(ShiftedLu lu, Pack *x);
