/* Keeping a series of any length within the size of its panel. */
#pragma once

#include "figure/scene.h"

/* The scale of one coordinate. Both edges of a band are on the y scale. */
static inline const Scale *series_scale(const Series *series, size_t coordinate) {
    return &series->panel->scales[coordinate < series->panel->dimensions ? coordinate : 1];
}

/* Stores the vertex unless it would leave no new mark, and thins the series when it is full. */
void series_keep(Series *series, Vertex vertex);

/* Thins a series for the last time, to what its panel can show. */
void series_finish(Series *series);
