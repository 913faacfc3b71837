#include "numerics/chebyshev.h"

enum { TAPER_GUARD = 24, MIN_BITS = 60 };

Chebyshev chebyshev_new(Arena *arena, size_t count, mpfr_prec_t bits, const Chebyshev *from) {
    Chebyshev series = {count, bits, precise_numbers(arena, count, bits),
                        NEW(arena, mpfr_prec_t, count)};
    for (size_t k = 0; from && k < from->count && k < count; k++)
        mpfr_set(series.coefficients + k, from->coefficients + k, MPFR_RNDN);
    chebyshev_update(&series);
    return series;
}

/* d[k-1] = d[k+1] + 4 k c[k], with d[0] halved. */
Chebyshev chebyshev_derivative(Arena *arena, const Chebyshev *series) {
    Chebyshev slope = chebyshev_new(arena, series->count, series->bits, NULL);
    mpfr_ptr d = slope.coefficients;
    for (size_t k = series->count - 1; k > 0; k--) {
        mpfr_mul_ui(d + k - 1, series->coefficients + k, 4 * k, MPFR_RNDN);
        if (k + 1 < series->count)
            mpfr_add(d + k - 1, d + k - 1, d + k + 1, MPFR_RNDN);
    }
    mpfr_div_2ui(d, d, 1, MPFR_RNDN);
    chebyshev_update(&slope);
    return slope;
}

void chebyshev_update(Chebyshev *series) {
    mpfr_prec_t needed = MIN_BITS;
    for (size_t k = series->count; k-- > 0;) {
        mpfr_srcptr c = series->coefficients + k;
        if (mpfr_regular_p(c) && series->bits + mpfr_get_exp(c) + TAPER_GUARD > needed)
            needed = series->bits + mpfr_get_exp(c) + TAPER_GUARD;
        series->taper[k] = needed < series->bits ? needed : series->bits;
    }
}

/* Makes a number zero at a precision no higher than the one it was made with. */
static void reset(mpfr_ptr number, mpfr_prec_t bits) {
    (mpfr_custom_init_set)(number, MPFR_ZERO_KIND, 0, bits, mpfr_custom_get_significand(number));
}

/* Clenshaw: b[k] = c[k] + 2t b[k+1] - b[k+2], and the sum is c[0] + t b[1] - b[2]. */
void chebyshev_evaluate(mpfr_ptr value, const Chebyshev *series, mpfr_srcptr u, mpfr_ptr scratch) {
    mpfr_ptr twice_t = scratch, b = scratch + 1, next = scratch + 2, after = scratch + 3;
    reset(twice_t, series->bits);
    mpfr_mul_2ui(twice_t, u, 2, MPFR_RNDN);
    mpfr_sub_ui(twice_t, twice_t, 2, MPFR_RNDN);
    reset(next, MIN_BITS);
    reset(after, MIN_BITS);
    for (size_t k = series->count; k-- > 0;) {
        reset(b, series->taper[k]);
        mpfr_mul(b, twice_t, next, MPFR_RNDN);
        if (k == 0)
            mpfr_div_2ui(b, b, 1, MPFR_RNDN);
        mpfr_sub(b, b, after, MPFR_RNDN);
        mpfr_add(b, b, series->coefficients + k, MPFR_RNDN);
        mpfr_ptr spare = after;
        after = next, next = b, b = spare;
    }
    mpfr_set(value, next, MPFR_RNDN);
}

/* The binary exponent of the largest coefficient from `first` on. */
static double tail_exponent(const Chebyshev *series, size_t first) {
    mpfr_exp_t largest = -series->bits;
    for (size_t k = first; k < series->count; k++)
        if (mpfr_regular_p(series->coefficients + k) &&
            mpfr_get_exp(series->coefficients + k) > largest)
            largest = mpfr_get_exp(series->coefficients + k);
    return (double)largest;
}

size_t chebyshev_terms_for(const Chebyshev *series, mpfr_prec_t bits) {
    const size_t early = series->count / 4, late = 3 * series->count / 4;
    const double decay = tail_exponent(series, early) - tail_exponent(series, late);
    const double rest = (double)bits + tail_exponent(series, late);
    return late + (rest > 0 ? (size_t)(rest * (double)(late - early) / (decay + 1)) : 0);
}

mpfr_ptr chebyshev_nodes(Arena *arena, size_t count, mpfr_prec_t bits) {
    mpfr_ptr nodes = precise_numbers(arena, count, bits);
    for (size_t j = 0; 2 * j < count; j++) { /* (1 + cos 2a) / 2 = cos^2 a */
        mpfr_ptr node = nodes + j;
        mpfr_const_pi(node, MPFR_RNDN);
        mpfr_mul_ui(node, node, 2 * j + 1, MPFR_RNDN);
        mpfr_div_ui(node, node, 4 * count, MPFR_RNDN);
        mpfr_cos(node, node, MPFR_RNDN);
        mpfr_sqr(node, node, MPFR_RNDN);
        mpfr_ui_sub(nodes + count - 1 - j, 1, node, MPFR_RNDN);
    }
    return nodes;
}

void chebyshev_add_basis(double *row, size_t count, double weight, double u) {
    const double t = 2 * u - 1;
    double before = t, term = 1;
    for (size_t k = 0; k < count; k++) {
        row[k] += weight * term;
        const double next = 2 * t * term - before;
        before = term, term = next;
    }
}
