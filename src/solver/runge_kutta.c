/* Explicit Runge-Kutta stages over a block, and the embedded pairs. */
#include "solver/attempt.h"
#include "solver/norm.h"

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

static void attempt_by_rows(Integrator *it) {
    const Tableau *tableau = it->scheme->choice.method->tableau;
    const size_t width = it->scheme->width;
    runge_kutta_stages(it, it->state, 0, tableau->stages + 1);
    rows_copy(it->end, it->stage, width, it->lanes);
    for (AttemptPart part = ATTEMPT_ERROR; part < ATTEMPT_SLOPES; part++) {
        double weights[MAX_STAGES];
        attempt_weights(weights, tableau, part);
        rows_combine(it->end + part * width, NULL, it->step,
                     slopes_times(it, weights, tableau->stages + 1), width, it->lanes);
    }
}

void embedded_attempt(Integrator *it) {
    const Scheme *scheme = it->scheme;
    if (scheme->attempt) {
        rows_copy(&it->clock[CLOCK_STEP], &it->step, 1, it->lanes);
        kernel_run(scheme->attempt, it->inputs.frame, it->end, 1, it->lanes);
    } else {
        attempt_by_rows(it);
    }
    norm_error(it->error, it, it->end + ATTEMPT_ERROR * scheme->width,
               scheme->choice.method->tableau->has_coarse_error, it->end);
}
