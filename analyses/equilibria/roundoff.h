/* A running bound on the round-off in a formula's values. It says how small a residual can be made,
 * whatever the units of the model. */
#pragma once

#include "model/formula.h"

/* Fills `errors` for the roots, from the steps' `values` as formula_evaluate left them and from an
 * error for each input slot. `scratch` holds `length` doubles. Returns true if a term that is
 * surely not zero was lost on the way: to underflow, to saturation, or in a far larger sum. */
bool roundoff_bound(double *errors, const Formula *formula, const double *values,
                    const double *input_errors, double *scratch);
