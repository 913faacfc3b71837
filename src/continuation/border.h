/* Where a branch meets a border: a corner or a jump of the rule, a threshold, or an end of the
 * problem's domain. */
#pragma once

#include "continuation/solution.h"

/* In the problem's units. A branch may lie along a border, with round-off to either side. */
#define ON_BORDER 1e-10

/* The first border from `first` on that has a and b clearly on different sides, or else the count
 * of borders. */
size_t border_between(const Workspace *work, const double *a, const double *b, size_t first);

/* With no margin, for bisection. */
double border_side(const Workspace *work, const double *u, size_t border);

/* Whether anything changes between two points just to either side of a border. A switch may sit in
 * a part of the rule that is not in use, or join its two pieces smoothly. */
bool border_is_felt(const Workspace *work, const double *a, const double *b, size_t border);

/* Moves the end of a branch along its tangent up to a border. False if none lies just ahead. */
bool border_reach(Solution *end, const Workspace *work);
