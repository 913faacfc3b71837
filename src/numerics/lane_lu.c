#include "numerics/lane_lu.h"

#include "base/cancel.h"
#include "base/rows.h"

#include <math.h>

/* Above this size it pays to look for rows that need no work. Skipping them changes no bits. */
enum { SMALL_MATRIX = 6 };

LaneLu lane_lu_new(Arena *arena, size_t size) {
    const LaneLu lu = {size, NEW(arena, Row, size * size), NEW(arena, Row, size),
                       NEW(arena, Row, size)};
    for (size_t i = 0; i < size; i++)
        row_fill(lu.weights[i], 1);
    return lu;
}

LANE_INLINE void swap_where(double *a, double *b, const double *pivot, double row, size_t lanes) {
    EACH_LANE(lane, lanes) {
        const double first = a[lane], second = b[lane];
        a[lane] = pivot[lane] == row ? second : first;
        b[lane] = pivot[lane] == row ? first : second;
    }
}

static bool is_pivot(const double *pivot, size_t row, size_t lanes) {
    for (size_t lane = 0; lane < lanes; lane++)
        if (pivot[lane] == (double)row)
            return true;
    return false;
}

/* target -= factor * source. A factor of 0 leaves the target alone, whatever the source is. */
LANE_INLINE void eliminate(double *target, const double *factor, const double *source,
                           size_t lanes) {
    EACH_LANE(lane, lanes) {
        const double kept = target[lane], reduced = fma(-factor[lane], source[lane], kept);
        target[lane] = factor[lane] != 0 ? reduced : kept;
    }
}

/* Rows are swapped from the pivot column on, and the diagonal holds reciprocals. */
LANE_KERNEL void lane_lu_factor(const LaneLu *lu, size_t lanes) {
    const size_t n = lu->size;
    Row *a = lu->matrix, *pivots = lu->pivots, *weights = lu->weights;
    for (size_t k = 0; k < n; k++) {
        double *pivot = pivots[k], *diagonal = a[k * n + k];
        Row largest;
        if (n > SMALL_MATRIX)
            cancel_point((n - k) * (n - k) * lanes);
        EACH_LANE(lane, lanes)
            largest[lane] = fabs(diagonal[lane]) * weights[k][lane], pivot[lane] = (double)k;
        for (size_t i = k + 1; i < n; i++)
            EACH_LANE(lane, lanes) {
                const double size = fabs(a[i * n + k][lane]) * weights[i][lane], best = pivot[lane];
                pivot[lane] = size > largest[lane] ? (double)i : best;
                largest[lane] = greater(size, largest[lane]);
            }
        for (size_t i = k + 1; i < n; i++)
            if (n <= SMALL_MATRIX || is_pivot(pivot, i, lanes)) {
                swap_where(weights[k], weights[i], pivot, (double)i, lanes);
                for (size_t j = k; j < n; j++)
                    swap_where(a[k * n + j], a[i * n + j], pivot, (double)i, lanes);
            }
        EACH_LANE(lane, lanes)
            diagonal[lane] = 1 / diagonal[lane];
        for (size_t i = k + 1; i < n; i++) {
            double *multiplier = a[i * n + k];
            EACH_LANE(lane, lanes)
                multiplier[lane] *= diagonal[lane];
            if (n <= SMALL_MATRIX || row_any(multiplier, lanes))
                for (size_t j = k + 1; j < n; j++)
                    eliminate(a[i * n + j], multiplier, a[k * n + j], lanes);
        }
    }
}

LANE_KERNEL void lane_lu_solve(const LaneLu *lu, Row *x, size_t lanes) {
    const size_t n = lu->size;
    Row *a = lu->matrix, *pivots = lu->pivots;
    for (size_t k = 0; k < n; k++) {
        for (size_t i = k + 1; i < n; i++)
            swap_where(x[k], x[i], pivots[k], (double)i, lanes);
        for (size_t i = k + 1; i < n; i++)
            eliminate(x[i], a[i * n + k], x[k], lanes);
    }
    for (size_t k = n; k-- > 0;) {
        for (size_t j = k + 1; j < n; j++)
            eliminate(x[k], a[k * n + j], x[j], lanes);
        EACH_LANE(lane, lanes)
            x[k][lane] *= a[k * n + k][lane];
    }
}
