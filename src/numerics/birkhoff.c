#include "numerics/birkhoff.h"

#include "base/rows.h"

#include <math.h>

/* The weight is (4 s (1 - s))^16. Of an oscillation with m cycles in the span it leaves at most
 * 33!! / (pi m)^17, which is 1e-8 at m = 12. The usual exp(-1 / (s (1 - s))) needs three times as
 * many cycles for that, and is better only below round-off. */
LANE_KERNEL void birkhoff_weights(double *weights, const double *shares, size_t count) {
    EACH_LANE(j, count) {
        const double base = greater(4 * shares[j] * (1 - shares[j]), 0);
        const double square = base * base, fourth = square * square, eighth = fourth * fourth;
        weights[j] = eighth * eighth;
    }
    for (size_t j = count; j < lanes_padded(count); j++)
        weights[j] = 0;
}

/* The partial sums are as many whatever the processor's vectors, so the bits are the same. */
LANE_KERNEL void birkhoff_add(BirkhoffSums *sums, const double *weights, const double *values,
                              size_t count) {
    double weight[WIDEST_VECTOR] = {0}, first[WIDEST_VECTOR] = {0}, second[WIDEST_VECTOR] = {0};
    for (size_t j = 0; j < count; j += WIDEST_VECTOR)
        EACH_LANE(k, WIDEST_VECTOR) {
            const double term = weights[j + k] * values[j + k];
            weight[k] += weights[j + k];
            first[k] += term;
            second[k] = fma(term, values[j + k], second[k]);
        }
    for (size_t k = 0; k < WIDEST_VECTOR; k++) {
        sums->weight += weight[k];
        sums->first += first[k];
        sums->second += second[k];
    }
}

double birkhoff_mean(BirkhoffSums sums) {
    return sums.first / sums.weight;
}

double birkhoff_deviation(BirkhoffSums sums) {
    const double mean = birkhoff_mean(sums);
    return sqrt(greater(0, sums.second / sums.weight - mean * mean));
}
