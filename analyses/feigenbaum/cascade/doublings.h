/* Solves the levels of a cascade, one after another. */
#pragma once

#include "feigenbaum/cascade/cascade.h"

/* To which the levels are solved, over their distance from each other. */
double doublings_accuracy(const CascadeRequest *request);

/* The doublings that follow a stable cycle in the direction of `step`. */
Cascade doublings_solve(const Cycle *start, double step, const CascadeRequest *request,
                        const CycleProblem *problem);
