/* The size of an error in units of the tolerance. */
#pragma once

#include "solver/integrator.h"

#include <math.h>

/* An angle's error counts against its period, however many turns it has made. */
LANE_INLINE double allowed_error(const SolverChoice *choice, double size, double angle_period) {
    return fma(choice->rtol, lesser(size, angle_period), choice->atol);
}

/* The square of `estimate`'s size, for a step that ends at `end`. If `has_coarse`, a coarse
 * estimate follows it in the next rows, and tempers it. */
void norm_error(double *error, const Integrator *it, Row *estimate, bool has_coarse, Row *end);
