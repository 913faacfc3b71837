/* Logarithms and powers of 2 to a few percent, which is enough for a step size. A double's bits are
 * nearly linear in its logarithm. NaN counts as huge. */
#pragma once

#include "base/lanes.h"

#include <stdint.h>

/* The high word goes to and from a double as the last bits of 2^52, which needs no conversion. */
#define ROUGH_SHIFT 0x1p52
#define ROUGH_ONE                                                                  \
    (ROUGH_SHIFT + 0x3ff00000 - 60000) /* the high word of 1, less the mean excess \
                                        */

typedef union {
    double value;
    uint64_t bits;
} DoubleBits;

LANE_INLINE double rough_log2(double size) {
    const DoubleBits number = {size}, shift = {ROUGH_SHIFT};
    const DoubleBits word = {.bits = (number.bits << 1 >> 33) | shift.bits};
    return (word.value - ROUGH_ONE) * 0x1p-20;
}

/* The power must be within 1000 of 0. */
LANE_INLINE double rough_exp2(double power) {
    const DoubleBits word = {power * 0x1p20 + ROUGH_ONE}, number = {.bits = word.bits << 32};
    return number.value;
}
