#include "feigenbaum/universal/constants.h"

#include "kernel/precise.h"

#include <math.h>

static const double MIN_ORDER = 1.1, MAX_ORDER = 16;

/* The nodes grow with order times decimals, and the time with more than its fourth power. */
static const double MAX_ORDER_TIMES_DECIMALS = 10000;

enum {
    FIRST_ACCURACY = 48,
    CONFIRMATION_BITS = 48, /* added for the run that confirms the decimals */
    MAX_CONFIRMATIONS = 8
};

fg_status universal_check(double order, size_t decimals, Diagnostic *diagnostic) {
    if (!(order >= MIN_ORDER && order <= MAX_ORDER))
        return REFUSE(diagnostic, "--order %g is out of reach: the order must lie from %g to %g",
                      order, MIN_ORDER, MAX_ORDER);
    const double most = floor(MAX_ORDER_TIMES_DECIMALS / fmax(order, 2));
    if ((double)decimals > most)
        return REFUSE(diagnostic, "--digits %zu is out of reach: the limit at order %g is %.0f",
                      decimals, order, most);
    return FG_OK;
}

/* Only order 2 converges from a parabola, so the order is moved from there in small steps. */
static fg_status find_start(FixedPoint *point, Arena *arena, double order, Parallel parallel,
                            Diagnostic *diagnostic) {
    *point = fixed_point_new(arena, 20 + (size_t)(3 * order), FIRST_ACCURACY, NULL);
    double reached = 2;
    while (true) {
        mpfr_set_d(point->order, reached, MPFR_RNDN);
        TRY(fixed_point_solve(point, false, arena, parallel, diagnostic));
        if (reached == order)
            return FG_OK;
        const double step = fmin(0.15 * (reached - 1), 0.4);
        reached = order > reached ? fmin(order, reached + step) : fmax(order, reached - step);
    }
}

static fg_status add_stage(Universal *universal, Arena *arena, Graph *graph, Node order,
                           mpfr_prec_t accuracy, Parallel parallel, Diagnostic *diagnostic) {
    FixedPoint *point = &universal->point;
    const size_t least = point->g.count + 4, needed = chebyshev_terms_for(&point->g, accuracy);
    *point = fixed_point_new(arena, needed > least ? needed : least, accuracy, point);
    precise_value(point->order, graph, order, NULL);
    TRY(fixed_point_solve(point, true, arena, parallel, diagnostic));
    PUSH(arena, universal->stages, (UniversalStage){point->g.count, point->delta, point->alpha});
    return FG_OK;
}

/* Two stages may agree by chance, so the error is no less than the earlier one's accuracy. */
static Estimate confirm(Arena *arena, mpfr_srcptr value, mpfr_ptr earlier, mpfr_prec_t accuracy) {
    MPFR_DECL_INIT(least, 64);
    mpfr_set_ui_2exp(least, 1, -accuracy, MPFR_RNDU);
    return estimate_widen(arena, estimate_new(arena, value, least), (Estimate){.value = earlier});
}

static double work_up_to(mpfr_prec_t accuracy) {
    const double square = (double)accuracy * (double)accuracy;
    return square * square;
}

/* Stages grow by a fifth, and are counted back from the last so that none is wasted. */
static mpfr_prec_t next_accuracy(mpfr_prec_t reached, mpfr_prec_t goal) {
    while (goal * 5 / 6 > reached + CONFIRMATION_BITS / 2)
        goal = goal * 5 / 6;
    return goal;
}

fg_status universal_solve(Universal *universal, Arena *arena, Graph *graph, Node order,
                          size_t decimals, Parallel parallel, Diagnostic *diagnostic) {
    const mpfr_prec_t goal = FIRST_ACCURACY + (mpfr_prec_t)(decimals * 10 / 3);
    *universal = (Universal){0};
    parallel.progress.total = work_up_to(goal + CONFIRMATION_BITS);
    TRY(find_start(&universal->point, arena, formula_value(graph, order, NULL), parallel,
                   diagnostic));
    while (universal->point.accuracy < goal) {
        TRY(add_stage(universal, arena, graph, order,
                      next_accuracy(universal->point.accuracy, goal), parallel, diagnostic));
        parallel.progress.done = work_up_to(universal->point.accuracy);
    }
    /* One confirmation is enough, unless a run of nines or zeros follows the last decimal. */
    for (size_t attempt = 0; attempt < MAX_CONFIRMATIONS; attempt++) {
        const FixedPoint earlier = universal->point;
        TRY(add_stage(universal, arena, graph, order, earlier.accuracy + CONFIRMATION_BITS,
                      parallel, diagnostic));
        universal->delta = confirm(arena, universal->point.delta, earlier.delta, earlier.accuracy);
        universal->alpha = confirm(arena, universal->point.alpha, earlier.alpha, earlier.accuracy);
        if (estimate_decimal(arena, universal->delta, (long)decimals).decimals == (long)decimals &&
            estimate_decimal(arena, universal->alpha, (long)decimals).decimals == (long)decimals)
            return FG_OK;
    }
    return FAIL(diagnostic, "runs of growing size did not agree on %zu decimals", decimals);
}

double universal_function(const Universal *universal, Arena *arena, double x) {
    const Chebyshev g =
        chebyshev_new(arena, universal->stages.items[0].nodes, 64, &universal->point.g);
    mpfr_ptr scratch = precise_numbers(arena, CHEBYSHEV_SCRATCH + 1, 64),
             u = scratch + CHEBYSHEV_SCRATCH;
    mpfr_set_d(u, fabs(x), MPFR_RNDN);
    mpfr_pow(u, u, universal->point.order, MPFR_RNDN);
    chebyshev_evaluate(u, &g, u, scratch);
    return to_double(u);
}
