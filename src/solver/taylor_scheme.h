/* The kernels of the Taylor method, and whether a model should have them. */
#pragma once

#include "solver/scheme.h"

struct TaylorScheme {
    /* From the state and the time scale H, `start` writes the rows from `start_slot` on: the
     * coefficients 1, and the values at the start. `orders` expands the series from those. */
    const Kernel *start, *orders;
    size_t scale_slot, start_slot;
    size_t share_slot; /* the step over the longest that the series allows; 0 in other lanes */

    /* The series knows the rules only at the step's start. So its slope is checked against theirs
     * at this many even intervals of the step. */
    size_t defect_checks;
};

/* NULL if the scheme's method has no series, or is free to choose and would be slower with one.
 * `rules` are those of the state and its tangents. */
const TaylorScheme *taylor_scheme_new(Arena *arena, KernelSet *kernels, const Scheme *scheme,
                                      const Formula *rules);
