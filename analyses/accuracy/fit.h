/* The observed order of a solver, from the steps at which its error follows a power law. */
#pragma once

#include "base/arena.h"

typedef enum {
    FIT_USED,
    FIT_TOO_COARSE,
    FIT_UNSTABLE,
    FIT_ROUND_OFF,
    FIT_IRREGULAR,
    FIT_ABSENT
} FitRole;
#define FIT_MEANINGS "used too_coarse unstable round_off irregular absent"

typedef struct {
    double step, error;
    double floor; /* an error below it is round-off, or the reference's own */
    bool unstable;
    FitRole role; /* set by the fit */
} FitPoint;

/* All are NaN if no three steps follow a power law. */
typedef struct {
    double order, error;
    double from, to; /* the steps used */
} Fit;

/* The points may come in any order and at any spacing. */
Fit fit_order(FitPoint *points, size_t count, Arena *arena);
