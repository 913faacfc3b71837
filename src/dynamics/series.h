/* A piece of one lane's orbit as a time series, free of units: each variable is measured from the
 * centre of its extent, over its scale. So an angle is in turns.
 *
 * What reads it runs along the time and not across the lanes, so that a few lanes which must be
 * followed for long do not pay for a whole block. */
#pragma once

#include "dynamics/block.h"

enum { MAX_SERIES = 128 };
typedef double SeriesValues[MAX_SERIES];

typedef struct {
    _Alignas(64) SeriesValues shares; /* of the way through a span; set by the caller */
    SeriesValues *values;             /* for each variable */
    SeriesValues *vector;             /* the same for each lane that was loaded */
    size_t count, lane, variables;
    const Block *block;
    Row *centre, *scales, *radius; /* the radius is half the extent, over the scale */
} OrbitSeries;

OrbitSeries *orbit_series_new(Arena *arena, const Block *block);

/* Takes every lane's centres and scales from the block's extent. */
void orbit_series_begin(OrbitSeries *series);

void orbit_series_add_rows(LaneRows *rows, const OrbitSeries *series);

/* Reads `count` states that lie one after another, a multiple of WIDEST_VECTOR, in the active lanes
 * of the vector that begins at the lane `first`. */
void orbit_series_load(OrbitSeries *series, Row *states, size_t count, size_t first);

/* Makes the series the first `count` of those in one of these lanes, each of them once. */
void orbit_series_select(OrbitSeries *series, size_t count, size_t lane);

/* Not so an inferred angle with a small swing. */
static inline bool orbit_series_is_angle(const OrbitSeries *series, size_t variable) {
    const double period = series->block->angle_periods[variable][series->lane];
    return isfinite(period) && series->scales[variable][series->lane] == period;
}
