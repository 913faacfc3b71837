/* Keeps a block's tangent vectors orthonormal, and adds up how much each has grown. */
#pragma once

#include "dynamics/block.h"

/* Each vector's growth is mantissa * 2^exponent, with the mantissa in [1, 2), which needs no
 * logarithm until it is read. */
typedef struct {
    Row mantissa, exponent;
    Row lost;     /* steps in which the vector sank below the round-off of those before it */
    Row vanished; /* whether a step sent it to exactly 0 */
} Growth;

/* What the conditioning of a QR factorisation says of the steps since the one before. */
typedef struct {
    _Alignas(64) Row keep; /* twice as many might lose digits or range */
    Row shorten;           /* half as many would be safer */
    Row redo;              /* digits or range were lost, and the lane's sums are worthless */
    Row undefined;         /* a single step's derivative was not finite */
    Row singular; /* set by the caller: the step may have removed a direction, as sliding does */
} QrConditioning;

/* A fixed orthonormal basis in general position, so that no vector starts in an invariant
 * subspace by accident. vectors[k * variables + i] is component i of vector k. */
double *growth_basis(Arena *arena, size_t variables, size_t count);

void growth_clear(Growth *growth, size_t count);

/* Modified Gram-Schmidt on the lanes in `due`. Where `single` is set only one step has passed, so
 * there is no shorter interval to fall back on, and extremes are handled with care. */
void growth_orthonormalise(Growth *growth, QrConditioning *conditioning, const Block *block,
                           size_t count, const double *due, const double *single);

/* ln of a vector's growth, in every lane. Vanishing is left out of it. */
void growth_logarithm(double *logarithm, const Growth *growth, size_t lanes, size_t vector_width);
