/* Running error analysis: a bound on the round-off in a formula's values. It says how small a
 * residual can be made, whatever the units of the model. */
#pragma once

#include "model/formula.h"

typedef struct {
    Formula formula;
    double *steps, *step_errors; /* of each operation */
    double *values, *errors;     /* of each root */
    Fallback *fallback;          /* NULL if the formula has no hazards */
} BoundedFormula;

BoundedFormula bounded_formula_new(Arena *arena, Formula formula);

/* Fills the errors, from the `steps` as formula_evaluate left them and from an error for each input
 * slot. Returns true if a term that is surely not zero was lost on the way: to underflow, to
 * saturation, or in a far larger sum. */
bool roundoff_bound(const BoundedFormula *bounded, const double *input_errors);

/* Whether one of the `steps` was taken as a limit. */
bool roundoff_meets_limit(const BoundedFormula *bounded);
