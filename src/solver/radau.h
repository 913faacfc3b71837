/* Steps by Radau IIA of order 13. Each lane is taken by itself, with its own Jacobian, factors and
 * count of iterations. solver/radau_step.h solves a step's equations. */
#pragma once

#include "solver/integrator.h"

Radau *radau_new(Arena *arena, const Scheme *scheme);

/* An attempt, in the lanes of `used_stiff`. Also sets their `growth_limit` and `squared_rate`. */
void radau_attempt(Integrator *it);

/* The Jacobian's entries at the nodes of the step that a lane has just taken. They last until the
 * next call or attempt. */
Pack *radau_jacobians(const Integrator *it, size_t lane);

/* Writes `degree` terms of those lanes' polynomials, as solver/interpolant.h lays them out. */
void radau_fit(Row *terms, size_t degree, const Integrator *it);
