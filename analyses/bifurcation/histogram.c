#include "bifurcation/histogram.h"

#include "base/rows.h"

#include <math.h>
#include <string.h>

enum { CACHE_LINE_COUNTS = 16, AHEAD = 8, GROUP = 2 * WIDEST_VECTOR };

Histogram *histogram_new(Arena *arena, Binning binning, size_t max_lanes) {
    Histogram *histogram = NEW(arena, Histogram, 1);
    /* An odd number of cache lines, so that the lanes' busy bins do not fall in the same sets. */
    const size_t stride = ((binning.bins / CACHE_LINE_COUNTS + 1) | 1) * CACHE_LINE_COUNTS;
    const size_t lanes = lanes_padded(max_lanes);
    *histogram =
        (Histogram){binning, .stride = stride, .counts = NEW(arena, uint32_t, lanes * stride),
                    .kept = NEW(arena, double, lanes *binning.keep)};
    return histogram;
}

void histogram_clear_lane(Histogram *histogram, size_t lane) {
    memset(histogram->counts + lane * histogram->stride, 0, histogram->stride * sizeof(uint32_t));
    histogram->taken[lane] = 0;
}

void histogram_clear(Histogram *histogram, size_t lanes) {
    histogram->lanes = lanes;
    for (size_t lane = 0; lane < lanes; lane++)
        histogram_clear_lane(histogram, lane);
}

LANE_INLINE int32_t bin_of(double value, double low, double high, double scale, double bins) {
    const double place = lesser((value - low) * scale, bins - 1);
    return (int32_t)(((value >= low) & (value <= high)) ? place : bins);
}

static void keep(Histogram *histogram, size_t lane, double value) {
    const size_t ring = histogram->binning.keep, taken = histogram->taken[lane]++;
    if (ring)
        histogram->kept[lane * ring + taken % ring] = value;
}

void histogram_add(Histogram *histogram, size_t lane, double value) {
    const Binning *binning = &histogram->binning;
    const double bins = (double)binning->bins;
    const int32_t bin =
        bin_of(value, binning->low, binning->high, bins / (binning->high - binning->low), bins);
    histogram->counts[lane * histogram->stride + (size_t)bin]++;
    keep(histogram, lane, value);
}

/* A group of lanes at a time. Going round them keeps an orbit that stays in one bin from waiting on
 * its own last increment. Bins are found a few rows ahead, so that the vector units do that
 * while the scalar ones count. */
LANE_INLINE void count_group(const Histogram *histogram, Row *rows, size_t count, uint32_t weight,
                             size_t first, size_t group) {
    const double low = histogram->binning.low, high = histogram->binning.high;
    const double bins = (double)histogram->binning.bins, scale = bins / (high - low);
    const int32_t stride = (int32_t)histogram->stride;
    uint32_t *counts = histogram->counts;
    _Alignas(64) uint32_t cells[AHEAD][GROUP];
    for (size_t i = 0; i < count + AHEAD; i++) {
        uint32_t *slot = cells[i % AHEAD];
        if (i >= AHEAD) {
#pragma GCC unroll 16
            for (size_t lane = 0; lane < group; lane++)
                counts[((volatile uint32_t *)slot)[lane]] += weight;
        }
        if (i >= count)
            continue;
#pragma omp simd
        for (int32_t lane = 0; lane < (int32_t)group; lane++)
            slot[lane] = (uint32_t)(bin_of(rows[i][first + (size_t)lane], low, high, scale, bins) +
                                    ((int32_t)first + lane) * stride);
    }
}

LANE_KERNEL void histogram_add_rows(Histogram *histogram, Row *rows, size_t count,
                                    uint32_t weight) {
    for (size_t first = 0; first < histogram->lanes; first += GROUP)
        if (histogram->lanes - first == 1)
            count_group(histogram, rows, count, weight, first, 1);
        else if (histogram->lanes - first > WIDEST_VECTOR)
            count_group(histogram, rows, count, weight, first, GROUP);
        else
            count_group(histogram, rows, count, weight, first, WIDEST_VECTOR);
}

void histogram_keep_rows(Histogram *histogram, Row *rows, size_t count) {
    for (size_t i = 0; i < count; i++)
        for (size_t lane = 0; lane < histogram->lanes; lane++)
            keep(histogram, lane, rows[i][lane]);
}

void histogram_copy_kept(double *values, const Histogram *histogram, size_t lane) {
    const size_t ring = histogram->binning.keep, taken = histogram->taken[lane];
    const size_t oldest = taken > ring ? taken - ring : 0;
    for (size_t i = 0; i < ring; i++)
        values[i] =
            oldest + i < taken ? histogram->kept[lane * ring + (oldest + i) % ring] : (double)NAN;
}

/* A value that doubles is on its way too, though it may still lie in one bin. */
bool histogram_is_transient(const Histogram *histogram, size_t lane, double first,
                            const double *kept) {
    enum { SHOWING_BINS = 3, MIN_KEPT = 8 };
    const Binning *binning = &histogram->binning;
    const double last = kept[binning->keep - 1];
    const double width = (binning->high - binning->low) / (double)binning->bins;
    const bool rises = fabs(last) > 2 * fabs(first) && fabs(last) > fabs(kept[0]);
    if (binning->keep < MIN_KEPT || !(rises || fabs(last - first) > SHOWING_BINS * width))
        return false;
    for (size_t i = 1; i < binning->keep; i++)
        if (last > first ? kept[i] < kept[i - 1] : kept[i] > kept[i - 1])
            return false;
    const uint32_t *counts = histogram->counts + lane * histogram->stride;
    for (size_t bin = 0; bin < binning->bins; bin++) {
        const double centre = binning->low + width * ((double)bin + 0.5);
        if (counts[bin] > 0 &&
            (centre < fmin(first, last) - width || centre > fmax(first, last) + width))
            return false;
    }
    return true;
}
