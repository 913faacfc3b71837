#include "base/rows.h"

#include <assert.h>
#include <math.h>
#include <stdint.h>
#include <string.h>
#ifdef __AVX__
#include <immintrin.h>
#endif

_Alignas(64) const Row zero_row = {0};

LANE_KERNEL void row_fill(double *row, double value) {
    EACH_LANE(lane, LANES)
        row[lane] = value;
}

/* Of half a vector. Compilers do not find the one instruction that does this. */
static inline uint64_t four_bits(const double *mask) {
#ifdef __AVX__
    return (uint64_t)_mm256_movemask_pd(
        _mm256_cmp_pd(_mm256_loadu_pd(mask), _mm256_setzero_pd(), _CMP_NEQ_UQ));
#else
    return (uint64_t)((mask[0] != 0) | (mask[1] != 0) << 1 | (mask[2] != 0) << 2 |
                      (mask[3] != 0) << 3);
#endif
}

uint64_t row_bits(const double *mask, size_t lanes) {
    uint64_t bits = 0;
    for (size_t first = 0; first < lanes; first += WIDEST_VECTOR)
        bits |= (four_bits(mask + first) | four_bits(mask + first + 4) << 4) << first;
    return lanes < LANES ? bits & (((uint64_t)1 << lanes) - 1) : bits;
}

/* OpenMP's reductions go through memory, which costs more than these short loops do. So lane loops
 * write a mask instead, and ask this. */
bool row_any(const double *mask, size_t lanes) {
    if (mask[0] != 0 || lanes == 1)
        return mask[0] != 0;
    if (lanes < LANES)
        return row_bits(mask, lanes) != 0;
    uint64_t all = 0;
    for (size_t lane = 0; lane < LANES; lane++) {
        uint64_t bits;
        memcpy(&bits, mask + lane, sizeof bits);
        all |= bits;
    }
    return all << 1 != 0; /* -0 is 0 too */
}

LANE_KERNEL void rows_copy(Row *to, Row *from, size_t count, size_t lanes) {
    for (size_t i = 0; i < count; i++)
        for (size_t first = 0; first < lanes; first += WIDEST_VECTOR)
            EACH_LANE(lane, WIDEST_VECTOR)
                to[i][first + lane] = from[i][first + lane];
}

LANE_KERNEL void rows_copy_where(Row *to, Row *from, size_t count, const double *mask,
                                 size_t lanes) {
    for (size_t i = 0; i < count; i++)
        EACH_LANE(lane, lanes) {
            const double kept = to[i][lane], taken = from[i][lane];
            to[i][lane] = mask[lane] != 0 ? taken : kept;
        }
}

typedef struct {
    Row *to, *base;
    const double *factor;
    size_t count, lanes;
    double weights[MAX_TERMS];
    Row *terms[MAX_TERMS];
} Sum;

LANE_INLINE void add_terms(const Sum *sum, size_t term_count) {
    const double *factor = sum->factor;
    const size_t lanes = sum->lanes;
    for (size_t i = 0; i < sum->count; i++) {
        double *to = sum->to[i], weights[MAX_TERMS];
        const double *base = sum->base ? sum->base[i] : zero_row, *terms[MAX_TERMS];
        for (size_t j = 0; j < term_count; j++)
            weights[j] = sum->weights[j], terms[j] = sum->terms[j][i];
        EACH_LANE(lane, lanes) {
            double total = 0;
#pragma GCC unroll 16
            for (size_t j = 0; j < term_count; j++)
                total = fma(weights[j], terms[j][lane], total);
            to[lane] = fma(factor[lane], total, base[lane]);
        }
    }
}

/* With the count of terms known, the sum stays in a register. */
#define UNROLLED(count) \
    case count: add_terms(sum, count); break

LANE_KERNEL static void combine(const Sum *sum, size_t term_count) {
    switch (term_count) {
        UNROLLED(1);
        UNROLLED(2);
        UNROLLED(3);
        UNROLLED(4);
        UNROLLED(5);
        UNROLLED(6);
        UNROLLED(7);
        UNROLLED(8);
        UNROLLED(9);
        UNROLLED(12);
    default: add_terms(sum, term_count);
    }
}

void rows_combine(Row *to, Row *base, const double *factor, Combination sum, size_t count,
                  size_t lanes) {
    Row ones;
    if (!factor)
        row_fill(ones, 1);
    Sum dense = {to, base, factor ? factor : ones, count, lanes, {0}, {0}};
    assert(sum.count <= MAX_TERMS);
    size_t term_count = 0;
    for (size_t j = 0; j < sum.count; j++)
        if (sum.weights[j] != 0) {
            dense.weights[term_count] = sum.weights[j];
            dense.terms[term_count++] = sum.terms + j * sum.stride;
        }
    combine(&dense, term_count);
}

void lane_gather(double *values, Row *rows, size_t count, size_t lane) {
    for (size_t i = 0; i < count; i++)
        values[i] = rows[i][lane];
}

void lane_scatter(Row *rows, const double *values, size_t count, size_t lane) {
    for (size_t i = 0; i < count; i++)
        rows[i][lane] = values[i];
}
