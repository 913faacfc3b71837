/* The shortest least-squares solution of a singular system, by a complete orthogonal decomposition
 * A P = Q [T 0; 0 0] Z, as in LAPACK's dgelsy. It takes a tenth of the time of an SVD. */
#pragma once

#include "base/arena.h"

typedef struct {
    size_t size, rank;
    double *matrix; /* by columns; the caller fills it, and least_norm_factor overwrites it */
    double *q_scalars, *z_scalars, *work;
    int *columns; /* of A in the order of P, from 1 */
} LeastNorm;

LeastNorm least_norm_new(Arena *arena, double *matrix, size_t size);

/* Pivots of the QR factors up to `cutoff` count as 0. */
void least_norm_factor(LeastNorm *factors, double cutoff);

/* Replaces b with the shortest x that minimises |A x - b|. */
void least_norm_solve(const LeastNorm *factors, double *vector);
