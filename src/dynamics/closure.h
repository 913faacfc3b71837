/* Period detection: how nearly a run of consecutive points comes back to its first, in each lane.
 */
#pragma once

#include "base/rows.h"

/* How states are compared: by their largest difference in any variable, over its scale. */
typedef struct {
    size_t variables, lanes;
    Row *scales;
    Row *angle_periods; /* infinite for a variable that is no angle; NULL if none is one */
} Metric;

/* a - b, for an angle by the shortest way. */
static inline double wrapped_difference(double a, double b, double period) {
    const double difference = a - b, turns = __builtin_rint(difference / period);
    return turns == 0 ? difference : difference - turns * period;
}

/* From `origin` to each of `count` states that lie one after another. NaN if either holds NaN. */
void metric_distances(Row *distances, Metric metric, Row *origin, Row *states, size_t count);

typedef struct {
    _Alignas(64) Row period; /* 0 if there is none */
    Row miss;                /* the distance after that period */
    Row earlier;             /* the least distance after any shorter one */
} Closure;

/* The least period p, up to `longest`, for which distances[p - 1] is within the tolerance. */
void closure_find(Closure *closure, Row *distances, size_t longest, const double *tolerance,
                  size_t lanes);
