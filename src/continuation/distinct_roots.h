/* Telling roots apart with no fixed tolerance: two are the same if only roots lie between them. */
#pragma once

#include "continuation/workspace.h"

/* Of two roots at one parameter value. */
bool roots_coincide(const Workspace *work, const double *a, const double *b);

/* Whether a root of f^P(x) = x is a cycle of a shorter period. */
bool root_has_shorter_period(const Workspace *work, const double *u);

/* Variable j's distance from its origin, with its sign; 0 if that is round-off. */
double root_offset(const Problem *problem, const double *u, size_t j);

/* Wraps the angles, and sets to zero the variables that cannot be told from it. */
void root_normalise(const Workspace *work, double *u);
