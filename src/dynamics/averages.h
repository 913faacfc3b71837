/* How far an orbit's statistics differ between one span of it and the next.
 *
 * They are each variable's mean and standard deviation, as weighted Birkhoff averages, so they
 * agree to many digits on a cycle or a smooth torus and to few in chaos. */
#pragma once

#include "dynamics/series.h"
#include "numerics/birkhoff.h"

/* Of one orbit. */
typedef struct {
    size_t variables, vector_width;
    size_t coordinates; /* the variables, and then each again if the model has jumps */
    BirkhoffSums *sums, *earlier;
} Averages;

Averages averages_new(Arena *arena, size_t variables, bool has_jumps);

/* Starts the first span. */
void averages_clear(const Averages *averages);
void averages_add(const Averages *averages, const OrbitSeries *series);

/* Ends a span and starts the next. Gives the most by which any mean or deviation has changed since
 * the span before, beyond `noise`, over that deviation. NaN if either span had no point. */
double averages_compare(const Averages *averages, double noise);
