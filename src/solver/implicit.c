/* Backward Euler, the trapezoid rule and BDF2. Each solves y1 = base + f(t1, y1) / shift by
 * Newton's method with the exact Jacobian. */
#include "solver/attempt.h"

#include <math.h>

enum { MAX_ITERATIONS = 50 };

/* Newton's method squares the error, so after a correction this small it is at round-off. */
#define SMALL_CORRECTION 1e-9

/* A row near 0 is judged against this share of the largest, and a state of 0 against a size whose
 * corrections are still normal numbers. */
#define MIN_SHARE 1e-4
#define MIN_SCALE 1e-290

static void theta_equation(Row *base, double *shift, Integrator *it) {
    const double theta = it->scheme->choice.method->theta, weight = 1 - theta;
    const size_t width = it->scheme->width;
    if (weight != 0) {
        integrator_stage(it, it->start_time, it->state);
        integrator_slope(it, it->slopes);
        count_evaluations(it, it->trying, 1);
    }
    rows_combine(base, it->state, it->step, (Combination){&weight, it->slopes, 1, width}, width,
                 it->lanes);
    EACH_LANE(lane, it->lanes)
        shift[lane] = 1 / (theta * it->step[lane]);
}

/* With w this step over the last: base = y0 + w^2 / (1 + 2w) (y0 - y_-1), and the slope's weight is
 * h (1 + w) / (1 + 2w). At w = 0 that is backward Euler, whose one step keeps the order. */
static void bdf2_equation(Row *base, double *shift, Integrator *it) {
    const size_t width = it->scheme->width;
    for (size_t lane = 0; lane < lanes_padded(it->lanes); lane++) {
        const double w = it->remembered[lane] > 0 ? it->step[lane] / it->inputs.dt[lane] : 0;
        shift[lane] = (1 + 2 * w) / ((1 + w) * it->step[lane]);
        for (size_t i = 0; i < width; i++) {
            const double now = it->state[i][lane];
            base[i][lane] = w > 0 ? now + w * w / (1 + 2 * w) * (now - it->history[i][lane]) : now;
        }
    }
    rows_copy_where(it->history, it->state, width, it->trying, it->lanes);
}

/* Applies the correction in the lanes of `unsolved`, and clears those where it was small. */
LANE_KERNEL static void correct(double *unsolved, const Integrator *it, Row *correction) {
    const size_t n = it->scheme->variables, lanes = it->lanes;
    Row large = {0};
    for (size_t first = 0; first < it->scheme->width; first += n) {
        Row size = {0};
        for (size_t i = first; i < first + n; i++)
            EACH_LANE(lane, lanes) {
                const double before = it->end[i][lane], after = before + correction[i][lane];
                it->end[i][lane] = unsolved[lane] != 0 ? after : before;
                size[lane] = greater(size[lane], fabs(after));
            }
        for (size_t i = first; i < first + n; i++)
            EACH_LANE(lane, lanes) {
                const double scale = fabs(it->end[i][lane]) + fabs(it->state[i][lane]) +
                                     MIN_SHARE * size[lane] + MIN_SCALE;
                large[lane] += fabs(correction[i][lane]) <= SMALL_CORRECTION * scale ? 0 : 1;
            }
    }
    EACH_LANE(lane, lanes)
        unsolved[lane] *= large[lane] != 0;
}

void implicit_attempt(Integrator *it) {
    const size_t width = it->scheme->width;
    Row *base = it->spare, *residual = it->spare + width;
    Row shift = {0}, unsolved;
    if (it->scheme->choice.method->family == FAMILY_BDF2)
        bdf2_equation(base, shift, it);
    else
        theta_equation(base, shift, it);
    rows_copy(it->end, it->state, width, it->lanes);
    rows_copy(&unsolved, &it->trying, 1, it->lanes);
    for (int iteration = 0; iteration < MAX_ITERATIONS && row_any(unsolved, it->lanes);
         iteration++) {
        integrator_stage(it, it->end_time, it->end);
        integrator_slope(it, residual);
        count_evaluations(it, unsolved, 1);
        for (size_t i = 0; i < width; i++)
            EACH_LANE(lane, it->lanes)
                residual[i][lane] -= shift[lane] * (it->end[i][lane] - base[i][lane]);
        shifted_factor(it, shift);
        shifted_solve(it, residual);
        correct(unsolved, it, residual);
    }
    for (size_t lane = 0; lane < it->lanes; lane++)
        if (unsolved[lane] != 0) {
            it->moved[lane] = 0;
            it->failure[lane] = FAILURE_NEWTON;
        }
}
