/* Adams methods. A lane without enough earlier slopes, or on a short last step, takes an RK4 step,
 * which keeps the order. The history holds the slopes at t + h, t, t - h... */
#include "solver/attempt.h"

static void remember_slope(Integrator *it, size_t steps) {
    const size_t width = it->scheme->width;
    runge_kutta_stages(it, it->state, 0, 1);
    for (size_t age = steps; age > 1; age--)
        rows_copy_where(it->history + age * width, it->history + (age - 1) * width, width,
                        it->trying, it->lanes);
    rows_copy_where(it->history + width, it->slopes, width, it->trying, it->lanes);
}

static void add_slopes(Integrator *it, Row *to, const double *weights, Row *slopes, size_t count) {
    const size_t width = it->scheme->width;
    rows_combine(to, it->state, it->step, (Combination){weights, slopes, count, width}, width,
                 it->lanes);
}

void adams_attempt(Integrator *it) {
    const Method *method = it->scheme->choice.method;
    const AdamsTable *adams = method->adams;
    const bool corrects = adams->corrector[0] != 0;
    const size_t stages = method->tableau->stages;
    Row starting = {0};
    for (size_t lane = 0; lane < it->lanes; lane++) {
        const bool ready =
            it->regular[lane] != 0 && it->remembered[lane] + 1 >= (double)adams->steps;
        starting[lane] = ready ? 0 : it->trying[lane];
        it->evaluations[lane] += it->trying[lane] * (ready ? 1 + corrects : (double)stages);
    }

    remember_slope(it, adams->steps);
    add_slopes(it, it->end, adams->predictor, it->history, adams->steps + 1);
    if (corrects) {
        integrator_stage(it, it->end_time, it->end);
        integrator_slope(it, it->history);
        add_slopes(it, it->end, adams->corrector, it->history, adams->steps);
    }
    if (row_any(starting, it->lanes)) {
        runge_kutta_stages(it, it->state, 1, stages);
        add_slopes(it, it->spare, method->tableau->a[stages], it->slopes, stages);
        rows_copy_where(it->end, it->spare, it->scheme->width, starting, it->lanes);
    }
}
