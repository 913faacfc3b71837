/* The linear systems (shift - J) x = b of implicit methods, with J the model's Jacobian. */
#pragma once

#include "solver/integrator.h"

/* Evaluates J at the stage rows, and factors shift - J. */
void shifted_factor(Integrator *it, const double *shift);

/* Solves in place, for the state and its tangents. */
void shifted_solve(Integrator *it, Row *vector);
