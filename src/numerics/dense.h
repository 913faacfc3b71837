/* Dense linear systems in double precision, by LAPACK. Matrices are stored by columns. */
#pragma once

#include "base/arena.h"

typedef struct {
    size_t size;
    double *matrix; /* the caller fills it, and dense_lu_factor overwrites it with L and U */
    int *pivots;
} DenseLu;

DenseLu dense_lu_new(Arena *arena, size_t size);

/* LU with partial pivoting. Returns false if a pivot is exactly 0. */
bool dense_lu_factor(const DenseLu *lu);

/* Replace b with the x that solves A x = b, or A^T x = b. */
void dense_lu_solve(const DenseLu *lu, double *vector);
void dense_lu_solve_transposed(const DenseLu *lu, double *vector);

enum { SVD_OPERATIONS = 25 }; /* for each size^3 */

/* The singular value decomposition A = U S V^T, with the values in falling order. */
typedef struct {
    size_t size;
    double *matrix; /* the caller fills it, and dense_svd_factor overwrites it */
    double *u, *values, *v_transposed, *work;
} DenseSvd;

DenseSvd dense_svd_new(Arena *arena, size_t size);

/* Returns false if LAPACK does not converge. */
bool dense_svd_factor(const DenseSvd *svd);

/* Replaces b with the shortest x that minimises |A x - b|. Values up to `cutoff` count as 0. */
void dense_svd_solve(const DenseSvd *svd, double *vector, double cutoff);
