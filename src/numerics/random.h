/* Counter-based random numbers, which depend on nothing but their arguments. */
#pragma once

#include <stdint.h>
#include <xxhash.h>

/* In [0, 1). */
static inline double random_uniform(uint64_t stream, uint64_t index) {
    return (double)(XXH3_64bits_withSeed(&index, sizeof index, stream) >> 11) * 0x1p-53;
}
