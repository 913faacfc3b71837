#include "feigenbaum/universal/renormalisation.h"

enum { GUARD_BITS = 56, NEWTON_LOSS_BITS = 24, MAX_NEWTON_STEPS = 30 };

typedef struct {
    FixedPoint *point;
    Collocation system;
    Chebyshev derivative;   /* dG/du */
    mpfr_ptr scale, shrink; /* L and |L|^Z */
} Renormalisation;

FixedPoint fixed_point_new(Arena *arena, size_t nodes, mpfr_prec_t accuracy,
                           const FixedPoint *from) {
    const mpfr_prec_t bits = accuracy + GUARD_BITS;
    FixedPoint point = {.g = chebyshev_new(arena, nodes, bits, from ? &from->g : NULL),
                        .h = chebyshev_new(arena, nodes, bits, from ? &from->h : NULL),
                        .order = precise_numbers(arena, 1, bits),
                        .delta = precise_numbers(arena, 1, bits),
                        .alpha = precise_numbers(arena, 1, bits),
                        .accuracy = accuracy};
    if (from) {
        mpfr_set(point.delta, from->delta, MPFR_RNDN);
    } else {
        mpfr_set_d(point.g.coefficients, 0.25, MPFR_RNDN);
        mpfr_set_d(point.g.coefficients + 1, -0.75, MPFR_RNDN);
        chebyshev_update(&point.g);
    }
    return point;
}

/* Sets v, w and the slope g'(y) = G'(w) Z w / y at y = G(v). */
static void linearise_row(const void *context, size_t row, mpfr_ptr scratch, mpfr_ptr spare) {
    const Renormalisation *equations = context;
    const Collocation *system = &equations->system;
    mpfr_ptr y = spare, w = system->w + row, slope = system->slope + row;
    mpfr_mul(system->v + row, equations->shrink, system->u + row, MPFR_RNDN);
    chebyshev_evaluate(y, &equations->point->g, system->v + row, scratch);
    mpfr_abs(w, y, MPFR_RNDN);
    mpfr_pow(w, w, equations->point->order, MPFR_RNDN);
    chebyshev_evaluate(slope, &equations->derivative, w, scratch);
    mpfr_mul(slope, slope, equations->point->order, MPFR_RNDN);
    mpfr_mul(slope, slope, w, MPFR_RNDN);
    mpfr_div(slope, slope, y, MPFR_RNDN);
}

static fg_status linearise(Renormalisation *equations) {
    const FixedPoint *point = equations->point;
    Collocation *system = &equations->system;
    mpfr_set_ui(equations->scale, 1, MPFR_RNDN);
    chebyshev_evaluate(equations->scale, &point->g, equations->scale,
                       precise_numbers(system->arena, CHEBYSHEV_SCRATCH, system->bits));
    mpfr_abs(equations->shrink, equations->scale, MPFR_RNDN);
    mpfr_pow(equations->shrink, equations->shrink, point->order, MPFR_RNDN);
    equations->derivative = chebyshev_derivative(system->arena, &point->g);
    return collocation_each_row(system, linearise_row, equations);
}

/* The residual is G(w) - L G(u), and its derivative by L is g' G'(v) Z v / L - G(u). */
static void fixed_point_row(const void *context, size_t row, mpfr_ptr scratch, mpfr_ptr spare) {
    const Renormalisation *equations = context;
    const Collocation *system = &equations->system;
    mpfr_ptr value = spare, residual = system->residual + row, border = system->border + row;
    chebyshev_evaluate(value, &equations->point->g, system->u + row, scratch);
    chebyshev_evaluate(residual, &equations->point->g, system->w + row, scratch);
    mpfr_fma(residual, system->diagonal, value, residual, MPFR_RNDN);
    chebyshev_evaluate(border, &equations->derivative, system->v + row, scratch);
    mpfr_mul(border, border, system->slope + row, MPFR_RNDN);
    mpfr_mul(border, border, equations->point->order, MPFR_RNDN);
    mpfr_mul(border, border, system->v + row, MPFR_RNDN);
    mpfr_div(border, border, equations->scale, MPFR_RNDN);
    mpfr_sub(border, border, value, MPFR_RNDN);
}

