/* Chebyshev series on [0, 1] in MPFR: f(u) = sum of c[k] T_k(2u - 1). */
#pragma once

#include "numerics/multiprecision.h"

typedef struct {
    size_t count;
    mpfr_prec_t bits;
    mpfr_ptr coefficients;
    mpfr_prec_t *taper; /* the bits that the terms from k on need, as they are small */
} Chebyshev;

/* A series that starts with the terms of `from`, which may be NULL, and goes on with zeros. */
Chebyshev chebyshev_new(Arena *arena, size_t count, mpfr_prec_t bits, const Chebyshev *from);

Chebyshev chebyshev_derivative(Arena *arena, const Chebyshev *series);

/* Must follow any change to the coefficients. */
void chebyshev_update(Chebyshev *series);

enum { CHEBYSHEV_SCRATCH = 4 };

/* `scratch` is CHEBYSHEV_SCRATCH numbers of the series' precision or more. `value` may be `u`. */
void chebyshev_evaluate(mpfr_ptr value, const Chebyshev *series, mpfr_srcptr u, mpfr_ptr scratch);

/* The number of terms at which the coefficients will have decayed to 2^-bits. */
size_t chebyshev_terms_for(const Chebyshev *series, mpfr_prec_t bits);

/* The zeros of T_count, moved to [0, 1]. */
mpfr_ptr chebyshev_nodes(Arena *arena, size_t count, mpfr_prec_t bits);

/* row[k] += weight T_k(2u - 1) */
void chebyshev_add_basis(double *row, size_t count, double weight, double u);
