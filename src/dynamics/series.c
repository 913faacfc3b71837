#include "dynamics/series.h"

#include <float.h>

OrbitSeries *orbit_series_new(Arena *arena, const Block *block) {
    const size_t n = block->system->variables;
    OrbitSeries *series = NEW(arena, OrbitSeries, 1);
    *series = (OrbitSeries){.values = NEW(arena, SeriesValues, n),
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

LANE_KERNEL void orbit_series_load(OrbitSeries *series, Row *states, size_t count, size_t lane) {
    const size_t n = series->variables;
    series->count = count;
    series->lane = lane;
    for (size_t i = 0; i < n; i++) {
        const double centre = series->centre[i][lane], per_scale = 1 / series->scales[i][lane];
        double *restrict values = series->values[i];
        for (size_t j = 0; j < count; j++)
            values[j] = (states[j * n + i][lane] - centre) * per_scale;
        for (size_t j = count; j < lanes_padded(count); j++)
            values[j] = 0;
    }
}
