/* The slow path, for a point at which doubles may have failed. The formula is evaluated again with
 * a wide exponent. Then each result that met a pole or a window of cancellation is taken as a
 * limit. */
#pragma once

#include "model/hazard.h"
#include "model/wide.h"

#include <float.h>

/* Bit i stands for lane i of a Wide. */
typedef uint8_t LaneSet;

/* Memory for one thread. It also remembers recent limits, as an orbit may rest on one. */
typedef struct Fallback Fallback;

/* The size of one, in doubles, for formulas of up to `length` steps. It must start as zeros. */
size_t fallback_size(size_t length);

/* The formula must have hazards. Slot s of lane i is inputs[s * LANES + i]. Returns the value of
 * each step, in the given lanes. */
const Wide *fallback_evaluate(Fallback *fallback, const Formula *formula, const double *inputs,
                              LaneSet lanes);

/* For one point: corrects the `values` of the steps, which were found in doubles. Without a
 * `fallback`, nothing is remembered. */
void fallback_correct(double *values, const Formula *formula, Fallback *fallback);

/* Whether the slow value replaces the fast one. A difference that is itself subnormal does not
 * count, so that a result which doubles got right keeps its bits. */
static inline bool fallback_is_better(double slow, double fast) {
    return (fabs(slow) <= DBL_MAX) & !(fabs(fast - slow) < DBL_MIN);
}

/* Adds a word to a hash, through the finaliser of MurmurHash3. */
static inline uint64_t fallback_hash(uint64_t hash, uint64_t word) {
    hash = (hash ^ word) + 1;
    hash = (hash ^ hash >> 33) * 0xff51afd7ed558ccdU;
    hash = (hash ^ hash >> 33) * 0xc4ceb9fe1a85ec53U;
    return hash ^ hash >> 33;
}
