/* Ranges and ticks. */
#pragma once

#include "figure/figure.h"

#include <math.h>

/* Beyond this, the width of a range could overflow. */
#define MAX_SCALE 1e300

static inline bool scale_is_given(const Scale *scale) {
    return scale->low != scale->high;
}

static inline bool scale_accepts(const Scale *scale, double value) {
    return fabs(value) <= MAX_SCALE && (!scale->log || value >= 1 / MAX_SCALE);
}

/* The coordinate in which the axis is even, and back. */
static inline double scale_warp(const Scale *scale, double value) {
    return scale->log ? log10(value) : value;
}

static inline double scale_unwarp(const Scale *scale, double warped) {
    return scale->log ? pow(10, warped) : warped;
}

/* 0 at the low end of the range, 1 at the high end. */
double scale_place(const Scale *scale, double value);

/* A copy whose range is either sound and rising, or left to be fitted. */
Scale scale_clean(Arena *arena, Scale scale);

/* The scale with a range that holds `low` to `high`, unless it has one. low > high means
 * no data. */
Scale scale_fit(Scale scale, double low, double high);

typedef struct {
    double value;
    const char *label; /* NULL for a minor tick. Powers are written 10^{n}. */
    double width;
} Tick;

typedef LIST(Tick) TickList;

/* Ticks for an axis of `length` pixels, whose labels stand side by side if it is along x. */
TickList scale_ticks(Arena *arena, const Scale *scale, Along along, double length);

double ticks_width(const TickList *ticks);
