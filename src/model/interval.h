/* Interval arithmetic on a formula: bounds on its values while its inputs range over a box. The
 * bounds are rounded to nearest, so they settle a sign, and are no proof to the last bit. */
#pragma once

#include "model/formula.h"

typedef struct {
    double low, high;
} Interval;

#define WHOLE_LINE ((Interval){-(double)INFINITY, (double)INFINITY})

/* Bounds for every step. `inputs` is indexed by slot. */
void interval_evaluate(Interval *steps, const Formula *formula, const Interval *inputs);
