#include "solver/taylor_dense.h"

/* Newton's method has converged after a change this small, as the next would be its square. */
#define LAST_CHANGE 1e-6
enum { NEWTON_ROUNDS = 3 };

#define MAX_MOVE 0.15 /* of the step, over which a parabola is trusted */

/* The terms are the divided differences at s = 1, 0, 1, 0..., so they come from dividing by 1 - s
 * and by s in turn. */
LANE_KERNEL void taylor_dense_terms(Row *terms, size_t stride, size_t count, const Integrator *it,
                                    size_t variable) {
    for (size_t first = 0; first < it->lanes; first += WIDEST_VECTOR) {
        const TaylorSeries *series = taylor_series(it, variable, first);
        const double *theta = it->series_theta + first;
        double a[TAYLOR_ORDER][WIDEST_VECTOR], power[WIDEST_VECTOR];
        EACH_LANE(lane, WIDEST_VECTOR)
            power[lane] = theta[lane];
#pragma GCC unroll 16
        for (size_t k = 0; k < TAYLOR_ORDER; k++)
            EACH_LANE(lane, WIDEST_VECTOR)
                a[k][lane] = power[lane] * series->terms[k][lane], power[lane] *= theta[lane];
#pragma GCC unroll 16
        for (size_t term = 0; term < TAYLOR_DENSE_TERMS; term++) {
            if (term == count)
                break;
#pragma GCC unroll 16
            for (size_t k = TAYLOR_ORDER - 1; k > 0; k--)
                if (term % 2 == 0 && k > term)
                    EACH_LANE(lane, WIDEST_VECTOR)
                        a[k - 1][lane] += a[k][lane];
            double *to = terms[term * stride] + first;
            EACH_LANE(lane, WIDEST_VECTOR) {
                const double own = (term + 1) / 2 % 2 ? -a[term][lane] : a[term][lane],
                             other = to[lane];
                to[lane] = it->used_series[first + lane] != 0 ? own : other;
            }
        }
    }
}

/* The three coefficients nearest to each end follow from the three derivatives there, and all seven
 * have the mean slope. The derivatives at the far end come from Horner's rule on the mean slope m,
 * as the change is theta m. */
LANE_KERNEL void taylor_dense_slope(Row *coefficients, const Integrator *it, size_t variable) {
    for (size_t first = 0; first < it->lanes; first += WIDEST_VECTOR) {
        const TaylorSeries *series = taylor_series(it, variable, first);
        EACH_LANE(own, WIDEST_VECTOR) {
            const size_t lane = first + own;
            const double x = it->series_theta[lane], square = x * x, cube = square * x;
            double mean = series->terms[TAYLOR_ORDER - 1][own], m1 = 0, m2 = 0, m3 = 0;
#pragma GCC unroll 16
            for (int k = TAYLOR_ORDER - 2; k >= 0; k--) {
                m3 = fma(m3, x, m2), m2 = fma(m2, x, m1), m1 = fma(m1, x, mean);
                mean = fma(mean, x, series->terms[k][own]);
            }
            const double b0 = x * series->terms[0][own], b6 = x * fma(m1, x, mean);
            const double rise = square * (1.0 / 3) * series->terms[1][own],
                         fall = square * (1.0 / 3) * fma(m2, x, m1);
            const double b1 = b0 + rise, b2 = fma(cube * 0.2, series->terms[2][own], b1 + rise);
            const double b5 = b6 - fall, b4 = fma(cube * 0.2, fma(m3, x, m2), b5 - fall);
            const double b3 = 7 * x * mean - ((b0 + b1 + b2) + (b4 + b5 + b6));
            const bool used = it->used_series[lane] != 0;
            coefficients[0][lane] = used ? b0 : coefficients[0][lane];
            coefficients[1][lane] = used ? b1 : coefficients[1][lane];
            coefficients[2][lane] = used ? b2 : coefficients[2][lane];
            coefficients[3][lane] = used ? b3 : coefficients[3][lane];
            coefficients[4][lane] = used ? b4 : coefficients[4][lane];
            coefficients[5][lane] = used ? b5 : coefficients[5][lane];
            coefficients[6][lane] = used ? b6 : coefficients[6][lane];
        }
    }
}

