#include "numerics/multiprecision.h"

mpfr_ptr precise_numbers(Arena *arena, size_t count, mpfr_prec_t bits) {
    const size_t bytes = mpfr_custom_get_size(bits);
    mpfr_ptr numbers = arena_alloc(arena, count, sizeof(mpfr_t));
    char *limbs = arena_alloc(arena, count, bytes);
    for (size_t i = 0; i < count; i++) {
        mpfr_custom_init(limbs + i * bytes, bits);
        (mpfr_custom_init_set)(numbers + i, MPFR_ZERO_KIND, 0, bits, limbs + i * bytes);
    }
    return numbers;
}

void precise_copy(mpfr_ptr to, mpfr_srcptr from, size_t count) {
    for (size_t i = 0; i < count; i++)
        mpfr_set(to + i, from + i, MPFR_RNDN);
}

void precise_from_doubles(mpfr_ptr to, const double *from, size_t count) {
    for (size_t i = 0; i < count; i++)
        mpfr_set_d(to + i, from[i], MPFR_RNDN);
}

double precise_difference(mpfr_srcptr a, mpfr_srcptr b) {
    MPFR_DECL_INIT(difference, 53);
    mpfr_sub(difference, a, b, MPFR_RNDN);
    return to_double(difference);
}

double precise_trace(mpfr_srcptr matrix, size_t n) {
    double trace = 0;
    for (size_t i = 0; i < n; i++)
        trace += to_double(matrix + i * (n + 1));
    return trace;
}

void precise_multiply(mpfr_ptr matrix, const mpfr_srcptr *left, size_t n, bool fused,
                      mpfr_ptr scratch) {
    mpfr_ptr term = scratch + n;
    for (size_t column = 0; column < n; column++) {
        for (size_t row = 0; row < n; row++) {
            mpfr_ptr sum = scratch + row;
            mpfr_set_zero(sum, 1);
            for (size_t k = 0; k < n; k++) {
                mpfr_srcptr factor = left[row * n + k];
                if (factor && fused) {
                    mpfr_fma(sum, factor, matrix + k * n + column, sum, MPFR_RNDN);
                } else if (factor) {
                    mpfr_mul(term, factor, matrix + k * n + column, MPFR_RNDN);
                    mpfr_add(sum, sum, term, MPFR_RNDN);
                }
            }
        }
        for (size_t row = 0; row < n; row++)
            mpfr_set(matrix + row * n + column, scratch + row, MPFR_RNDN);
    }
}

double precise_determinant(mpfr_ptr m, size_t n, mpfr_ptr scratch) {
    double determinant = 1;
    for (size_t k = 0; k < n && determinant != 0; k++) {
        size_t pivot = k;
        for (size_t i = k + 1; i < n; i++)
            if (mpfr_cmpabs(m + i * n + k, m + pivot * n + k) > 0)
                pivot = i;
        for (size_t j = k; pivot != k && j < n; j++)
            mpfr_swap(m + k * n + j, m + pivot * n + j);
        determinant *= (pivot == k ? 1 : -1) * to_double(m + k * (n + 1));
        for (size_t i = k + 1; i < n; i++) {
            mpfr_div(scratch, m + i * n + k, m + k * (n + 1), MPFR_RNDN);
            mpfr_neg(scratch, scratch, MPFR_RNDN);
            for (size_t j = k + 1; j < n; j++)
                mpfr_fma(m + i * n + j, scratch, m + k * n + j, m + i * n + j, MPFR_RNDN);
        }
    }
    return determinant;
}
