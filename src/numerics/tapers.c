#include "numerics/tapers.h"

#include "base/elementary.h"

#include <math.h>

void tapers_prepare(Tapers *tapers, const double *lengths, size_t segments) {
    /* Tapers that turn within a few segments would see the segments' ends again. */
    const size_t wanted = segments >= 8 * MAX_TAPERS ? MAX_TAPERS : MAX_TAPERS / 2;
    *tapers = (Tapers){.segments = segments, .count = wanted < segments ? wanted : segments};
    for (size_t i = 0; i < segments; i++) {
        tapers->duration += lengths[i];
        for (size_t j = 0; j < tapers->count; j++) {
            const double angle = M_PI * (double)(j + 1) * ((double)i + 0.5) / (double)segments;
            tapers->weights[i][j] = M_SQRT2 * elementary_unary(ELEMENTARY_SIN, angle);
            tapers->times[j] += tapers->weights[i][j] * lengths[i];
        }
    }
}

LANE_KERNEL void tapers_add(Row *sums, const Tapers *tapers, size_t segment, const double *growth,
                            size_t lanes) {
    const double *weights = tapers->weights[segment];
    for (size_t j = 0; j < tapers->count; j++)
        EACH_LANE(lane, lanes)
            sums[j][lane] = fma(weights[j], growth[lane], sums[j][lane]);
}

/* Student's 97.5% quantile, expanded in 1 / freedom. The last term is set to match a freedom
 * of 1. */
static double quantile(double freedom) {
    const double x = 1 / freedom;
    return 1.96 + x * (2.372 + x * (2.822 + x * 5.552));
}

/* The sums are fitted by a rate of their own. What that differs from the plain rate by is the
 * part that the run's two ends play, such as a transient that is not over, and it counts twice. */
LANE_KERNEL void tapers_error(double *error, const Tapers *tapers, Row *sums, const double *rate,
                              size_t lanes) {
    const double freedom = (double)tapers->count - 1, scale = quantile(freedom) / tapers->duration;
    double norm = 0;
    Row fitted = {0}, squares = {0};
    for (size_t j = 0; j < tapers->count; j++)
        norm += tapers->times[j] * tapers->times[j];
    for (size_t j = 0; j < tapers->count; j++)
        EACH_LANE(lane, lanes)
            fitted[lane] += tapers->times[j] / norm * sums[j][lane];
    for (size_t j = 0; j < tapers->count; j++)
        EACH_LANE(lane, lanes) {
            const double residual = sums[j][lane] - fitted[lane] * tapers->times[j];
            squares[lane] += residual * residual;
        }
    EACH_LANE(lane, lanes) {
        const double ends = 2 * (rate[lane] - fitted[lane]);
        error[lane] = freedom > 0 ? sqrt(scale * scale * squares[lane] / freedom + ends * ends)
                                  : (double)INFINITY;
    }
}
