#include "numerics/dense.h"

#include "numerics/lapack_call.h"

#include <lapacke.h>

enum {
    MAX_UNBLOCKED = 32,   /* up to this size, dgetrf's recursion costs more than it saves */
    SPARSE_RATIO = 8,     /* a matrix with fewer than one entry in so many is sparse */
    SVD_WORK_PER_ROW = 72 /* enough for the blocked algorithm */
};

DenseLu dense_lu_new(Arena *arena, size_t size) {
    return (DenseLu){size, NEW(arena, double, size *size), NEW(arena, int, size)};
}

/* The unblocked LU passes over the zeros of each pivot's row, so a band costs n^2 and not n^3. */
static bool is_sparse(const double *matrix, size_t n) {
    size_t entries = 0;
    for (size_t i = 0; i < n * n; i++)
        entries += matrix[i] != 0;
    return entries * SPARSE_RATIO < n * n;
}

static int factor_blocked(void *const *arrays, int n) {
    return LAPACKE_dgetrf_work(LAPACK_COL_MAJOR, n, n, arrays[0], n, arrays[1]);
}

bool dense_lu_factor(const DenseLu *lu) {
    const size_t n = lu->size;
    const lapack_int order = (lapack_int)n;
    if (n <= MAX_UNBLOCKED || is_sparse(lu->matrix, n))
        return LAPACKE_dgetf2_work(LAPACK_COL_MAJOR, order, order, lu->matrix, order, lu->pivots) ==
               0;
    return lapack_call(&(LapackCall){factor_blocked,
                                     n,
                                     1,
                                     {lu->matrix, lu->pivots},
                                     {n * n * sizeof(double), n * sizeof(int)}}) == 0;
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

static int factor_svd(void *const *arrays, int n) {
    return LAPACKE_dgesvd_work(LAPACK_COL_MAJOR, 'A', 'A', n, n, arrays[0], n, arrays[1], arrays[2],
                               n, arrays[3], n, arrays[4], SVD_WORK_PER_ROW * n);
}

bool dense_svd_factor(const DenseSvd *svd) {
    const size_t column = svd->size * sizeof(double), square = svd->size * column;
    return lapack_call(
               &(LapackCall){factor_svd,
                             svd->size,
                             SVD_OPERATIONS,
                             {svd->matrix, svd->values, svd->u, svd->v_transposed, svd->work},
                             {square, column, square, square, SVD_WORK_PER_ROW * column}}) == 0;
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
