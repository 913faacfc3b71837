/* Locating the bifurcations on a branch between two of its points.
 *
 * A bifurcation is where the count of unstable modes changes, and its test function is the growth
 * of the mode that crosses. Unlike the determinants that are often used, that sees two eigenvalues
 * that cross together, and takes no neutral saddle for a Hopf point. */
#pragma once

#include "continuation/solution.h"

/* The tangent of length 1 at a root, on the side of `heading`. NULL if there is none. */
double *branch_tangent(const Workspace *work, const double *u, const double *heading);

/* Gives the bifurcation points from a to b, in order. Returns false if the two turn out not to lie
 * on one smooth curve, as when a step has jumped a narrow gap between two branches. */
bool bifurcation_points_locate(SolutionList *found, const Workspace *work, const Solution *a,
                               const Solution *b);
