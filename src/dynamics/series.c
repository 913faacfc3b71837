#include "dynamics/series.h"

#include <float.h>

OrbitSeries *orbit_series_new(Arena *arena, const Block *block) {
    const size_t n = block->system->variables;
    OrbitSeries *series = NEW(arena, OrbitSeries, 1);
    *series = (OrbitSeries){.vector = NEW(arena, SeriesValues, WIDEST_VECTOR * n),
                            .variables = n,
                            .block = block,
                            .centre = NEW(arena, Row, n),
                            .scales = NEW(arena, Row, n),
                            .radius = NEW(arena, Row, n)};
    return series;
}

void orbit_series_begin(OrbitSeries *series) {
    const Block *block = series->block;
    block_scales(series->scales, block);
    for (size_t i = 0; i < series->variables; i++)
        for (size_t lane = 0; lane < block->lanes; lane++) {
            const double half = (block->high[i][lane] - block->low[i][lane]) / 2;
            series->scales[i][lane] = greater(series->scales[i][lane], DBL_MIN);
            series->centre[i][lane] = block->low[i][lane] + half;
            series->radius[i][lane] = half / series->scales[i][lane];
        }
}

void orbit_series_add_rows(LaneRows *rows, const OrbitSeries *series) {
    lane_rows_add(rows, series->centre, series->variables);
    lane_rows_add(rows, series->scales, series->variables);
    lane_rows_add(rows, series->radius, series->variables);
}

/* The states of one lane lie too far apart for the cache to hold them all, so each stretch of them
 * is read for all the vector's lanes at once. */
LANE_KERNEL void orbit_series_load(OrbitSeries *series, Row *states, size_t count, size_t first) {
    const size_t n = series->variables, end = size_min(first + WIDEST_VECTOR, series->block->lanes);
    const double *active = series->block->active;
    for (size_t i = 0; i < n; i++)
        for (size_t j = 0; j < count; j += WIDEST_VECTOR) {
            Row *from = states + j * n + i;
            for (size_t lane = first; lane < end; lane++) {
                double *restrict to = series->vector[(lane - first) * n + i] + j;
                if (active[lane] != 0)
                    for (size_t k = 0; k < WIDEST_VECTOR; k++)
                        to[k] = from[k * n][lane];
            }
        }
}

LANE_KERNEL void orbit_series_select(OrbitSeries *series, size_t count, size_t lane) {
    series->values = series->vector + lane % WIDEST_VECTOR * series->variables;
    series->count = count;
    series->lane = lane;
    for (size_t i = 0; i < series->variables; i++) {
        const double centre = series->centre[i][lane], per_scale = 1 / series->scales[i][lane];
        double *values = series->values[i];
        EACH_LANE(j, count)
            values[j] = (values[j] - centre) * per_scale;
        for (size_t j = count; j < lanes_padded(count); j++)
            values[j] = 0;
    }
}
