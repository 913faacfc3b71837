/* Roots that are not isolated: the lines and surfaces that a conserved quantity brings. */
#pragma once

#include "continuation/workspace.h"

/* For a root that is one only because round-off has swallowed a term, as in exp(-x) far out. */
#define PLATEAU SIZE_MAX

/* The dimension of the set of roots around u: 0 if it is isolated, or PLATEAU. */
size_t continuum_dimension(const Workspace *work, const double *u);

/* Whether a walk over a continuum leads from one root to the other. */
bool continuum_joins(const Workspace *work, const double *from, const double *to);

/* Moves u by `length` along a curve of roots, starting out along `heading`, which is updated. */
bool continuum_step(const Workspace *work, double *u, double *heading, double length);

/* The first such step, which finds its own heading. */
void continuum_first_step(const Workspace *work, double *u, double *heading, double length);
