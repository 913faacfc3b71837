/* A histogram for each lane, and its last few values. */
#pragma once

#include "base/arena.h"
#include "base/lanes.h"

#include <stdbool.h>

typedef struct {
    double low, high;
    size_t bins, keep;
} Binning;

typedef struct {
    Binning binning;
    size_t lanes, stride;
    uint32_t *counts; /* lane by lane; the count after a lane's bins is of values outside them */
    double *kept;     /* a ring of `keep` values for each lane */
    size_t taken[LANES];
} Histogram;

Histogram *histogram_new(Arena *arena, Binning binning, size_t max_lanes);
void histogram_clear(Histogram *histogram, size_t lanes);
void histogram_clear_lane(Histogram *histogram, size_t lane);

/* The range holds both of its ends. */
void histogram_add(Histogram *histogram, size_t lane, double value);

/* Counts each value `weight` times, and keeps none. */
void histogram_add_rows(Histogram *histogram, Row *rows, size_t count, uint32_t weight);
void histogram_keep_rows(Histogram *histogram, Row *rows, size_t count);

/* The kept values, oldest first, then NaN where there were fewer than `keep`. */
void histogram_copy_kept(double *values, const Histogram *histogram, size_t lane);

/* Whether a lane's values went one way from `first` to the last of those `kept`, by enough to show.
 */
bool histogram_is_transient(const Histogram *histogram, size_t lane, double first,
                            const double *kept);
