/* For a map of one variable: the parameter values at which each cycle of a cascade passes
 * through the critical point. */
#pragma once

#include "feigenbaum/cascade/limits.h"

/* One number for each level, which is NaN where there is none. */
typedef struct {
    mpfr_ptr parameters, critical_points;
    mpfr_ptr spacings; /* from the critical point to the point half a period on */
    double order;      /* of the critical point, or NaN */
    CascadeLimits limits;
} Superstable;

Superstable superstable_find(MapFamily *family, const Cascade *cascade, Arena *arena);
