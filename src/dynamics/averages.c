#include "dynamics/averages.h"

#include "base/elementary.h"

#include <math.h>
#include <string.h>

Averages averages_new(Arena *arena, size_t variables, bool has_jumps) {
    const size_t count = has_jumps ? 2 * variables : variables;
    return (Averages){variables, lanes_vector_width(), count, NEW(arena, BirkhoffSums, count),
                      NEW(arena, BirkhoffSums, count)};
}

void averages_clear(const Averages *averages) {
    memset(averages->sums, 0, averages->coordinates * sizeof(BirkhoffSums));
    memset(averages->earlier, 0, averages->coordinates * sizeof(BirkhoffSums));
}

/* An angle's coordinate is its sine, in turns. */
LANE_INLINE void take_sine(double *sine, const double *turns, size_t count, size_t vector_width) {
    EACH_LANE(j, count)
        sine[j] = 2 * M_PI * (turns[j] - __builtin_rint(turns[j]));
    elementary_lanes(sine, ELEMENTARY_SIN, sine, NULL, count, vector_width);
    EACH_LANE(j, count)
        sine[j] *= 1 / (2 * M_PI);
}

/* A variable that `mod` or a reset wraps jumps from one end of its extent to the other. With the
 * extent mapped to [-1, 1], its second coordinate is z (1 - z^2)^4, which is smooth across that. */
LANE_INLINE void taper(double *tapered, const double *values, size_t count, double radius) {
    const double per_radius = radius > 0 ? 1 / radius : 0;
    EACH_LANE(j, count) {
        const double z = values[j] * per_radius;
        const double window = greater(1 - z * z, 0), square = window * window;
        tapered[j] = z * square * square;
    }
}

LANE_KERNEL void averages_add(const Averages *averages, const OrbitSeries *series) {
    const size_t n = averages->variables, count = series->count;
    SeriesValues weights, derived;
    birkhoff_weights(weights, series->shares, count);
    for (size_t i = 0; i < n; i++) {
        const bool angle = orbit_series_is_angle(series, i);
        if (angle)
            take_sine(derived, series->values[i], count, averages->vector_width);
        birkhoff_add(&averages->sums[i], weights, angle ? derived : series->values[i], count);
        if (averages->coordinates > n && !angle) {
            taper(derived, series->values[i], count, series->radius[i][series->lane]);
            birkhoff_add(&averages->sums[n + i], weights, derived, count);
        }
    }
}

static double change_in(const Averages *averages, size_t coordinate, double noise) {
    const BirkhoffSums now = averages->sums[coordinate], before = averages->earlier[coordinate];
    const double deviation = birkhoff_deviation(now), earlier = birkhoff_deviation(before);
    const double gap =
        greater(fabs(deviation - earlier), fabs(birkhoff_mean(now) - birkhoff_mean(before)));
    return greater(0, gap - noise) / (greater(deviation, earlier) + noise);
}

double averages_compare(const Averages *averages, double noise) {
    const size_t n = averages->variables, bytes = averages->coordinates * sizeof(BirkhoffSums);
    double most = 0;
    for (size_t i = 0; i < n; i++) {
        double change = change_in(averages, i, noise);
        if (averages->coordinates > n)
            change = fmin(change_in(averages, n + i, 0), change);
        most = change > most || isnan(change) ? change : most;
    }
    memcpy(averages->earlier, averages->sums, bytes);
    memset(averages->sums, 0, bytes);
    return most;
}
