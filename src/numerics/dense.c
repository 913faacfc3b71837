#include "numerics/dense.h"

#include <lapacke.h>

enum {
    MAX_UNBLOCKED = 32,   /* up to this size, dgetrf's recursion costs more than it saves */
    SVD_WORK_PER_ROW = 72 /* enough for the blocked algorithm */
};

DenseLu dense_lu_new(Arena *arena, size_t size) {
    return (DenseLu){size, NEW(arena, double, size *size), NEW(arena, int, size)};
}

bool dense_lu_factor(const DenseLu *lu) {
    const lapack_int n = (lapack_int)lu->size;
    if (n <= MAX_UNBLOCKED)
        return LAPACKE_dgetf2_work(LAPACK_COL_MAJOR, n, n, lu->matrix, n, lu->pivots) == 0;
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

DenseSvd dense_svd_new(Arena *arena, size_t size) {
    return (DenseSvd){size,
                      NEW(arena, double, size *size),
                      NEW(arena, double, size *size),
                      NEW(arena, double, size),
                      NEW(arena, double, size *size),
                      NEW(arena, double, SVD_WORK_PER_ROW *size)};
}

bool dense_svd_factor(const DenseSvd *svd) {
    const lapack_int n = (lapack_int)svd->size;
    return LAPACKE_dgesvd_work(LAPACK_COL_MAJOR, 'A', 'A', n, n, svd->matrix, n, svd->values,
                               svd->u, n, svd->v_transposed, n, svd->work,
                               SVD_WORK_PER_ROW * n) == 0;
}

void dense_svd_solve(const DenseSvd *svd, double *vector, double cutoff) {
    const size_t size = svd->size;
    for (size_t k = 0; k < size; k++) {
        double sum = 0;
        for (size_t i = 0; i < size; i++)
            sum += svd->u[k * size + i] * vector[i];
        svd->work[k] = svd->values[k] > cutoff ? sum / svd->values[k] : 0;
    }
    for (size_t j = 0; j < size; j++) {
        vector[j] = 0;
        for (size_t k = 0; k < size; k++)
            vector[j] += svd->v_transposed[j * size + k] * svd->work[k];
    }
}
