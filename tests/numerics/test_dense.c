#include "numerics/dense.h"
#include "numerics/eigen.h"

#include <criterion/criterion.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

static Arena *arena;

static void open_arena(void) {
    arena = arena_new();
}

static void close_arena(void) {
    arena_free(arena);
}

TestSuite(dense, .init = open_arena, .fini = close_arena);
TestSuite(eigen, .init = open_arena, .fini = close_arena);

/* A cyclic shift plus a small random matrix is well conditioned, and needs pivoting. */
Test(dense, lu_solves_a_system_and_its_transpose) {
    const size_t sizes[] = {1, 2, 5, 100};
    unsigned short seed[3] = {1, 2, 3};
    for (size_t k = 0; k < COUNT_OF(sizes); k++) {
        const size_t n = sizes[k];
        const DenseLu lu = dense_lu_new(arena, n);
        double *plain = NEW(arena, double, n), *transposed = NEW(arena, double, n);
        for (size_t i = 0; i < n; i++)
            for (size_t j = 0; j < n; j++) {
                const double entry = j == (i + 1) % n ? 2 : i == j ? 0 : erand48(seed) / (double)n;
                lu.matrix[j * n + i] = entry;
                plain[i] += entry * (double)(j + 1);
                transposed[j] += entry * (double)(i + 1);
            }
        cr_assert(dense_lu_factor(&lu));
        dense_lu_solve(&lu, plain);
        dense_lu_solve_transposed(&lu, transposed);
        for (size_t i = 0; i < n; i++) {
            cr_expect_float_eq(plain[i], (double)(i + 1), 1e-11);
            cr_expect_float_eq(transposed[i], (double)(i + 1), 1e-11);
        }
    }
}

Test(dense, lu_reports_a_singular_matrix) {
    const DenseLu lu = dense_lu_new(arena, 2);
    memcpy(lu.matrix, (double[]){1, 2, 2, 4}, 4 * sizeof(double));
    cr_expect(!dense_lu_factor(&lu));
}

/* A = a b^T has the one singular value |a| |b|, and the pseudoinverse b a^T / (|a| |b|)^2. */
Test(dense, svd_gives_the_shortest_least_squares_solution) {
    const double a[] = {1, 2, 2}, b[] = {2, -3, 6};
    const DenseSvd svd = dense_svd_new(arena, 3);
    for (size_t i = 0; i < 9; i++)
        svd.matrix[i] = a[i % 3] * b[i / 3];
    cr_assert(dense_svd_factor(&svd));
    cr_expect_float_eq(svd.values[0], 21, 1e-13);
    cr_expect_lt(svd.values[1], 1e-13);
    double x[] = {1, 1, 1};
    dense_svd_solve(&svd, x, 1e-10);
    for (size_t j = 0; j < 3; j++)
        cr_expect_float_eq(x[j], b[j] * 5 / 441, 1e-15);
}

static Eigen solved(size_t n, const double *matrix) {
    const Eigen eigen = eigen_new(arena, n);
    memcpy(eigen.matrix, matrix, n * n * sizeof *matrix);
    cr_assert(eigen_solve(&eigen));
    return eigen;
}

Test(eigen, a_rotation_has_a_complex_pair) {
    const Eigen eigen = solved(2, (double[]){3, -4, 4, 3});
    cr_expect(eigen.real[0] == 3 && eigen.real[1] == 3);
    cr_expect(eigen.imaginary[0] == 4 && eigen.imaginary[1] == -4);
    cr_expect_eq(eigen_modulus(&eigen, 1), 5);
}

Test(eigen, a_small_one_keeps_its_digits_beside_a_large_one) {
    const Eigen eigen = solved(2, (double[]){-1e9, 1, 0, 1e-9});
    cr_expect_float_eq(eigen.real[0], -1e9, 1e-6);
    cr_expect_float_eq(eigen.real[1], 1e-9, 1e-24);
}

/* Of (z + 3) (z^2 - 2 z + 5) = z^3 + z^2 - z + 15. */
Test(eigen, a_companion_matrix_has_the_roots_of_its_polynomial) {
    const Eigen eigen = solved(3, (double[]){-1, 1, -15, 1, 0, 0, 0, 1, 0});
    const size_t dominant = eigen_dominant(&eigen);
    for (size_t i = 0; i < 3; i++) {
        cr_expect_float_eq(eigen.real[i], i == dominant ? -3 : 1, 1e-13);
        cr_expect_float_eq(fabs(eigen.imaginary[i]), i == dominant ? 0 : 2, 1e-13);
    }
}

Test(eigen, a_matrix_that_is_not_finite_has_none) {
    const Eigen eigen = eigen_new(arena, 3);
    eigen.matrix[4] = NAN;
    cr_expect(!eigen_solve(&eigen));
}
