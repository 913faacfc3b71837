/* Equilibria as a problem: f(x) = 0 for a flow, and f^P(x) = x for a map's cycles of period P.
 * Its parameter is the place along `axis`, from 0 to 1. `axis` is NULL if nothing is swept. */
#pragma once

#include "base/grid.h"
#include "continuation/problems/sliding.h"
#include "dynamics/stability.h"
#include "numerics/problem.h"

/* Its `advance` serves a flow too, and replaces x with f(x). */
Problem *equilibrium_problem_new(Arena *arena, const Model *model, const Axis *axis, size_t period);

/* A flow's pseudo-equilibria. A point at which it cannot slide is no root. */
Problem *equilibrium_problem_sliding(Arena *arena, const Model *model, const Axis *axis,
                                     const SlidingFlow *flow);

/* Turns the modes of a root into those to report. A switch that is slid along is reached, or left,
 * in a finite time, so its eigenvalue is infinite. */
void equilibrium_report_modes(Mode *modes, Problem *problem, const double *u);

/* The swept value at a place. */
double equilibrium_parameter(const Axis *axis, double place);
