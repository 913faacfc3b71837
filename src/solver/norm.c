#include "solver/norm.h"

#include <float.h>

enum { MAX_ESTIMATES = 2 };

/* Adds each variable's share to `errors`, for `count` estimates that lie one after another. */
LANE_INLINE void measure_state(Row *errors, const Integrator *it, Row *estimates, size_t count,
                               Row *end) {
    const size_t n = it->scheme->variables, width = it->scheme->width, lanes = it->lanes;
    const double mean = 1 / (double)n, rtol = it->scheme->choice.rtol;
    for (size_t i = 0; i < n; i++) {
        const double *start = it->state[i], *period = it->inputs.angle_periods[i];
        const double *floor = it->inputs.tolerances->variables[i].floor;
        double *weights = it->weights[i];
        EACH_LANE(lane, lanes) {
            const double size = greater(fabs(start[lane]), fabs(end[i][lane]));
            weights[lane] = 1 / allowed_error(rtol, size, period[lane], floor[lane]);
            const double weight = weights[lane];
            /* This is NaN if the end is not finite, which rejects the step. */
            const double poison = end[i][lane] - end[i][lane];
            for (size_t k = 0; k < count; k++) {
                const double ratio = weight * estimates[k * width + i][lane];
                errors[k][lane] += fma(mean * ratio, ratio, poison);
            }
        }
    }
}

/* A tangent's error counts against its own length, so tangents steer the step even where the
 * state is far below the absolute tolerance. The worst of the state and the tangents decides. */
LANE_INLINE void measure_tangents(Row *errors, const Integrator *it, Row *estimates, size_t count,
                                  Row *end) {
    const size_t n = it->scheme->variables, width = it->scheme->width, lanes = it->lanes;
    const double rtol = it->scheme->choice.rtol, tangent_weight = 1 / (rtol * rtol);
    for (size_t first = n; first < width; first += n) {
        Row missed[MAX_ESTIMATES], length;
        EACH_LANE(lane, lanes)
            missed[0][lane] = missed[1][lane] = 0, length[lane] = LEAST_TANGENT * LEAST_TANGENT;
        for (size_t i = first; i < first + n; i++)
            EACH_LANE(lane, lanes) {
                const double per_unit = it->inputs.inverse_units[i - first][lane];
                const double component = per_unit * end[i][lane];
                length[lane] = fma(component, component, length[lane]);
                for (size_t k = 0; k < count; k++) {
                    const double estimate = per_unit * estimates[k * width + i][lane];
                    missed[k][lane] = fma(estimate, estimate, missed[k][lane]);
                }
            }
        EACH_LANE(lane, lanes) {
            const double skipped =
                it->skipped_tangents[lane] * (double)n >= (double)(width - first) ? 1 : 0;
            const double weight = (1 - skipped) * tangent_weight / length[lane];
            for (size_t k = 0; k < count; k++) {
                const double own = weight * missed[k][lane], other = errors[k][lane];
                errors[k][lane] = isunordered(own, other) ? (double)NAN : greater(own, other);
            }
        }
    }
}

LANE_KERNEL void norm_error(double *error, const Integrator *it, Row *estimates, bool has_coarse,
                            Row *end) {
    Row errors[MAX_ESTIMATES];
    EACH_LANE(lane, it->lanes)
        errors[0][lane] = errors[1][lane] = 0;
    if (!has_coarse) {
        measure_state(errors, it, estimates, 1, end);
        measure_tangents(errors, it, estimates, 1, end);
        rows_copy((Row *)error, errors, 1, it->lanes);
        return;
    }
    measure_state(errors, it, estimates, MAX_ESTIMATES, end);
    measure_tangents(errors, it, estimates, MAX_ESTIMATES, end);
    EACH_LANE(lane, it->lanes) {
        const double fine = errors[0][lane],
                     tempered = fine * (fine / (fine + 0.01 * errors[1][lane]));
        error[lane] = fine == 0 ? 0 : tempered;
    }
}
