/* The size of an error in units of the tolerance. */
#pragma once

#include "solver/integrator.h"

#include <math.h>

/* A tangent's error counts against at least this length. */
#define LEAST_TANGENT 1e-12

/* An angle's error counts against its period, however many turns it has made. */
LANE_INLINE double allowed_error(double rtol, double size, double angle_period, double floor) {
    return fma(rtol, lesser(size, angle_period), floor);
}

static inline double lane_allowed_error(const Integrator *it, size_t variable, size_t lane,
                                        double size) {
    return allowed_error(it->scheme->choice.rtol, size, it->inputs.angle_periods[variable][lane],
                         it->inputs.tolerances->variables[variable].floor[lane]);
}

/* The square of `estimate`'s size, for a step that ends at `end`. If `has_coarse`, a coarse
 * estimate follows it in the next rows, and tempers it. */
void norm_error(double *error, const Integrator *it, Row *estimate, bool has_coarse, Row *end);
