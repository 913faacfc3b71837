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

Test(bernstein, binomials_make_pascals_triangle) {
    for (size_t n = 1; n <= 20; n++) {
        cr_expect(bernstein_binomial(n, 0) == 1 && bernstein_binomial(n, n) == 1);
        for (size_t k = 1; k < n; k++)
            cr_expect_eq(bernstein_binomial(n, k),
                         bernstein_binomial(n - 1, k - 1) + bernstein_binomial(n - 1, k));
    }
}

Test(bernstein, the_value_and_the_sum_over_the_basis_are_the_product_of_the_factors) {
    const double roots[] = {-0.5, 0.1, 0.25, 0.4, 0.8, 0.95, 2};
    const Bernstein polynomial = with_roots(roots);
    for (int point = 0; point <= 16; point++) {
        const double s = point / 16.0;
        double product = 1, sum = 0;
        for (size_t i = 0; i < 7; i++)
            product *= s - roots[i];
        for (size_t k = 0; k <= 7; k++)
            sum += polynomial.coefficients[k] * bernstein_basis(7, k, s);
        cr_expect_float_eq(bernstein_value(&polynomial, s), product, 1e-13);
        cr_expect_float_eq(sum, product, 1e-13);
    }
}

/* s^2 - r^2, whose Bernstein coefficients are -r^2, -r^2 and 1 - r^2. */
Test(bernstein, a_root_near_the_start_is_sharpened_to_all_its_digits) {
    const double expected[] = {0.5, 1e-3, 1e-9, 1e-20, 1e-100};
    for (size_t i = 0; i < 5; i++) {
        const double square = expected[i] * expected[i];
        const Bernstein polynomial = {2, {-square, -square, 1 - square}};
        Root roots[2];
        cr_assert_eq(bernstein_roots(roots, &polynomial), 1);
        cr_expect_float_eq(bernstein_sharpen(&polynomial, roots[0].at) / expected[i], 1, 1e-13,
                           "%g", expected[i]);
    }
}
