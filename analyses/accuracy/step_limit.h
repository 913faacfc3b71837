/* The step h at which h lambda leaves a method's region of absolute stability, for the decaying
 * modes lambda of the true solution. */
#pragma once

#include "accuracy/truth.h"

#include <complex.h>

enum { MODE_SAMPLES = 16 };

/* The clearly damped eigenvalues of the Jacobian, at even times over the second half of the run. */
typedef struct {
    LIST(double complex) damped[MODE_SAMPLES];
} DampedModes;

DampedModes damped_modes_find(const Plan *plan, const Truth *truth, const Observer *exact,
                              double start, double end);

/* The least step up to `largest` at which the modes grow on average; NaN if there is none. */
double step_limit_find(const Method *method, const DampedModes *modes, double largest);
