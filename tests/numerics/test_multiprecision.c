#include "numerics/multiprecision.h"
#include "support/scratch.h"

#include <criterion/criterion.h>

TestSuite(multiprecision, .init = scratch_open, .fini = scratch_close);

static mpfr_ptr numbers_of(const double *values, size_t count) {
    mpfr_ptr numbers = precise_numbers(scratch_arena, count, 200);
    precise_from_doubles(numbers, values, count);
    return numbers;
}

Test(multiprecision, a_product_multiplies_from_the_left_and_skips_zeros) {
    mpfr_srcptr entries = numbers_of((const double[]){2, 3, 5}, 3);
    const mpfr_srcptr left[] = {entries, entries + 1, entries + 2, NULL};
    const double expected[] = {11, 16, 5, 10};
    for (int fused = 0; fused < 2; fused++) {
        mpfr_ptr matrix = numbers_of((const double[]){1, 2, 3, 4}, 4);
        precise_multiply(matrix, left, 2, fused, precise_numbers(scratch_arena, 3, 200));
        for (size_t i = 0; i < 4; i++)
            cr_expect_eq(to_double(matrix + i), expected[i]);
        cr_expect_eq(precise_trace(matrix, 2), 21);
    }
}

Test(multiprecision, determinants_with_pivoting) {
    mpfr_ptr scratch = precise_numbers(scratch_arena, 1, 200);
    /* Vandermonde's, of 1, 2 and 4. */
    mpfr_ptr matrix = numbers_of((const double[]){1, 1, 1, 1, 2, 4, 1, 4, 16}, 9);
    cr_expect_float_eq(precise_determinant(matrix, 3, scratch), 1 * 3 * 2, 1e-14);
    cr_expect_eq(precise_determinant(numbers_of((const double[]){0, 1, 1, 0}, 4), 2, scratch), -1);
    cr_expect_eq(precise_determinant(numbers_of((const double[]){0, 1, 0, 2}, 4), 2, scratch), 0);
}

Test(multiprecision, cancellation_below_a_double_is_kept) {
    mpfr_ptr matrix = numbers_of((const double[]){1, 1, 1, 1}, 4);
    mpfr_add_d(matrix + 3, matrix + 3, 0x1p-150, MPFR_RNDN);
    cr_expect_eq(precise_difference(matrix + 3, matrix), 0x1p-150);
    cr_expect_eq(precise_determinant(matrix, 2, precise_numbers(scratch_arena, 1, 200)), 0x1p-150);
}
