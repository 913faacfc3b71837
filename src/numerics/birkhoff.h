/* Weighted Birkhoff averages (Das, Sander, Saiki and Yorke).
 *
 * Under a weight that vanishes smoothly at both ends of a span of N points, the average of a smooth
 * function along a quasiperiodic orbit converges faster than any modest power of N. Along a chaotic
 * one it converges as N^(-1/2), weight or not.
 *
 * A span comes in pieces. Each array has room for its count rounded up to whole vectors. */
#pragma once

#include "base/lanes.h"

/* Of one function: the sums of w, w f and w f^2. Start from zeros. */
typedef struct {
    double weight, first, second;
} BirkhoffSums;

/* The weights of points that lie `shares` of the way through the span; 0 outside it. */
void birkhoff_weights(double *weights, const double *shares, size_t count);

/* The values beyond `count` must be finite. */
void birkhoff_add(BirkhoffSums *sums, const double *weights, const double *values, size_t count);

/* Both are NaN if no point had any weight. */
double birkhoff_mean(BirkhoffSums sums);
double birkhoff_deviation(BirkhoffSums sums);