static fg_status fixed_point_residual(Renormalisation *equations) {
    TRY(linearise(equations));
    mpfr_neg(equations->system.diagonal, equations->scale, MPFR_RNDN);
    return collocation_each_row(&equations->system, fixed_point_row, equations);
}

/* The residual is h(w) + g' h(v) - delta L h(u), and its derivative by delta is -L h(u). */
static void eigenfunction_row(const void *context, size_t row, mpfr_ptr scratch, mpfr_ptr spare) {
    const Renormalisation *equations = context;
    const Collocation *system = &equations->system;
    const Chebyshev *h = &equations->point->h;
    mpfr_ptr residual = system->residual + row, border = system->border + row;
    chebyshev_evaluate(border, h, system->u + row, scratch);
    mpfr_mul(border, border, equations->scale, MPFR_RNDN);
    mpfr_neg(border, border, MPFR_RNDN);
    chebyshev_evaluate(residual, h, system->w + row, scratch);
    chebyshev_evaluate(spare, h, system->v + row, scratch);
    mpfr_fma(residual, spare, system->slope + row, residual, MPFR_RNDN);
    mpfr_fma(residual, border, equations->point->delta, residual, MPFR_RNDN);
}

static fg_status eigenfunction_residual(Renormalisation *equations) {
    mpfr_ptr diagonal = equations->system.diagonal;
    mpfr_mul(diagonal, equations->scale, equations->point->delta, MPFR_RNDN);
    mpfr_neg(diagonal, diagonal, MPFR_RNDN);
    return collocation_each_row(&equations->system, eigenfunction_row, equations);
}

/* A step squares the residual, so one is enough when the guess has over half the digits. */
static fg_status newton(Renormalisation *equations, fg_status (*residual)(Renormalisation *),
                        Chebyshev *series, mpfr_ptr number) {
    Collocation *system = &equations->system;
    const mpfr_exp_t goal = -equations->point->accuracy;
    for (size_t step = 0; step < MAX_NEWTON_STEPS; step++) {
        TRY(residual(equations));
        const mpfr_exp_t exponent = collocation_residual_exponent(system);
        if (exponent > 1)
            break;
        if (2 * exponent + NEWTON_LOSS_BITS <= goal)
            return collocation_correct(system, series, number, goal);
        TRY(collocation_correct(system, series, number, 2 * exponent - NEWTON_LOSS_BITS));
    }
    return FAIL(system->diagnostic,
                "the renormalisation equation of order %g did not converge at %zu nodes",
                to_double(equations->point->order), system->size);
}

fg_status fixed_point_solve(FixedPoint *point, bool with_delta, Arena *arena, Parallel parallel,
                            Diagnostic *diagnostic) {
    Arena *scratch = arena_child(arena);
    const mpfr_prec_t bits = point->g.bits;
    Renormalisation equations = {
        .point = point,
        .system = collocation_new(scratch, point->g.count, bits, parallel, diagnostic),
        .scale = precise_numbers(scratch, 1, bits),
        .shrink = precise_numbers(scratch, 1, bits)};
    TRY(newton(&equations, fixed_point_residual, &point->g, NULL));
    TRY(linearise(&equations));
    mpfr_si_div(point->alpha, -1, equations.scale, MPFR_RNDN);
    if (with_delta) {
        if (mpfr_zero_p(point->delta))
            collocation_dominant(&equations.system, to_double(equations.scale), &point->h,
                                 point->delta);
        TRY(newton(&equations, eigenfunction_residual, &point->h, point->delta));
    }
    arena_free(scratch);
    return FG_OK;
}
