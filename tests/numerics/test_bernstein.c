#include "numerics/bernstein.h"

#include <criterion/criterion.h>

/* The polynomial of degree 7 with these roots. */
static Bernstein with_roots(const double *roots) {
    double matrix[8][8];
    bernstein_from_values(matrix, 7);
    Bernstein polynomial = {.degree = 7};
    for (size_t node = 0; node < 8; node++) {
        double value = 1;
        for (size_t i = 0; i < 7; i++)
            value *= (double)node / 7 - roots[i];
        for (size_t k = 0; k < 8; k++)
            polynomial.coefficients[k] += matrix[k][node] * value;
    }
    return polynomial;
}

Test(bernstein, finds_every_root_in_order_however_close) {
    const double expected[] = {0.01, 0.3, 0.3001, 0.55, 0.7, 0.9, 0.99};
    const Bernstein polynomial = with_roots(expected);
    Root roots[7];
    cr_assert_eq(bernstein_roots(roots, &polynomial), 7);
    for (size_t i = 0; i < 7; i++) {
        cr_expect_float_eq(roots[i].at, expected[i], 1e-9);
        cr_expect_eq(roots[i].rising, i % 2 == 0);
    }
}

Test(bernstein, a_root_at_the_end_counts_and_one_at_the_start_does_not) {
    const Bernstein polynomial = with_roots((const double[]){-3, -2, -1, 0, 1, 2, 3});
    Root roots[7];
    cr_assert_eq(bernstein_roots(roots, &polynomial), 1);
    cr_expect_eq(roots[0].at, 1);
}
