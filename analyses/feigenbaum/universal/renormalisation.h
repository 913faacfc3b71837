/* The fixed point g(x) = g(g(L x)) / L, L = g(1), by collocation at one size and precision.
 *
 * With g(x) = G(u) and u = |x|^Z it reads L G(u) = G(w), where w = G(v)^Z and v = |L|^Z u.
 * Delta is the leading eigenvalue of h -> (h(w) + g'(G(v)) h(v)) / L, and alpha is -1 / L. */
#pragma once

#include "feigenbaum/universal/collocation.h"

typedef struct {
    Chebyshev g, h; /* the fixed point and the eigenfunction, as functions of u */
    mpfr_ptr order, delta, alpha;
    mpfr_prec_t accuracy; /* the equations are solved to a residual of 2^-accuracy */
} FixedPoint;

/* A guess at a new size: a copy of `from`, or the parabola 1 - 1.5 u if that is NULL.
 * The caller sets the order. */
FixedPoint fixed_point_new(Arena *arena, size_t nodes, mpfr_prec_t accuracy,
                           const FixedPoint *from);

/* Solves for g and alpha, and then for h and delta if they are wanted. */
fg_status fixed_point_solve(FixedPoint *point, bool with_delta, Arena *arena, Parallel parallel,
                            Diagnostic *diagnostic);
