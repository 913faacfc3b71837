/* The linear systems of Newton's method on the renormalisation equations. At each node,
 *
 *     f(w) + slope f(v) + diagonal f(u) + border s = residual
 *
 * for a Chebyshev series f and a number s. They are solved to any precision by refining a
 * double-precision LU: the basis keeps that well conditioned, so a round gains about 12 digits. */
#pragma once

#include "feigenbaum/parallel.h"
#include "numerics/chebyshev.h"

typedef struct {
    size_t size;
    mpfr_prec_t bits;
    mpfr_ptr u, v, w, slope, border, residual; /* one for each node */
    mpfr_ptr diagonal;
    Arena *arena;
    Parallel parallel;
    Diagnostic *diagnostic;
} Collocation;

/* Sets u to the Chebyshev nodes, and the rest to zero. */
Collocation collocation_new(Arena *arena, size_t size, mpfr_prec_t bits, Parallel parallel,
                            Diagnostic *diagnostic);

/* `scratch` is CHEBYSHEV_SCRATCH numbers, and `spare` is two more. */
typedef void RowFunction(const void *context, size_t row, mpfr_ptr scratch, mpfr_ptr spare);

/* Calls `function` for every node, over threads. */
fg_status collocation_each_row(Collocation *system, RowFunction *function, const void *context);

/* The binary exponent of the largest residual. A residual that is no number counts as huge. */
mpfr_exp_t collocation_residual_exponent(const Collocation *system);

/* Solves down to a residual of 2^goal, and subtracts f from `series`. If `number` is NULL, s is
 * f(1). Otherwise f has no constant term, and s is an unknown that is subtracted from `number`. */
fg_status collocation_correct(Collocation *system, Chebyshev *series, mpfr_ptr number,
                              mpfr_exp_t goal);

/* The leading eigenpair of f -> (f(w) + slope f(v)) / scale, in double precision. */
void collocation_dominant(const Collocation *system, double scale, Chebyshev *eigenfunction,
                          mpfr_ptr eigenvalue);
