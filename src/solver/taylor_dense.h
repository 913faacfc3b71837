/* Dense output in the lanes that stepped by a Taylor series. Values come from the whole series.
 * Roots are first looked for on its Hermite interpolant of degree 7, and then polished. */
#pragma once

#include "solver/taylor.h"

/* The Interpolant's terms and two more. What those leave out is s^4 (1 - s)^4 (F7 + s F8 + ...). */
enum { TAYLOR_DENSE_TERMS = 9 };

/* Writes the first `count` terms of one variable, `stride` rows apart. */
void taylor_dense_terms(Row *terms, size_t stride, size_t count, const Integrator *it,
                        size_t variable);

/* Writes the seven Bernstein coefficients of that interpolant's slope. */
void taylor_dense_slope(Row *coefficients, const Integrator *it, size_t variable);

/* The first `count` rows of the state and tangents at a fraction of the step, in the lanes of
 * `mask`. */
void taylor_dense_rows(Row *values, const Integrator *it, size_t count, const double *fraction,
                       const double *mask);

/* One variable of one lane at `fraction` of its step. */
static inline double taylor_dense_value(const Integrator *it, size_t variable, size_t lane,
                                        double fraction) {
    const double theta = fraction * it->series_theta[lane];
    return fma(taylor_mean_slope(taylor_series(it, variable, lane), lane % WIDEST_VECTOR, theta),
               theta, it->start[variable][lane]);
}

/* Newton's method for where a variable's slope is 0, from the fractions of the step that are given,
 * in the lanes of `mask`. It gives NaN where it has not converged. */
void taylor_dense_extrema(double *fractions, const Integrator *it, size_t variable,
                          const double *mask);

/* A value of each variable within the step: its extremum if its slope changes sign, to about 1e-4
 * of its swing, and else the one at the middle. Other lanes get the value at the start. `shares` is
 * room for as many rows. */
void taylor_dense_inner(Row *values, Row *shares, const Integrator *it);

/* One variable's derivative by the fraction of the step, in one lane. */
double taylor_dense_derivative(const Integrator *it, size_t variable, size_t lane, double fraction);
