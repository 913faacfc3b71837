#include "numerics/graded_eigen.h"

#include "base/cancel.h"

#include <complex.h>
#include <float.h>
#include <lapacke.h>
#include <math.h>
#include <string.h>

/* Sizes of an eigenvalue beside the largest of its block. */
#define SMALL 1e-6       /* QR has left it fewer than 10 digits, so it is refined */
#define NOISE 1e-13      /* QR's value is no use even as a start */
#define VANISHING 1e-120 /* it counts as zero, which keeps the inverse finite */

#define SETTLED 4.0 /* times its error: a shorter correction is round-off */
#define REAL 8.0    /* times its error: a smaller imaginary part is round-off */

enum {
    MAX_REFINED = 128, /* rows of a block: each correction costs their cube */
    MAX_SWEEPS = 100   /* a cluster is approached linearly, by a decade in 2 to 5 sweeps */
};

typedef double complex Complex;

struct GradedEigen {
    size_t *order;            /* the variables, block after block */
    double *block, *balanced; /* two copies, as QR overwrites one */
    double *balance;
    Complex *factors, *column, *roots;
    size_t *rows, *columns; /* the pivots' places in the block */
    bool *moving;
};

GradedEigen *graded_eigen_new(Arena *arena, size_t size) {
    const size_t refined = size_min(size, MAX_REFINED);
    GradedEigen *work = NEW(arena, GradedEigen, 1);
    *work = (GradedEigen){.order = NEW(arena, size_t, size),
                          .block = NEW(arena, double, size *size),
                          .balanced = NEW(arena, double, refined *refined),
                          .balance = NEW(arena, double, refined),
                          .factors = NEW(arena, Complex, refined * refined),
                          .column = NEW(arena, Complex, refined),
                          .roots = NEW(arena, Complex, refined),
                          .rows = NEW(arena, size_t, refined),
                          .columns = NEW(arena, size_t, refined),
                          .moving = NEW(arena, bool, refined)};
    return work;
}

#define SWAP(a, b)                    \
    do {                              \
        const __typeof__(a) kept = a; \
        (a) = b;                      \
        (b) = kept;                   \
    } while (0)

static double magnitude(Complex z) {
    return fabs(creal(z)) + fabs(cimag(z));
}

static Complex eigenvalue(const Eigen *block, size_t index) {
    return block->real[index] + block->imaginary[index] * (Complex)I;
}

/* Breadth-first search. Moves to the front those of `count` variables that the first one reaches,
 * along the rows or the columns as the strides say, and returns how many they are. */
static size_t reach(size_t *order, size_t count, const double *matrix, size_t from, size_t to) {
    size_t reached = 1;
    for (size_t i = 0; i < reached; i++)
        for (size_t j = reached; j < count; j++)
            if (matrix[order[i] * from + order[j] * to] != 0) {
                SWAP(order[j], order[reached]);
                reached++;
            }
    return reached;
}

static void choose_pivot(const GradedEigen *work, size_t n, size_t k) {
    Complex *m = work->factors;
    size_t row = k, column = k;
    for (size_t i = k; i < n; i++)
        for (size_t j = k; j < n; j++)
            if (magnitude(m[i * n + j]) > magnitude(m[row * n + column]))
                row = i, column = j;
    for (size_t j = 0; j < n; j++)
        SWAP(m[k * n + j], m[row * n + j]);
    for (size_t i = 0; i < n; i++)
        SWAP(m[i * n + k], m[i * n + column]);
    SWAP(work->rows[k], work->rows[row]);
    SWAP(work->columns[k], work->columns[column]);
}

/* An entry of |L| |U|, which bounds the terms that elimination has summed there. */
static double terms_at(const Complex *m, size_t n, size_t i, size_t j) {
    double sum = magnitude(m[i * n + j]) * (i > j ? magnitude(m[j * n + j]) : 1);
    for (size_t k = 0; k < size_min(i, j); k++)
        sum += magnitude(m[i * n + k]) * magnitude(m[k * n + j]);
    return sum;
}

