#include "solver/interpolant.h"

#include "solver/attempt.h"
#include "solver/events.h"
#include "solver/radau.h"
#include "solver/taylor_dense.h"

#include <math.h>

enum { CUBIC = 3 };

Interpolant interpolant_new(Arena *arena, Integrator *integrator) {
    if (integrator->events)
        return integrator->events->interpolant;
    const size_t degree = method_dense_terms(integrator->scheme->choice.method);
    const size_t width = integrator->scheme->width;
    return (Interpolant){integrator, degree, NEW(arena, Row, degree * width),
                         NEW(arena, Row, 2 * width)};
}

LANE_KERNEL static void fit_cubic(const Interpolant *interpolant, Row *first, Row *last) {
    const Integrator *it = interpolant->integrator;
    const size_t n = it->scheme->width;
    Row *terms = interpolant->terms;
    for (size_t i = 0; i < n; i++)
        EACH_LANE(lane, it->lanes) {
            const double change = it->end[i][lane] - it->start[i][lane], h = it->step[lane];
            terms[i][lane] = change;
            terms[n + i][lane] = fma(h, first[i][lane], -change);
            terms[2 * n + i][lane] = fma(-h, first[i][lane] + last[i][lane], 2 * change);
        }
}

static void fit_fixed(const Interpolant *interpolant) {
    Integrator *it = interpolant->integrator;
    Row *first = interpolant->spare, *last = first + it->scheme->width;
    integrator_stage(it, it->start_time, it->start);
    integrator_slope(it, first);
    integrator_stage(it, it->end_time, it->end);
    integrator_slope(it, last);
    fit_cubic(interpolant, first, last);
}

static void fit_embedded(const Interpolant *interpolant) {
    Integrator *it = interpolant->integrator;
    const Tableau *tableau = it->scheme->choice.method->tableau;
    const size_t width = it->scheme->width;
    fit_cubic(interpolant, it->slopes, it->slopes + tableau->stages * width);
    if (it->scheme->dense) {
        integrator_stage(it, it->start_time, it->start);
        kernel_run(it->scheme->dense, it->inputs.frame, interpolant->terms + CUBIC * width, 1,
                   it->lanes);
        return;
    }
    runge_kutta_stages(it, it->start, tableau->stages + 1, tableau->dense_stages);
    for (size_t k = 0; k < tableau->dense_terms; k++)
        rows_combine(interpolant->terms + (CUBIC + k) * width, NULL, it->step,
                     (Combination){tableau->dense[k], it->slopes, tableau->dense_stages, width},
                     width, it->lanes);
}

static void fit_rosenbrock(const Interpolant *interpolant) {
    const Integrator *it = interpolant->integrator;
    const RosenbrockTable *table = it->scheme->choice.method->rosenbrock;
    const size_t n = it->scheme->width;
    for (size_t k = 0; k < interpolant->degree; k++) {
        const size_t count = k == 1 || k == 2 ? ROSENBROCK_STAGES : 0;
        const Combination sum = {table->dense[k == 2], it->increments, count, it->scheme->width};
        rows_combine(interpolant->spare, NULL, NULL, sum, n, it->lanes);
        for (size_t i = 0; k == 0 && i < n; i++)
            EACH_LANE(lane, it->lanes)
                interpolant->spare[i][lane] = it->end[i][lane] - it->start[i][lane];
        rows_copy_where(interpolant->terms + k * n, interpolant->spare, n, it->used_stiff,
                        it->lanes);
    }
}

void interpolant_refit(const Interpolant *interpolant) {
    const Integrator *it = interpolant->integrator;
    const Method *method = it->scheme->choice.method;
    if (!method_is_adaptive(method)) {
        fit_fixed(interpolant);
        return;
    }
    if (it->any_pair)
        fit_embedded(interpolant);
    if (it->any_stiff && scheme_uses_radau(it->scheme))
        radau_fit(interpolant->terms, interpolant->degree, it);
    else if (it->any_stiff)
        fit_rosenbrock(interpolant);
}

/* The terms of the step cut at `fraction`: the coefficient a_k of s^k is scaled by fraction^k, and
 * the triangular system that gave it from the terms is solved back. Terms beyond the degree are 0.
 */
