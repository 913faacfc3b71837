/* Equilibria that are not isolated: the lines and surfaces that a conserved quantity brings. */
#pragma once

#include "equilibria/newton.h"

#define CONTINUUM_FLAT 1e-9 /* the tolerance for the kernel along a continuum */

/* For a root that is one only because round-off has swallowed a term, as in exp(-x) far out. */
#define PLATEAU SIZE_MAX

/* The dimension of the set of roots around u: 0 if it is isolated, or PLATEAU. */
size_t continuum_dimension(Newton *newton, Arena *arena, const double *u);

/* Whether a walk over a continuum leads from one root to the other. */
bool continuum_joins(Newton *newton, Arena *arena, const double *from, const double *to);

/* Moves u by `length` along a curve of roots, starting out along `heading`, which
 * is updated. */
bool continuum_step(Newton *newton, double *u, double *heading, double length);
