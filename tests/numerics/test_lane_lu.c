#include "numerics/lane_lu.h"

#include <criterion/criterion.h>
#include <stdlib.h>

/* Each lane has its own random matrix with many zeros, so that each needs its own pivots. */
static void expect_solved(size_t n) {
    Arena *arena = arena_new();
    const LaneLu lu = lane_lu_new(arena, n);
    Row *right = NEW(arena, Row, n);
    unsigned short seed[3] = {1, 2, (unsigned short)n};
    for (size_t lane = 0; lane < LANES; lane++)
        for (size_t i = 0; i < n; i++)
            for (size_t j = 0; j < n; j++) {
                const double entry = j == (i + lane) % n   ? 2
                                     : erand48(seed) < 0.5 ? 0
                                                           : erand48(seed) / (double)n;
                lu.matrix[i * n + j][lane] = entry;
                right[i][lane] += entry * (double)(j + 1);
            }
    lane_lu_factor(&lu, LANES);
    lane_lu_solve(&lu, right, LANES);
    for (size_t lane = 0; lane < LANES; lane++)
        for (size_t i = 0; i < n; i++)
            cr_expect_float_eq(right[i][lane], (double)(i + 1), 1e-12);
    arena_free(arena);
}

Test(lu, each_lane_pivots_for_itself) {
    const size_t sizes[] = {1, 2, 3, 6, 7, 20};
    for (size_t i = 0; i < COUNT_OF(sizes); i++)
        expect_solved(sizes[i]);
}
