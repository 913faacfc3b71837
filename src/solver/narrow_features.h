/* Keeps an adaptive step from passing over a smooth but narrow feature.
 *
 * Where a pulse or a barrier lies between the stages, the error estimate sees nothing of it. But
 * such a feature is made by a function that saturates, of an argument that is not narrow at all. So
 * the argument is bounded over the step, and may not sweep through the function's active range. */
#pragma once

#include "solver/step_curve.h"

enum { FEATURE_DEGREE = 2 }; /* the step is taken as the parabola through its ends and middle */

typedef struct {
    /* The sum of the 8th powers of the factors by which the step is too long for each feature,
     * which is about that of the worst. It is NO_NODE if there is no feature. */
    Node excess;
    bool reads_time; /* some feature does */
} NarrowFeatures;

/* An excess that holds a Taylor series to steps like a Runge-Kutta method's; NO_NODE without one.
 */
Node narrow_features_shorten_series(const StepCurve *curve);

/* The first `watched` roots are fitted by a polynomial elsewhere, so their sines and cosines are
 * resolved too. */
NarrowFeatures narrow_features_find(const StepCurve *curve, const Node *roots, size_t count,
                                    size_t watched);
