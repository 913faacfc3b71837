/* Arithmetic on arrays of rows. A mask is a row that is 0 in the lanes that it leaves out. */
#pragma once

#include "base/lanes.h"

#include <stdbool.h>

enum { MAX_TERMS = 16 };

extern const Row zero_row;

void row_fill(double *row, double value);
bool row_any(const double *mask, size_t lanes);

/* The rows are not const only because C11 does not convert Row * to const Row *. */
void rows_copy(Row *to, Row *from, size_t count, size_t lanes);
void rows_copy_where(Row *to, Row *from, size_t count, const double *mask, size_t lanes);

/* A weighted sum of terms that lie one after another, `stride` rows apart. */
typedef struct {
    const double *weights;
    Row *terms;
    size_t count, stride;
} Combination;

/* to = base + factor * sum, for `count` rows. `base` may be NULL for 0 and `factor` for 1.
 * Terms of weight 0 are not read. */
void rows_combine(Row *to, Row *base, const double *factor, Combination sum, size_t count,
                  size_t lanes);

void lane_gather(double *values, Row *rows, size_t count, size_t lane);
void lane_scatter(Row *rows, const double *values, size_t count, size_t lane);

static inline double greater(double a, double b) {
    return a > b ? a : b;
}

static inline double lesser(double a, double b) {
    return a < b ? a : b;
}