LANE_KERNEL static void shorten(Row *terms, size_t stride, size_t degree, const double *fraction,
                                size_t lanes) {
    enum { TERMS = MAX_INTERPOLANT_TERMS };
    _Static_assert(TERMS == 7, "the formulas are written out for seven terms");
    Row unused = {0};
    double *rows[TERMS];
    for (size_t k = 0; k < TERMS; k++)
        rows[k] = k < degree ? terms[k * stride] : unused;
    EACH_LANE(lane, lanes) {
        const double s = fraction[lane], s2 = s * s, s4 = s2 * s2;
        const double f0 = rows[0][lane], f1 = rows[1][lane], f2 = rows[2][lane], f3 = rows[3][lane];
        const double f4 = rows[4][lane], f5 = rows[5][lane], f6 = rows[6][lane];
        const double a1 = s * (f0 + f1), a2 = s2 * (f2 + f3 - f1),
                     a3 = s2 * s * (f4 + f5 - f2 - 2 * f3);
        const double a4 = s4 * (f3 + f6 - 2 * f4 - 3 * f5), a5 = s4 * s * (f4 + 3 * (f5 - f6));
        const double a6 = s4 * s2 * (3 * f6 - f5), g6 = s4 * s2 * s * f6;
        const double g5 = 3 * g6 - a6, g4 = a5 - 3 * (g5 - g6), g3 = a4 - g6 + 2 * g4 + 3 * g5;
        const double g2 = g4 + g5 - 2 * g3 - a3, g1 = g2 + g3 - a2;
        const bool cut = s < 1;
        rows[0][lane] = cut ? a1 - g1 : f0;
        rows[1][lane] = cut ? g1 : f1, rows[2][lane] = cut ? g2 : f2, rows[3][lane] = cut ? g3 : f3;
        rows[4][lane] = cut ? g4 : f4, rows[5][lane] = cut ? g5 : f5, rows[6][lane] = cut ? g6 : f6;
    }
}

/* Locating events has fitted the whole of the attempt. A fixed step is fitted anew, to the slope at
 * its new end. */
void interpolant_fit(const Interpolant *interpolant) {
    const Integrator *it = interpolant->integrator;
    if (!it->events || !method_is_adaptive(it->scheme->choice.method)) {
        interpolant_refit(interpolant);
    } else if (it->events->fit_is_too_long) {
        it->events->fit_is_too_long = false;
        for (size_t i = 0; i < it->scheme->variables; i++)
            shorten(interpolant->terms + i, it->scheme->width, interpolant->degree,
                    it->events->fraction, it->lanes);
    }
}

double interpolant_change(const double *terms, size_t stride, size_t degree, double fraction) {
    double sum = 0;
    for (size_t k = degree; k-- > 0;)
        sum = (sum + terms[k * stride]) * (k % 2 ? 1 - fraction : fraction);
    return sum;
}

void interpolant_fit_variable(const Interpolant *interpolant, size_t variable) {
    const Integrator *it = interpolant->integrator;
    if (it->any_series)
        taylor_dense_terms(interpolant->terms + variable, it->scheme->width, interpolant->degree,
                           it, variable);
}

double interpolant_value(const Interpolant *interpolant, size_t variable, size_t lane,
                         double fraction) {
    const Integrator *it = interpolant->integrator;
    if (fraction >= 1)
        return it->end[variable][lane];
    if (it->used_series[lane] != 0)
        return taylor_dense_value(it, variable, lane, fraction);
    return it->start[variable][lane] + interpolant_change(&interpolant->terms[variable][lane],
                                                          it->scheme->width * LANES,
                                                          interpolant->degree, fraction);
}

void interpolant_lane(double *state, const Interpolant *interpolant, size_t lane, double fraction) {
    const Integrator *it = interpolant->integrator;
    const size_t n = it->scheme->variables;
    for (size_t i = 0; i < n; i++) {
        state[i] = interpolant_value(interpolant, i, lane, fraction);
    }
}

void interpolant_basis(double *values, double *slopes, size_t degree, double fraction) {
    double value = 1, slope = 0;
    for (size_t k = 0; k < degree; k++) {
        const double factor = k % 2 ? 1 - fraction : fraction;
        slopes[k] = slope = slope * factor + (k % 2 ? -value : value);
        values[k] = value *= factor;
    }
}
