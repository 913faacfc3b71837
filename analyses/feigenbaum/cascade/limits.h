/* The limits of a cascade, by extrapolation over its levels. */
#pragma once

#include "feigenbaum/cascade/cascade.h"
#include "numerics/decimal.h"

typedef struct {
    Estimate delta, alpha, accumulation;
} CascadeLimits;

/* From one parameter value and one spacing for each level of the cascade. It uses the values from
 * level `first` on, and the spacings from `first_spaced` on. */
CascadeLimits limits_extrapolate(const Cascade *cascade, mpfr_srcptr parameters, size_t first,
                                 mpfr_srcptr spacings, size_t first_spaced, Arena *arena);

/* From the doublings. A broken cascade has none. */
CascadeLimits cascade_limits(const Cascade *cascade, const MapFamily *family, Arena *arena);

/* Each level's spacing, in the variable that shows it best; NaN where it has none. */
mpfr_ptr cascade_spacings(const Cascade *cascade, const MapFamily *family, Arena *arena);
