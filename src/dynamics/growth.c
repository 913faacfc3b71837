#include "dynamics/growth.h"

#include "base/cancel.h"
#include "base/elementary.h"
#include "dynamics/units.h"

#include <float.h>
#include <math.h>
#include <string.h>

/* Limits on a squared length, and on the share of it that is left after projection. Doubling the
 * interval squares both, and growth varies along an orbit, so each limit leaves room to the next.
 */
#define LENGTHEN_LENGTH 1e80
#define SHORTEN_LENGTH 1e190
#define REDO_LENGTH 1e290
#define LENGTHEN_SHARE 1e-6
#define SHORTEN_SHARE 1e-14
#define REDO_SHARE 1e-22
#define LOST_SHARE 1e-28

/* The components of vector k in one lane are `stride` doubles apart. */
typedef struct {
    double *first;
    size_t variables, stride;
} Vectors;

static double *component(Vectors vectors, size_t k, size_t i) {
    return vectors.first + (k * vectors.variables + i) * vectors.stride;
}

static double overlap(Vectors vectors, size_t k, size_t j) {
    double sum = 0;
    for (size_t i = 0; i < vectors.variables; i++)
        sum += *component(vectors, k, i) * *component(vectors, j, i);
    return sum;
}

/* Scales vector k to length 1 without overflow, and returns its length. */
static double normalise(Vectors vectors, size_t k) {
    double largest = 0;
    for (size_t i = 0; i < vectors.variables; i++)
        largest = greater(fabs(*component(vectors, k, i)), largest);
    for (size_t i = 0; largest > 0 && i < vectors.variables; i++)
        *component(vectors, k, i) /= largest;
    const double length = sqrt(overlap(vectors, k, k));
    for (size_t i = 0; largest > 0 && i < vectors.variables; i++)
        *component(vectors, k, i) /= length;
    return largest * length;
}

/* Replaces vector k with a pseudo-random unit vector across those before it. */
static void renew(Vectors vectors, size_t k) {
    uint64_t seed = k + 1;
    for (size_t i = 0; i < vectors.variables; i++) {
        seed = (seed ^ seed >> 29) * 0x9e3779b97f4a7c15U + i;
        *component(vectors, k, i) = (double)(seed >> 11) * 0x1p-53 - (k == 0 ? -0.5 : 0.5);
    }
    for (size_t j = 0; j < 2 * k; j++) {
        const double along = overlap(vectors, k, j % k);
        for (size_t i = 0; i < vectors.variables; i++)
            *component(vectors, k, i) -= along * *component(vectors, j % k, i);
    }
    normalise(vectors, k);
}

double *growth_basis(Arena *arena, size_t variables, size_t count) {
    const Vectors vectors = {NEW(arena, double, variables *count), variables, 1};
    for (size_t k = 0; k < count; k++)
        renew(vectors, k);
    return vectors.first;
}

void growth_clear(Growth *growth, size_t count) {
    memset(growth, 0, count * sizeof *growth);
    for (size_t k = 0; k < count; k++)
        row_fill(growth[k].mantissa, 1);
}

static void normalise_extreme(Growth *growth, QrConditioning *conditioning, const Block *block,
                              size_t k, size_t lane, double square_before) {
    const size_t n = block->system->variables;
    const Vectors vectors = {&block->state[n][lane], n, LANES};
    double length = normalise(vectors, k);
    if (conditioning->singular[lane] != 0 && length * length < REDO_SHARE * square_before &&
        isfinite(square_before))
        length = 0;
    const bool lost = conditioning->singular[lane] == 0 && k > 0 &&
                      length * length < LOST_SHARE * square_before && isfinite(square_before);
    if (lost) {
        growth->lost[lane]++;
        length = DBL_EPSILON * sqrt(square_before);
    }
    if (lost || !(length > 0 && isfinite(length)))
        renew(vectors, k);
    if (length == 0)
        growth->vanished[lane] = 1;
    else if (!isfinite(length))
        conditioning->undefined[lane] = 1;
    else {
        int own, carried;
        growth->mantissa[lane] = 2 * frexp(growth->mantissa[lane] * frexp(length, &own), &carried);
        growth->exponent[lane] += own + carried - 1;
    }
}

