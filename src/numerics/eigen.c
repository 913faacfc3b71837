#include "numerics/eigen.h"

#include <lapacke.h>
#include <math.h>

Eigen eigen_new(Arena *arena, size_t size) {
    const size_t work_size = 64 * size;
    return (Eigen){size,
                   work_size,
                   NEW(arena, double, size *size),
                   NEW(arena, double, size),
                   NEW(arena, double, size),
                   NEW(arena, double, work_size)};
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
    const lapack_int n = (lapack_int)eigen->size;
    return LAPACKE_dgeev_work(LAPACK_COL_MAJOR, 'N', 'N', n, eigen->matrix, n, eigen->real,
                              eigen->imaginary, NULL, 1, NULL, 1, eigen->work,
                              (lapack_int)eigen->work_size) == 0;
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
