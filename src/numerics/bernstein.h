/* Polynomials on [0, 1] in Bernstein form. Such a polynomial has no more roots than its
 * coefficients have changes of sign, so no crossing within a step can be missed. */
#pragma once

#include <stdbool.h>
#include <stddef.h>

enum { MAX_BERNSTEIN_DEGREE = 7 };

typedef struct {
    size_t degree;
    double coefficients[MAX_BERNSTEIN_DEGREE + 1];
} Bernstein;

typedef struct {
    double at;
    bool rising;
} Root;

typedef double BernsteinMatrix[MAX_BERNSTEIN_DEGREE + 1][MAX_BERNSTEIN_DEGREE + 1];

double bernstein_binomial(size_t n, size_t k);

/* C(degree, k) s^k (1 - s)^(degree - k) */
double bernstein_basis(size_t degree, size_t k, double s);

double bernstein_value(const Bernstein *polynomial, double s);

/* matrix[k][j] is what the value at j / degree adds to coefficient k. */
void bernstein_from_values(BernsteinMatrix matrix, size_t degree);

/* The points in (0, 1] at which the polynomial reaches 0 from either side, in order. A root at 0
 * belongs to the step before. Returns their count, which is at most the degree. */
size_t bernstein_roots(Root *roots, const Bernstein *polynomial);

/* A first root, to its full relative accuracy however near to 0 it is. */
double bernstein_sharpen(const Bernstein *polynomial, double root);
