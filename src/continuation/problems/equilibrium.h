/* Equilibria as a problem: f(x) = 0 for a flow, and f^P(x) = x for a map's cycles of period P.
 * Its parameter is the place along `axis`, from 0 to 1. `axis` is NULL if nothing is swept. */
#pragma once

#include "base/grid.h"
#include "model/model.h"
#include "numerics/problem.h"

/* Its `advance` serves a flow too, and replaces x with f(x). */
Problem *equilibrium_problem_new(Arena *arena, const Model *model, const Axis *axis, size_t period);

/* The swept value at a place. */
double equilibrium_parameter(const Axis *axis, double place);
