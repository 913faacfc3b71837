/* The step at which a solver turns a decaying mode of the true solution into a growing one. */
#pragma once

#include "accuracy/truth.h"

#include <complex.h>

enum { MODE_SAMPLES = 16 };

/* The clearly damped eigenvalues of the Jacobian, at even times over the second half of the run. */
typedef struct {
    LIST(double complex) damped[MODE_SAMPLES];
} Modes;

Modes modes_find(const Plan *plan, const Truth *truth, const Observer *exact, double start,
                 double end);

/* For an explicit method, the factor by which one step multiplies a solution of y' = lambda y, with
 * z = h lambda. */
double stability_amplification(const Method *method, double complex z);

/* The least step up to `largest` at which the modes grow on average; NaN if there is none. */
double stability_limit(const Method *method, const Modes *modes, double largest);
