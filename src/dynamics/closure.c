#include "dynamics/closure.h"

#include <float.h>
#include <math.h>

/* NaN if either is. */
static inline double farther(double distance, double difference) {
    return ((distance > fabs(difference)) | isnan(distance)) ? distance : fabs(difference);
}

LANE_KERNEL static void measure(Row *distances, const Metric *metric, Row *origin, Row *states,
                                size_t count) {
    const size_t lanes = metric->lanes, n = metric->variables;
    for (size_t i = 0; i < n; i++) {
        const double *period = metric->angle_periods ? metric->angle_periods[i] : NULL;
        const double *from = origin[i];
        Row weight;
        EACH_LANE(lane, lanes)
            weight[lane] = 1 / greater(DBL_MIN, metric->scales[i][lane]);
        for (size_t j = 0; j < count; j++) {
            const double *point = states[j * n + i], *earlier = i > 0 ? distances[j] : zero_row;
            if (period)
                EACH_LANE(lane, lanes)
                    distances[j][lane] = farther(
                        earlier[lane],
                        weight[lane] * wrapped_difference(point[lane], from[lane], period[lane]));
            else
                EACH_LANE(lane, lanes)
                    distances[j][lane] =
                        farther(earlier[lane], weight[lane] * (point[lane] - from[lane]));
        }
    }
}

void metric_distances(Row *distances, Metric metric, Row *origin, Row *states, size_t count) {
    measure(distances, &metric, origin, states, count);
}

LANE_KERNEL void closure_find(Closure *closure, Row *distances, size_t longest,
                              const double *tolerance, size_t lanes) {
    EACH_LANE(lane, lanes) {
        closure->earlier[lane] = closure->miss[lane] = INFINITY;
        closure->period[lane] = 0;
    }
    for (size_t p = 1; p <= longest; p++)
        EACH_LANE(lane, lanes) {
            const double distance = distances[p - 1][lane], period = closure->period[lane];
            const double miss = closure->miss[lane], earlier = closure->earlier[lane];
            const bool open = period == 0, closes = distance <= tolerance[lane];
            closure->period[lane] = (open & closes) ? (double)p : period;
            closure->miss[lane] = (open & closes) ? distance : miss;
            closure->earlier[lane] = (open & !closes) ? lesser(distance, earlier) : earlier;
        }
}
