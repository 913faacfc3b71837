/* Grid points are computed a block at a time, one point in each lane of a row. */
#pragma once

#include <stddef.h>

enum { LANES = 64, WIDEST_VECTOR = 8 };

/* One quantity for every lane of a block. */
typedef double Row[LANES];

/* One vector of values that all belong to one point. */
typedef double Pack[WIDEST_VECTOR];

enum { VECTOR_ALIGNMENT = 64 }; /* in bytes; a compiled kernel needs it of its frame and outputs */

/* Loops over `count` lanes rounded up to whole vectors, so the spare lanes must be harmless. */
/* NOLINTBEGIN(bugprone-macro-parentheses): a declared name cannot be bracketed. */
#define EACH_LANE(lane, count) \
    _Pragma("omp simd") for (size_t lane = 0; lane < lanes_padded(count); lane++)
/* NOLINTEND(bugprone-macro-parentheses) */

static inline size_t lanes_padded(size_t count) {
    return (count + WIDEST_VECTOR - 1) & ~(size_t)(WIDEST_VECTOR - 1);
}

/* Marks a function whose lane loops get an AVX-512 version, chosen when the program starts. */
#if defined(__x86_64__) && FEIGEN_AVX512 && !defined(__clang__)
#define LANE_KERNEL __attribute__((target_clones("avx512f", "default")))
#else
#define LANE_KERNEL
#endif

/* Marks a helper of such a function, so that each version gets its own copy. */
#define LANE_INLINE __attribute__((always_inline)) static inline

/* Doubles in the vectors of kernels: 8 with AVX-512, 4 with AVX2, 2 on ARM.
 * FEIGEN_VECTOR_WIDTH=4 in the environment keeps kernels off AVX-512. */
size_t lanes_vector_width(void);
