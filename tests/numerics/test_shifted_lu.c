#include "numerics/shifted_lu.h"
#include "support/scratch.h"

#include <complex.h>
#include <criterion/criterion.h>
#include <math.h>

TestSuite(shifted_lu, .init = scratch_open, .fini = scratch_close);

static Sparsity pattern_of(size_t n, bool (*has_entry)(size_t row, size_t column)) {
    uint32_t *starts = NEW(scratch_arena, uint32_t, n + 1),
             *columns = NEW(scratch_arena, uint32_t, n * n);
    for (size_t i = 0; i < n; i++) {
        starts[i + 1] = starts[i];
        for (uint32_t j = 0; j < n; j++)
            if (has_entry(i, j))
                columns[starts[i + 1]++] = j;
    }
    return (Sparsity){n, starts, columns};
}

static double complex number(double real, double imaginary) {
    return real + imaginary * (double complex)I;
}

static bool is_in_arrow(size_t row, size_t column) {
    return row == 0 || column == 0;
}

static bool is_scattered(size_t row, size_t column) {
    return (row * row * 7 + column * 13 + row * column) % 17 == 0;
}

/* In the order as written, the arrow would fill the whole matrix. */
Test(shifted_lu, an_arrow_has_no_fill) {
    const Sparsity arrow = pattern_of(100, is_in_arrow);
    Elimination plan;
    cr_assert(elimination_plan(&plan, scratch_arena, &arrow, 1000));
    cr_expect_eq(elimination_entries(&plan), 298);
    cr_expect(!elimination_plan(&plan, scratch_arena, &arrow, 297));
}

Test(shifted_lu, solutions_satisfy_their_systems) {
    enum { N = 60 };
    const double h = 0.7;
    _Alignas(VECTOR_ALIGNMENT) const Pack shifts = {9, 8, 7, 4, 0, 3, 6, 10};
    const Sparsity pattern = pattern_of(N, is_scattered);
    Elimination plan;
    cr_assert(elimination_plan(&plan, scratch_arena, &pattern, SIZE_MAX));
    double *matrix = NEW(scratch_arena, double, sparsity_count(&pattern));
    for (size_t entry = 0; entry < sparsity_count(&pattern); entry++)
        matrix[entry] = sin((double)entry);
    const ShiftedLu lu = {&pattern, &plan, NEW(scratch_arena, Pack, elimination_entries(&plan))};
    Pack *x = NEW(scratch_arena, Pack, N);
    shifted_lu_factor(lu, shifts, h, matrix, x);
    for (size_t i = 0; i < N; i++)
        for (size_t j = 0; j < WIDEST_VECTOR; j++)
            x[i][j] = j < SHIFT_COUNT ? (double)i : 1;
    shifted_lu_solve(lu, x);
    for (size_t k = 0, imaginary = SHIFT_COUNT; k < SHIFT_COUNT; k++, imaginary++)
        for (size_t i = 0; i < N; i++) {
            double complex sum =
                number(shifts[k], shifts[imaginary]) * number(x[i][k], x[i][imaginary]);
            for (size_t entry = pattern.starts[i]; entry < pattern.starts[i + 1]; entry++) {
                const double *other = x[pattern.columns[entry]];
                sum -= h * matrix[entry] * number(other[k], other[imaginary]);
            }
            cr_expect_lt(cabs(sum - number((double)i, 1)), 1e-12);
        }
}