LANE_INLINE void dot(double *sum, Row *a, Row *b, size_t n, size_t lanes) {
    EACH_LANE(lane, lanes)
        sum[lane] = a[0][lane] * b[0][lane];
    for (size_t i = 1; i < n; i++)
        EACH_LANE(lane, lanes)
            sum[lane] = fma(a[i][lane], b[i][lane], sum[lane]);
}

LANE_INLINE void project_out(Row *vector, Row *unit, const double *due, size_t n, size_t lanes) {
    Row along;
    dot(along, vector, unit, n, lanes);
    for (size_t i = 0; i < n; i++)
        EACH_LANE(lane, lanes) {
            const double kept = vector[i][lane], reduced = fma(-along[lane], unit[i][lane], kept);
            vector[i][lane] = due[lane] != 0 ? reduced : kept;
        }
}

LANE_INLINE bool within(double square, double before, double length_limit, double share_limit) {
    return (square < length_limit) & (square > 1 / length_limit) & (square > share_limit * before);
}

/* Scales the sound lanes, marks the others in `extreme`, and returns whether there are any. */
LANE_INLINE bool scale(Growth *growth, QrConditioning *conditioning, double *extreme, Row *vector,
                       const double *before, const double *after, const double *due, size_t n,
                       size_t lanes) {
    Row factor;
    EACH_LANE(lane, lanes) {
        const double sound =
            within(after[lane], before[lane], REDO_LENGTH, REDO_SHARE) ? due[lane] : 0;
        const double root = sqrt(after[lane]), length = sound != 0 ? root : 1;
        extreme[lane] = due[lane] - sound;
        conditioning->keep[lane] +=
            within(after[lane], before[lane], LENGTHEN_LENGTH, LENGTHEN_SHARE) ? 0 : due[lane];
        conditioning->shorten[lane] +=
            within(after[lane], before[lane], SHORTEN_LENGTH, SHORTEN_SHARE) ? 0 : due[lane];
        factor[lane] = 1 / length;
        growth->mantissa[lane] *= length;
    }
    EACH_LANE(lane, lanes) {
        union {
            double value;
            int64_t bits;
        } product = {growth->mantissa[lane]};
        growth->exponent[lane] += (int32_t)((uint64_t)product.bits >> 52) - 1023;
        product.bits = (product.bits & 0xfffffffffffff) | 0x3ff0000000000000;
        growth->mantissa[lane] = product.value;
    }
    for (size_t i = 0; i < n; i++)
        EACH_LANE(lane, lanes)
            vector[i][lane] *= factor[lane];
    return row_any(extreme, lanes);
}

LANE_KERNEL void growth_orthonormalise(Growth *growth, QrConditioning *conditioning,
                                       const Block *block, size_t count, const double *due,
                                       const double *single) {
    const size_t n = block->system->variables, lanes = block->lanes;
    Row *vectors = block->state + n;
    units_remove(block, vectors, count);
    for (size_t k = 0; k < count; k++) {
        Row *vector = vectors + k * n;
        Row before, after, extreme;
        cancel_point(k * n * lanes);
        dot(before, vector, vector, n, lanes);
        for (size_t j = 0; j < k; j++)
            project_out(vector, vectors + j * n, due, n, lanes);
        if (k > 0)
            dot(after, vector, vector, n, lanes);
        if (!scale(&growth[k], conditioning, extreme, vector, before, k ? after : before, due, n,
                   lanes))
            continue;
        for (size_t lane = 0; lane < lanes; lane++)
            if (extreme[lane] != 0 && single[lane] != 0)
                normalise_extreme(&growth[k], conditioning, block, k, lane, before[lane]);
            else if (extreme[lane] != 0)
                conditioning->redo[lane] = 1;
    }
    units_restore(block, vectors, count);
}

LANE_KERNEL static void add_exponent(double *logarithm, const Growth *growth, size_t lanes) {
    EACH_LANE(lane, lanes)
        logarithm[lane] = fma(growth->exponent[lane], M_LN2, logarithm[lane]);
}

void growth_logarithm(double *logarithm, const Growth *growth, size_t lanes, size_t vector_width) {
    elementary_lanes(logarithm, ELEMENTARY_LOG, growth->mantissa, NULL, lanes_padded(lanes),
                     vector_width);
    add_exponent(logarithm, growth, lanes);
}
