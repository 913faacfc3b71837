/* Locating what happens on a branch between two of its points. */
#pragma once

#include "equilibria/equilibrium.h"

/* The tangent of length 1 at a root, on the side of `heading`. NULL if there is none. */
double *branch_tangent(Examiner *examiner, const double *u, const double *heading);

/* Gives the special points from a to b, in order. Returns false if the two turn out not to lie on
 * one smooth curve, as when a step has leapt a narrow gap between two branches. */
bool special_locate(EquilibriumList *found, Examiner *examiner, const Equilibrium *a,
                    const Equilibrium *b);
