/* Dense linear systems, one in each lane, by LU factors with partial pivoting. LAPACK would take
 * them one at a time, and for the usual two or three variables its call costs more than the work.
 * A singular lane gets infinities or NaN. */
#pragma once

#include "base/arena.h"
#include "base/lanes.h"

typedef struct {
    size_t size;
    Row *matrix; /* row-major; the caller fills it, and lane_lu_factor overwrites it */
    Row *pivots;
    /* Pivots are compared after multiplying by their rows' weights, so that units do not choose
     * them. These are 1 unless the caller fills them before each factoring, which reorders them. */
    Row *weights;
} LaneLu;

LaneLu lane_lu_new(Arena *arena, size_t size);
void lane_lu_factor(const LaneLu *lu, size_t lanes);

/* Replaces the `size` rows of `x` with the solution. */
void lane_lu_solve(const LaneLu *lu, Row *x, size_t lanes);
