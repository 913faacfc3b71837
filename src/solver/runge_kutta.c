/* Explicit Runge-Kutta stages over a block, and the embedded pairs. */
#include "solver/attempt.h"

#include <math.h>

static Combination slopes_times(const Integrator *it, const double *weights, size_t count) {
    return (Combination){weights, it->slopes, count, it->scheme->width};
}

LANE_KERNEL static void set_stage_time(Integrator *it, double fraction) {
    EACH_LANE(lane, it->lanes) {
        const double inside = fma(fraction, it->step[lane], it->start_time[lane]);
        const double end = it->end_time[lane];
        it->stage_time[lane] = fraction == 1 ? end : inside;
    }
}

void runge_kutta_stages(Integrator *it, Row *from, size_t first, size_t last) {
    const Tableau *tableau = it->scheme->choice.method->tableau;
    const size_t width = it->scheme->width;
    for (size_t stage = first; stage < last; stage++) {
        set_stage_time(it, tableau->c[stage]);
        if (stage == 0)
            rows_copy(it->stage, from, width, it->lanes);
        else
            rows_combine(it->stage, from, it->step, slopes_times(it, tableau->a[stage], stage),
                         width, it->lanes);
        integrator_slope(it, it->slopes + stage * width);
    }
}

static void estimate_error(double *error, Integrator *it, const double *weights) {
    const size_t stages = it->scheme->choice.method->tableau->stages;
    rows_combine(it->spare, NULL, it->step, slopes_times(it, weights, stages + 1),
                 it->scheme->width, it->lanes);
    control_error(error, it, it->spare, it->end);
}

LANE_KERNEL static void temper_error(double *error, const double *coarse, size_t lanes) {
    EACH_LANE(lane, lanes) {
        const double fine = error[lane], tempered = fine * (fine / (fine + 0.01 * coarse[lane]));
        error[lane] = fine == 0 ? 0 : tempered;
    }
}

void embedded_attempt(Integrator *it) {
    const Tableau *tableau = it->scheme->choice.method->tableau;
    const size_t width = it->scheme->width, stages = tableau->stages;
    if (it->has_slope)
        rows_copy_where(it->slopes, it->slopes + stages * width, width, it->moved, it->lanes);
    runge_kutta_stages(it, it->state, it->has_slope ? 1 : 0, stages + 1);
    rows_copy(it->end, it->stage, width, it->lanes);
    estimate_error(it->error, it, tableau->error);
    if (tableau->has_coarse_error) {
        Row coarse;
        estimate_error(coarse, it, tableau->coarse_error);
        temper_error(it->error, coarse, it->lanes);
    }
}
