/* Dense output: the state between the ends of a step, to the method's accuracy.
 *
 * With s the fraction of the step, y(s) = y0 + s (F0 + (1 - s) (F1 + s (F2 + (1 - s) (F3 + ...)))).
 * The first three terms are the cubic through the ends and their slopes. */
#pragma once

#include "solver/integrator.h"

enum { MAX_INTERPOLANT_TERMS = 7 };

typedef struct {
    Integrator *integrator;
    size_t degree;
    Row *terms, *spare; /* term k of row i of the state and tangents is terms[k * width + i] */
} Interpolant;

Interpolant interpolant_new(Arena *arena, Integrator *integrator);

/* Fits the step that the integrator has just taken, in the lanes that moved. */
void interpolant_fit(const Interpolant *interpolant);

/* The same, even if it was done before. */
void interpolant_refit(const Interpolant *interpolant);

/* A lane that stepped by a Taylor series has no terms until this gives it those of one variable.
 * They then show where a root is, and the series gives the values. */
void interpolant_fit_variable(const Interpolant *interpolant, size_t variable);

/* One variable of one lane at `fraction` of its step, and all of them. */
double interpolant_value(const Interpolant *interpolant, size_t variable, size_t lane,
                         double fraction);
void interpolant_lane(double *state, const Interpolant *interpolant, size_t lane, double fraction);

/* y(s) - y0 of one variable, whose terms are `stride` doubles apart. */
double interpolant_change(const double *terms, size_t stride, size_t degree, double fraction);

/* The weight of each term in y(s) - y0, and its derivative by s. */
void interpolant_basis(double *values, double *slopes, size_t degree, double fraction);
