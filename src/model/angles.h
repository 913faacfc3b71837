/* Finds the variables in which a model is periodic, and so which angles may be reduced by whole
 * turns without changing the motion. */
#pragma once

#include "model/multiples.h"

/* Gives a period to each variable with `may_infer` that is an angle, and sets `is_reduced` and the
 * windings of all angles. A declared angle that the equations are not periodic in is not reduced.
 * With `needs_fixed_periods`, no period is inferred that changes over the grid.
 *
 * In a map an angle must also be able to turn: its rule holds a whole multiple of an angle, or is a
 * remainder by its period. So x is none in x(t+1) = r sin(pi x). */
void angles_find(Model *model, const ParameterSpace *space, const bool *may_infer,
                 bool needs_fixed_periods);

/* Whether the variable's rule is mod(..., period), which reduces it already. */
bool angle_is_remainder(const Model *model, size_t variable);

/* A map's rule without the remainders that it adds up, where they only take off whole periods. */
Node angle_lifted_rule(const Model *model, const ParameterSpace *space, Node rule, Node period);
