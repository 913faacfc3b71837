/* The Taylor method. Each lane expands its solution first, and then takes the longest step over
 * which the last two terms stay within the tolerance (Jorba and Zou, 2005).
 *
 * Where a series does not exist in doubles, as at 0/0 or beyond an overflow, the lane steps by the
 * method's Runge-Kutta pair for a while. */
#pragma once

#include "solver/integrator.h"
#include "solver/taylor_scheme.h"

TaylorSeries *taylor_series_new(Arena *arena, const Scheme *scheme);

/* Sets `used_series` for the lanes that are trying a step and can. */
void taylor_choose_lanes(Integrator *it);

/* Plans a step in those lanes, and makes an attempt (attempt.h). It leaves the others alone. */
void taylor_attempt(Integrator *it, const double *until);

/* The series of one row, for the vector that holds `lane`. It is in theta = (t - t0) / H, and
 * outlasts the attempt only if the scheme has dense output. */
static inline const TaylorSeries *taylor_series(const Integrator *it, size_t row, size_t lane) {
    return &it->series[lane / WIDEST_VECTOR * it->scheme->width + row];
}

/* H */
static inline double *taylor_scale(const Integrator *it) {
    return it->inputs.frame[it->scheme->taylor->scale_slot];
}

/* The change from the start, over theta. Horner's rule takes the odd and the even terms side by
 * side. `lane` counts within the vector. */
LANE_INLINE double taylor_mean_slope(const TaylorSeries *series, size_t lane, double theta) {
    const double square = theta * theta;
    double odd = series->terms[TAYLOR_ORDER - 2][lane],
           even = series->terms[TAYLOR_ORDER - 1][lane];
#pragma GCC unroll 16
    for (int k = TAYLOR_ORDER - 2; k > 0; k -= 2) {
        odd = fma(odd, square, series->terms[k - 2][lane]);
        even = fma(even, square, series->terms[k - 1][lane]);
    }
    return fma(even, theta, odd);
}

/* The first derivative by theta, and the second, in the same way. */
LANE_INLINE double taylor_slope(const TaylorSeries *series, size_t lane, double theta) {
    const double square = theta * theta;
    double odd = (TAYLOR_ORDER - 1) * series->terms[TAYLOR_ORDER - 2][lane],
           even = TAYLOR_ORDER * series->terms[TAYLOR_ORDER - 1][lane];
#pragma GCC unroll 16
    for (int k = TAYLOR_ORDER - 2; k > 0; k -= 2) {
        odd = fma(odd, square, (k - 1) * series->terms[k - 2][lane]);
        even = fma(even, square, k * series->terms[k - 1][lane]);
    }
    return fma(even, theta, odd);
}

LANE_INLINE double taylor_bend(const TaylorSeries *series, size_t lane, double theta) {
    const double square = theta * theta;
    double odd = 0,
           even = TAYLOR_ORDER * (TAYLOR_ORDER - 1) * series->terms[TAYLOR_ORDER - 1][lane];
#pragma GCC unroll 16
    for (int k = TAYLOR_ORDER - 2; k > 0; k -= 2) {
        odd = fma(odd, square, (k + 1) * k * series->terms[k][lane]);
        even = fma(even, square, k * (k - 1) * series->terms[k - 1][lane]);
    }
    return fma(odd, theta, even);
}
