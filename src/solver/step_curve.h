/* Formulas of the time and state along one step, as polynomials in Bernstein form, on the graph. */
#pragma once

#include "model/model.h"

/* The step starts at the model's own time and state. */
typedef struct {
    Arena *arena;
    const Model *model;
    size_t degree;
    /* Control point k, from 1 to `degree`, less the start: offsets[(k - 1) * (1 + variables) + i],
     * with the time first. */
    const Node *offsets;
    Node series_share; /* of the longest step that a Taylor series allows; or NO_NODE */
} StepCurve;

/* A fit is degree + 2 nodes: the value at the start, each later coefficient less that value, and a
 * bound on the fit's error. An affine formula is exact, as it commutes with the control points; its
 * error is NO_NODE. Any other is interpolated at evenly spaced points. */
Node *step_curve_fit(const StepCurve *curve, const Node *roots, size_t count);

typedef enum { ALONG_STEP_CONSTANT, ALONG_STEP_AFFINE, ALONG_STEP_NONLINEAR } AlongStep;

/* How each step of a formula depends on the time and state. */
AlongStep *step_curve_classify(Arena *arena, const Model *model, const Formula *formula);
