#include "solver/interpolant.h"

#include "solver/attempt.h"
#include "solver/events.h"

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
    if (method->tableau)
        fit_embedded(interpolant);
    if (row_any(it->used_stiff, it->lanes))
        fit_rosenbrock(interpolant);
}

/* Locating events has left the fit in place. A fixed step is fitted to its new end's slope. */
void interpolant_fit(const Interpolant *interpolant) {
    const Integrator *it = interpolant->integrator;
    if (!it->events || !method_is_adaptive(it->scheme->choice.method))
        interpolant_refit(interpolant);
}

/* To powers of s by Horner's rule, and back by dividing by s and 1 - s in turn. */
void interpolant_shorten(const Interpolant *interpolant, size_t lane, double fraction) {
    const Scheme *scheme = interpolant->integrator->scheme;
    const size_t degree = interpolant->degree;
    for (size_t i = 0; i < scheme->variables; i++) {
        double a[MAX_INTERPOLANT_TERMS + 1] = {0}; /* of (y(s) - y0) / s */
        for (size_t k = degree; k-- > 0;) {
            for (size_t j = degree - 1 - k; j > 0; j--)
                a[j] = k % 2 ? a[j - 1] : a[j] - a[j - 1];
            a[0] = (k % 2 ? 0 : a[0]) + interpolant->terms[k * scheme->width + i][lane];
        }
        double power = 1;
        for (size_t j = 0; j < degree; j++)
            a[j] *= power *= fraction;
        for (size_t k = 0; k < degree; k++) {
            const size_t last = degree - 1 - k;
            for (size_t j = last; k % 2 == 0 && j > 0; j--)
                a[j - 1] += a[j];
            interpolant->terms[k * scheme->width + i][lane] = a[0];
            for (size_t j = 0; j < last; j++)
                a[j] = k % 2 ? a[j + 1] : -a[j + 1];
        }
    }
}

double interpolant_change(const double *terms, size_t stride, size_t degree, double fraction) {
    double sum = 0;
    for (size_t k = degree; k-- > 0;)
        sum = (sum + terms[k * stride]) * (k % 2 ? 1 - fraction : fraction);
    return sum;
}

void interpolant_lane(double *state, const Interpolant *interpolant, size_t lane, double fraction) {
    const Integrator *it = interpolant->integrator;
    const size_t n = it->scheme->variables;
    for (size_t i = 0; i < n; i++) {
        const double change = interpolant_change(
            &interpolant->terms[i][lane], it->scheme->width * LANES, interpolant->degree, fraction);
        state[i] = fraction >= 1 ? it->end[i][lane] : it->start[i][lane] + change;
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
