#include "numerics/dense.h"

#include <lapacke.h>

DenseLu dense_lu_new(Arena *arena, size_t size) {
    return (DenseLu){size, NEW(arena, double, size *size), NEW(arena, int, size)};
}

bool dense_lu_factor(const DenseLu *lu) {
    const lapack_int n = (lapack_int)lu->size;
    return LAPACKE_dgetrf_work(LAPACK_COL_MAJOR, n, n, lu->matrix, n, lu->pivots) == 0;
}

static void substitute(const DenseLu *lu, char transpose, double *vector) {
    const lapack_int n = (lapack_int)lu->size;
    LAPACKE_dgetrs_work(LAPACK_COL_MAJOR, transpose, n, 1, lu->matrix, n, lu->pivots, vector, n);
}

void dense_lu_solve(const DenseLu *lu, double *vector) {
    substitute(lu, 'N', vector);
}

void dense_lu_solve_transposed(const DenseLu *lu, double *vector) {
    substitute(lu, 'T', vector);
}
