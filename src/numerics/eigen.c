#include "numerics/eigen.h"

#include "numerics/lapack_call.h"

#include <lapacke.h>
#include <math.h>

enum { WORK_PER_ROW = 64 };

Eigen eigen_new(Arena *arena, size_t size) {
    return (Eigen){size, NEW(arena, double, size *size), NEW(arena, double, size),
                   NEW(arena, double, size), NEW(arena, double, WORK_PER_ROW *size)};
}

/* The smaller real root comes from the determinant, which avoids cancellation. */
static void solve_quadratic(const Eigen *eigen) {
    const double *m = eigen->matrix;
    const double mean = (m[0] + m[3]) / 2, half_gap = (m[0] - m[3]) / 2;
    const double discriminant = fma(half_gap, half_gap, m[1] * m[2]);
    const double root = sqrt(fabs(discriminant)), larger = mean + copysign(root, mean);
    const bool real = discriminant >= 0;
    eigen->real[0] = real ? larger : mean;
    eigen->real[1] = real && larger != 0 ? fma(m[0], m[3], -m[1] * m[2]) / larger : mean;
    eigen->imaginary[0] = real ? 0 : root;
    eigen->imaginary[1] = real ? 0 : -root;
}

static int solve_by_qr(void *const *arrays, int n) {
    return LAPACKE_dgeev_work(LAPACK_COL_MAJOR, 'N', 'N', n, arrays[0], n, arrays[1], arrays[2],
                              NULL, 1, NULL, 1, arrays[3], WORK_PER_ROW * n);
}

bool eigen_solve(const Eigen *eigen) {
    for (size_t i = 0; i < eigen->size * eigen->size; i++)
        if (!isfinite(eigen->matrix[i]))
            return false;
    if (eigen->size == 1) {
        eigen->real[0] = eigen->matrix[0];
        eigen->imaginary[0] = 0;
        return true;
    }
    if (eigen->size == 2) {
        solve_quadratic(eigen);
        return true;
    }
    const size_t column = eigen->size * sizeof(double);
    return lapack_call(
               &(LapackCall){solve_by_qr,
                             eigen->size,
                             EIGEN_OPERATIONS,
                             {eigen->matrix, eigen->real, eigen->imaginary, eigen->work},
                             {eigen->size * column, column, column, WORK_PER_ROW * column}}) == 0;
}

double eigen_modulus(const Eigen *eigen, size_t index) {
    const double real = eigen->real[index], imaginary = eigen->imaginary[index];
    return imaginary == 0 ? fabs(real) : sqrt(real * real + imaginary * imaginary);
}

size_t eigen_dominant(const Eigen *eigen) {
    size_t dominant = 0;
    for (size_t i = 1; i < eigen->size; i++)
        if (eigen_modulus(eigen, i) > eigen_modulus(eigen, dominant))
            dominant = i;
    return dominant;
}
