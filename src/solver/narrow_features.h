/* Keeps an adaptive step from passing over a smooth but narrow feature.
 *
 * Where a pulse or a barrier lies between the stages, the error estimate sees nothing of it. But
 * such a feature is made by a function that saturates, of an argument that is not narrow at all. So
 * the argument is bounded over the step, and may not sweep through the function's active range. */
#pragma once

#include "solver/step_curve.h"

enum { FEATURE_DEGREE = 3 }; /* the step is taken as the cubic through its ends and their slopes */

/* By what factor the step is too long for the roots; NO_NODE if it never can be. The first
 * `watched` roots are fitted by a polynomial elsewhere, so their sines and cosines are resolved
 * too. */
Node narrow_features_excess(const StepCurve *curve, const Node *roots, size_t count,
                            size_t watched);
