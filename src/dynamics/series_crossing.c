#include "dynamics/series_crossing.h"

#include "solver/taylor_dense.h"

/* In fractions of a step. The secant method's error is about the product of its last two changes.
 */
#define FIRST_SECANT 1e-6
#define LAST_SECANT 1e-9
#define MAX_POLISH 0.05 /* beyond which it would find some other root */
enum { MAX_SECANTS = 6 };

/* Each halving of a piece cuts its fit's error by 256, from about 1e-4 of the function's range. */
enum { MAX_HALVINGS = 5 };

/* A slope that falls through 0 once does so near where its control polygon does. One that only
 * rises has a minimum, and is no candidate. */
LANE_KERNEL void series_find_only_maxima(Crossings *crossings) {
    enum { DEGREE = MAX_INTERPOLANT_TERMS - 1 };
    const Integrator *it = crossings->interpolant.integrator;
    Row *c = crossings->coefficients;
    double *fraction = crossings->only_maximum;
    Row plain;
    EACH_LANE(lane, it->lanes) {
        double falls = 0, index = 0, above = 0, below = 0;
#pragma GCC unroll 8
        for (int k = 0; k < DEGREE; k++) {
            const double before = c[k][lane], after = c[k + 1][lane];
            const bool here = (before > 0) & (after <= 0);
            falls = here ? falls + 1 : falls, index = here ? k : index;
            above = here ? before : above, below = here ? after : below;
        }
        const double candidate = crossings->candidates[lane];
        const bool once = (falls == 1) & (c[0][lane] > 0) & (c[DEGREE][lane] < 0);
        crossings->candidates[lane] = falls > 0 ? candidate : 0;
        plain[lane] = once ? candidate * it->used_series[lane] : 0;
        const double guess = (index + above / (above - below)) * (1.0 / DEGREE);
        fraction[lane] = plain[lane] != 0 ? guess : (double)NAN;
    }
    taylor_dense_extrema(fraction, it, crossings->block->system->spec.sampling.variable, plain);
}

typedef struct {
    const Crossings *crossings;
    size_t lane;
    Root *roots;
    size_t count;
} RootSearch;

/* A slope is by the fraction of the step, as its fit is. */
static double function_at(const RootSearch *search, double fraction) {
    const Crossings *crossings = search->crossings;
    const Integrator *it = crossings->interpolant.integrator;
    const System *system = crossings->block->system;
    const size_t lane = search->lane;
    if (!system->section)
        return taylor_dense_derivative(it, system->spec.sampling.variable, lane, fraction);
    for (size_t j = 0; j < crossings->watched.count; j++) {
        const size_t i = crossings->watched.items[j];
        crossings->state[i] = taylor_dense_value(it, i, lane, fraction);
    }
    return *observer_evaluate(&crossings->observer, lane,
                              fma(fraction, it->step[lane], it->start_time[lane]),
                              crossings->state);
}

/* By the secant method. */
static double polish(const RootSearch *search, double guess, double width) {
    double at = guess, change = FIRST_SECANT * width, earlier = function_at(search, at - change);
    for (int round = 0; round < MAX_SECANTS && fabs(change) > LAST_SECANT && guess < 1; round++) {
        const double value = function_at(search, at);
        change *= value / (earlier - value);
        if (!(fabs(at + change - guess) < MAX_POLISH * width))
            break;
        at += change, earlier = value;
    }
    return lesser(greater(at, 0), 1);
}

/* The fit of a piece of the step, whose values at the ends are known. */
static Bernstein fit_piece(const RootSearch *search, double from, double width, double first,
                           double last) {
    const size_t degree = search->crossings->degree;
    Bernstein fit = {.degree = degree};
    for (size_t node = 0; node <= degree; node++) {
        const double value =
            node == 0        ? first
            : node == degree ? last
                             : function_at(search, from + width * (double)node / (double)degree);
        for (size_t k = 0; k <= degree; k++)
            fit.coefficients[k] =
                fma(search->crossings->matrix[k][node], value, fit.coefficients[k]);
    }
    return fit;
}

/* Near a double root the control polygon overshoots by far more than the fit errs. So a piece whose
 * polygon changes sign at most once hides nothing. */
static void search_piece(RootSearch *search, const Bernstein *fit, double from, double width,
                         int halvings) {
    const double *c = fit->coefficients;
    size_t changes = 0;
    for (size_t k = 0; k < fit->degree; k++)
        changes += (c[k] > 0) != (c[k + 1] > 0);
    if (changes > 1 && halvings > 0) {
        const double half = width / 2, middle = function_at(search, from + half);
        const Bernstein left = fit_piece(search, from, half, c[0], middle),
                        right = fit_piece(search, from + half, half, middle, c[fit->degree]);
        search_piece(search, &left, from, half, halvings - 1);
        search_piece(search, &right, from + half, half, halvings - 1);
        return;
    }
    Root own[MAX_BERNSTEIN_DEGREE];
    const size_t count = bernstein_roots(own, fit);
    for (size_t i = 0; i < count && search->count < MAX_BERNSTEIN_DEGREE; i++)
        search->roots[search->count++] =
            (Root){polish(search, from + width * own[i].at, width), own[i].rising};
}

size_t series_roots(Root *roots, const Crossings *crossings, size_t lane, const Bernstein *fit,
                    bool is_exact_at_ends) {
    RootSearch search = {crossings, lane, roots, 0};
    search_piece(&search, fit, 0, 1, is_exact_at_ends ? MAX_HALVINGS : 0);
    return search.count;
}