LANE_KERNEL void taylor_dense_rows(Row *values, const Integrator *it, size_t count,
                                   const double *fraction, const double *mask) {
    for (size_t first = 0; first < it->lanes; first += WIDEST_VECTOR)
        for (size_t i = 0, rows = vector_any(mask + first) ? count : 0; i < rows; i++) {
            const TaylorSeries *series = taylor_series(it, i, first);
            EACH_LANE(own, WIDEST_VECTOR) {
                const size_t lane = first + own;
                const double theta = fraction[lane] * it->series_theta[lane],
                             kept = values[i][lane];
                const double value =
                    fma(taylor_mean_slope(series, own, theta), theta, it->start[i][lane]);
                values[i][lane] = mask[lane] != 0 ? value : kept;
            }
        }
}

/* Each round goes over all the vectors, whose long chains of operations then overlap. */
LANE_KERNEL void taylor_dense_extrema(double *fractions, const Integrator *it, size_t variable,
                                      const double *mask) {
    size_t firsts[LANES / WIDEST_VECTOR], count = 0;
    const uint64_t bits = row_bits(mask, it->lanes);
    for (size_t first = 0; first < it->lanes; first += WIDEST_VECTOR) {
        firsts[count] = first;
        count += (uint8_t)(bits >> first) != 0;
    }
    for (int round = 1; round <= NEWTON_ROUNDS; round++)
        for (size_t k = 0; k < count; k++) {
            const TaylorSeries *series = taylor_series(it, variable, firsts[k]);
            const double limit = round == NEWTON_ROUNDS ? LAST_CHANGE : 1;
            double *fraction = fractions + firsts[k];
            EACH_LANE(lane, WIDEST_VECTOR) {
                const double theta = it->series_theta[firsts[k] + lane];
                const double x = fraction[lane] * theta;
                const double change = taylor_slope(series, lane, x) /
                                      (taylor_bend(series, lane, x) * theta),
                             next = fraction[lane] - change;
                fraction[lane] = fabs(change) < limit ? next : (double)NAN;
            }
        }
}

/* The vertex of the parabola that touches the series where the chord of its slope is 0. The stages
 * go over all the series in turn, so that their chains of operations overlap. */
LANE_KERNEL void taylor_dense_inner(Row *values, Row *shares, const Integrator *it) {
    const size_t n = it->scheme->variables;
    for (size_t first = 0; first < it->lanes; first += WIDEST_VECTOR)
        for (size_t i = 0; i < n; i++) {
            const TaylorSeries *series = taylor_series(it, i, first);
            EACH_LANE(own, WIDEST_VECTOR) {
                const double theta = it->series_theta[first + own], initial = series->terms[0][own];
                const double final = taylor_slope(series, own, theta);
                const double share = initial / (initial - final);
                shares[i][first + own] = share;
                values[i][first + own] = theta * (((share > 0) & (share < 1)) ? share : 0.5);
            }
        }
    for (size_t first = 0; first < it->lanes; first += WIDEST_VECTOR)
        for (size_t i = 0; i < n; i++) {
            const TaylorSeries *series = taylor_series(it, i, first);
            EACH_LANE(own, WIDEST_VECTOR) {
                const size_t lane = first + own;
                const double x = values[i][lane], start = it->start[i][lane],
                             share = shares[i][lane];
                const double slope = taylor_slope(series, own, x),
                             move = -slope / taylor_bend(series, own, x);
                const bool turns =
                    (share > 0) & (share < 1) & (fabs(move) < MAX_MOVE * it->series_theta[lane]);
                const double value = fma(taylor_mean_slope(series, own, x), x, start) +
                                     (turns ? slope * move / 2 : 0);
                values[i][lane] = it->used_series[lane] != 0 ? value : start;
            }
        }
}

double taylor_dense_derivative(const Integrator *it, size_t variable, size_t lane,
                               double fraction) {
    return it->series_theta[lane] * taylor_slope(taylor_series(it, variable, lane),
                                                 lane % WIDEST_VECTOR,
                                                 fraction * it->series_theta[lane]);
}
