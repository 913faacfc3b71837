/* Doubles with a wide exponent, a vector of lanes at a time: Fukushima's X-numbers (J. Geod. 86,
 * 2012). Wherever doubles neither overflow nor underflow, the two round alike. */
#pragma once

#include "base/lanes.h"
#include "model/graph.h"

enum { WIDE_LANES = WIDEST_VECTOR };

/* mantissa * 2^(512 exponent). Only a pole makes the mantissa infinite. */
typedef struct {
    double mantissa[WIDE_LANES], exponent[WIDE_LANES];
} Wide;

void wide_from_doubles(Wide *out, const double *values);
void wide_to_doubles(double *out, const Wide *wide);

double wide_lane(const Wide *wide, size_t lane);
void wide_set_lane(Wide *wide, size_t lane, double value);

/* Like operation_apply. The step's arguments index `values`, and `out` is none of them. */
void wide_apply(Wide *out, const Operation *step, const Wide *values);