/* A - z I = L U with complete pivoting, which keeps the digits of a graded matrix's small entries.
 * A pivot of 0 is replaced with its round-off, or with `least`. */
static void factor(const GradedEigen *work, size_t n, Complex z, double least) {
    Complex *m = work->factors;
    for (size_t i = 0; i < n; i++) {
        work->rows[i] = work->columns[i] = i;
        for (size_t j = 0; j < n; j++)
            m[i * n + j] = work->balanced[i * n + j] - (i == j ? z : 0);
    }
    for (size_t k = 0; k < n; k++) {
        choose_pivot(work, n, k);
        if (magnitude(m[k * n + k]) < least)
            m[k * n + k] = fmax(DBL_EPSILON * (terms_at(m, n, k, k) + magnitude(z)), least);
        for (size_t i = k + 1; i < n; i++) {
            const Complex multiplier = m[i * n + k] /= m[k * n + k];
            for (size_t j = k + 1; j < n; j++)
                m[i * n + j] -= multiplier * m[k * n + j];
        }
    }
}

/* For p(z) = det(A - z I) and R the inverse, Jacobi's formula gives p'/p = -trace R, which is
 * returned, and the relative round-off of p: epsilon times the sum of |terms_ij| |R_ji|. */
static Complex logarithmic_slope(double *noise, const GradedEigen *work, size_t n, Complex z) {
    const Complex *m = work->factors;
    Complex *x = work->column, trace = 0;
    double sum = 0;
    for (size_t i = 0; i < n; i++) {
        for (size_t j = 0; j < n; j++) {
            x[j] = i == j;
            for (size_t k = i; k < j; k++)
                x[j] -= m[j * n + k] * x[k];
        }
        for (size_t j = n; j-- > 0;) {
            for (size_t k = j + 1; k < n; k++)
                x[j] -= m[j * n + k] * x[k];
            x[j] /= m[j * n + j];
            const bool diagonal = work->rows[i] == work->columns[j];
            trace += diagonal ? x[j] : 0;
            sum += magnitude(x[j]) * (terms_at(m, n, i, j) + (diagonal ? magnitude(z) : 0));
        }
    }
    *noise = DBL_EPSILON * sum;
    return -trace;
}

/* Starts must differ, and lie off the real axis. Where QR gave noise, the last pivots of A tell the
 * sizes of the eigenvalues. */
static void choose_starts(const GradedEigen *work, const Eigen *block, double radius) {
    const size_t n = block->size;
    factor(work, n, 0, VANISHING * radius);
    Complex phase = 1;
    for (size_t i = 0, pivot = n; i < n; i++) {
        work->roots[i] = eigenvalue(block, i);
        phase *= 0.6 + 0.8 * (Complex)I;
        if (work->moving[i] && magnitude(work->roots[i]) < NOISE * radius)
            work->roots[i] = phase * magnitude(work->factors[--pivot * (n + 1)]);
        else if (work->moving[i])
            work->roots[i] += phase * DBL_EPSILON * radius;
    }
}

/* One step of the Ehrlich-Aberth iteration: Newton's method on p with the other roots divided out.
 * Returns the root's error, and clears `moving` once p is round-off. */
static double correct(const GradedEigen *work, size_t n, size_t index, double least) {
    Complex *z = &work->roots[index];
    double noise;
    cancel_point(n * n * n);
    factor(work, n, *z, least);
    Complex slope = logarithmic_slope(&noise, work, n, *z);
    const double distance = 1 / magnitude(slope); /* from the nearest root, roughly */
    for (size_t j = 0; j < n; j++)
        if (work->roots[j] != *z)
            slope -= 1 / (*z - work->roots[j]);
    const Complex step = 1 / slope;
    *z -= step;
    work->moving[index] = SETTLED * noise < 1 && magnitude(step) > SETTLED * least;
    return work->moving[index] ? (double)n * magnitude(step)
                               : fmax(noise * fmax(distance, magnitude(step)), SETTLED * least);
}

