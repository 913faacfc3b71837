/* Arithmetic on arrays of rows. A mask is a row that is 0 in the lanes that it leaves out. */
#pragma once

#include "base/lanes.h"

#include <stdbool.h>
#include <stdint.h>

enum { MAX_TERMS = 16 };

extern const Row zero_row;

void row_fill(double *row, double value);
bool row_any(const double *mask, size_t lanes);

/* Bit i is set if lane i is. */
uint64_t row_bits(const double *mask, size_t lanes);

/* Takes the lowest lane out of bits that are not 0. */
static inline size_t bits_take_lane(uint64_t *bits) {
    const size_t lane = (size_t)__builtin_ctzll(*bits);
    *bits &= *bits - 1;
    return lane;
}

/* Consecutive vectors, each of which has a lane in a mask. Start from {0}. */
typedef struct {
    size_t first, end;
} LaneRun;

/* NOLINTBEGIN(bugprone-macro-parentheses): a declared name cannot be bracketed. */
#define EACH_LANE_OF(lane, run)                         \
    _Pragma("omp simd") for (size_t lane = (run).first; \
                             lane < (run).first + lanes_padded((run).end - (run).first); lane++)
/* NOLINTEND(bugprone-macro-parentheses) */

static inline bool vector_any(const double *mask) {
    for (size_t lane = 0; lane < WIDEST_VECTOR; lane++)
        if (mask[lane] != 0)
            return true;
    return false;
}

static inline bool lane_run_next(LaneRun *run, const double *mask, size_t lanes) {
    run->first = run->end;
    while (run->first < lanes && !vector_any(mask + run->first))
        run->first += WIDEST_VECTOR;
    run->end = run->first + WIDEST_VECTOR;
    while (run->end < lanes && vector_any(mask + run->end))
        run->end += WIDEST_VECTOR;
    return run->first < lanes;
}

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
