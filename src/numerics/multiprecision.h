/* Arrays of MPFR numbers, in which `numbers + i` is number i. Matrices are n by n, by rows. */
#pragma once

#include "base/arena.h"

#include <mpfr.h>

/* `count` zeros that live in the arena: never clear them, resize them, or swap them with numbers
 * of another arena. */
mpfr_ptr precise_numbers(Arena *arena, size_t count, mpfr_prec_t bits);

void precise_copy(mpfr_ptr to, mpfr_srcptr from, size_t count);
void precise_from_doubles(mpfr_ptr to, const double *from, size_t count);

static inline double to_double(mpfr_srcptr number) {
    return mpfr_get_d(number, MPFR_RNDN);
}

/* a - b, rounded once. */
double precise_difference(mpfr_srcptr a, mpfr_srcptr b);

double precise_trace(mpfr_srcptr matrix, size_t n);

/* matrix = left matrix. `left` points to each entry, or is NULL for a zero. A `fused` term is
 * rounded once, not twice. `scratch` is n + 1 numbers. */
void precise_multiply(mpfr_ptr matrix, const mpfr_srcptr *left, size_t n, bool fused,
                      mpfr_ptr scratch);

/* By Gaussian elimination with partial pivoting, which destroys m. `scratch` is one number. */
double precise_determinant(mpfr_ptr m, size_t n, mpfr_ptr scratch);