/* Makes the refined roots real, or conjugate in pairs, as those of a real matrix are. */
static void store_conjugates(double *errors, const Eigen *block, const GradedEigen *work) {
    const size_t n = block->size;
    const Complex *roots = work->roots;
    for (size_t i = 0; i < n; i++) {
        if (roots[i] == eigenvalue(block, i))
            continue;
        size_t twin = i;
        for (size_t j = 0; j < n; j++)
            if (magnitude(roots[j] - conj(roots[i])) < magnitude(roots[twin] - conj(roots[i])))
                twin = j;
        const Complex mean = (roots[i] + conj(roots[twin])) / 2;
        block->real[i] = creal(mean);
        block->imaginary[i] = fabs(cimag(mean)) > REAL * errors[i] ? cimag(mean) : 0;
        errors[i] = fmax(errors[i], magnitude(roots[i] - mean));
    }
}

static void refine(double *errors, const Eigen *block, const GradedEigen *work, double radius) {
    const size_t n = block->size;
    lapack_int low, high;
    LAPACKE_dgebal_work(LAPACK_COL_MAJOR, 'S', (lapack_int)n, work->balanced, (lapack_int)n, &low,
                        &high, work->balance);
    choose_starts(work, block, radius);
    for (int sweep = 0; sweep < MAX_SWEEPS; sweep++)
        for (size_t i = 0; i < n; i++)
            if (work->moving[i])
                errors[i] = correct(work, n, i, VANISHING * radius);
    for (size_t i = 0; i < n; i++)
        if (!isfinite(magnitude(work->roots[i]) + errors[i])) {
            work->roots[i] = eigenvalue(block, i);
            errors[i] = DBL_EPSILON * radius;
        }
    store_conjugates(errors, block, work);
}

static bool solve_block(double *errors, const Eigen *block, const GradedEigen *work, double unit) {
    const size_t n = block->size;
    const double *m = block->matrix;
    double radius = 0;
    for (size_t i = 0; i < n; i++)
        radius = fmax(radius, fabs(m[i * n + i]));
    if (n <= MAX_REFINED)
        memcpy(work->balanced, m, n * n * sizeof *m);
    if (!eigen_solve(block))
        return false;
    for (size_t i = 0; i < n; i++)
        radius = fmax(radius, fabs(block->real[i]) + fabs(block->imaginary[i]));
    for (size_t i = 0; i < n; i++)
        errors[i] = DBL_EPSILON * radius;
    /* Of two real eigenvalues, the second is the determinant over the first. */
    if (n == 2 && block->imaginary[0] == 0 && block->real[0] != 0)
        errors[1] = DBL_EPSILON * (fabs(m[0] * m[3]) + fabs(m[1] * m[2])) / fabs(block->real[0]);
    bool any_small = false;
    for (size_t i = 0; i < n && n > 2 && n <= MAX_REFINED; i++)
        any_small |= work->moving[i] = fmax(eigen_modulus(block, i), unit) < SMALL * radius;
    if (any_small)
        refine(errors, block, work, radius);
    return true;
}

size_t irreducible_block(size_t *members, size_t count, const double *matrix, size_t n) {
    return reach(members, reach(members, count, matrix, n, 1), matrix, 1, n);
}

bool graded_eigen_solve(double *errors, const Eigen *eigen, const GradedEigen *work, double unit) {
    const size_t n = eigen->size;
    for (size_t i = 0; i < n * n; i++)
        if (!isfinite(eigen->matrix[i]))
            return false;
    for (size_t i = 0; i < n; i++)
        work->order[i] = i;
    for (size_t done = 0; done < n;) {
        size_t *members = work->order + done;
        const size_t size = irreducible_block(members, n - done, eigen->matrix, n);
        for (size_t i = 0; i < size; i++)
            for (size_t j = 0; j < size; j++)
                work->block[i * size + j] = eigen->matrix[members[i] * n + members[j]];
        const Eigen block = {size, work->block, eigen->real + done, eigen->imaginary + done,
                             eigen->work};
        if (!solve_block(errors + done, &block, work, unit))
            return false;
        done += size;
    }
    return true;
}
