#include "numerics/least_norm.h"

#include "numerics/lapack_call.h"

#include <lapacke.h>
#include <math.h>
#include <string.h>

/* Enough for the unblocked algorithms, which pass over zeros. */
enum { WORK_PER_ROW = 4, QR_OPERATIONS = 2 };

LeastNorm least_norm_new(Arena *arena, double *matrix, size_t size) {
    return (LeastNorm){size,
                       .matrix = matrix,
                       NEW(arena, double, size),
                       NEW(arena, double, size),
                       NEW(arena, double, WORK_PER_ROW *size),
                       NEW(arena, int, size)};
}

static int factor_qr(void *const *arrays, int n) {
    return LAPACKE_dgeqp3_work(LAPACK_COL_MAJOR, n, n, arrays[0], n, arrays[1], arrays[2],
                               arrays[3], WORK_PER_ROW * n);
}

void least_norm_factor(LeastNorm *factors, double cutoff) {
    const size_t size = factors->size, column = size * sizeof(double);
    memset(factors->columns, 0, size * sizeof(int)); /* all are free to move */
    lapack_call(
        &(LapackCall){factor_qr,
                      size,
                      QR_OPERATIONS,
                      {factors->matrix, factors->columns, factors->q_scalars, factors->work},
                      {size * column, size * sizeof(int), column, WORK_PER_ROW * column}});
    factors->rank = 0;
    while (factors->rank < size && fabs(factors->matrix[factors->rank * (size + 1)]) > cutoff)
        factors->rank++;
    const lapack_int n = (lapack_int)size;
    LAPACKE_dtzrzf_work(LAPACK_COL_MAJOR, (lapack_int)factors->rank, n, factors->matrix, n,
                        factors->z_scalars, factors->work, WORK_PER_ROW * n);
}

void least_norm_solve(const LeastNorm *factors, double *vector) {
    const lapack_int n = (lapack_int)factors->size, rank = (lapack_int)factors->rank;
    double *work = factors->work;
    LAPACKE_dormqr_work(LAPACK_COL_MAJOR, 'L', 'T', n, 1, n, factors->matrix, n, factors->q_scalars,
                        vector, n, work, 1);
    LAPACKE_dtrtrs_work(LAPACK_COL_MAJOR, 'U', 'N', 'N', rank, 1, factors->matrix, n, vector, n);
    memset(vector + rank, 0, (factors->size - factors->rank) * sizeof *vector);
    LAPACKE_dormrz_work(LAPACK_COL_MAJOR, 'L', 'T', n, 1, rank, n - rank, factors->matrix, n,
                        factors->z_scalars, vector, n, work, 1);
    for (size_t j = 0; j < factors->size; j++)
        work[factors->columns[j] - 1] = vector[j];
    memcpy(vector, work, factors->size * sizeof *vector);
}
