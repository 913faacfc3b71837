#include "numerics/extrapolation.h"

/* If the changes in a sequence shrink by a factor of 0.85 or better at each term, all that are
 * still to come sum to less than 5 times the last but one. */
enum { SAFETY = 5 };
static const double SLOWEST_CONVERGENCE = 0.85;

Estimate estimate_new(Arena *arena, mpfr_srcptr value, mpfr_srcptr error) {
    const Estimate estimate = {precise_numbers(arena, 1, mpfr_get_prec(value)),
                               precise_numbers(arena, 1, 64)};
    mpfr_set(estimate.value, value, MPFR_RNDN);
    mpfr_abs(estimate.error, error, MPFR_RNDU);
    return estimate;
}

void estimate_add_error(Estimate estimate, double error) {
    if (estimate.value)
        mpfr_add_d(estimate.error, estimate.error, error, MPFR_RNDU);
}

/* The larger of the two changes among three terms; NaN if a term is not a number. */
static void spread(mpfr_ptr out, mpfr_srcptr three) {
    MPFR_DECL_INIT(later, 64);
    mpfr_sub(out, three + 1, three, MPFR_RNDA);
    mpfr_sub(later, three + 2, three + 1, MPFR_RNDA);
    if (!mpfr_number_p(out) || !mpfr_number_p(later))
        mpfr_set_nan(out);
    else
        mpfr_abs(out, mpfr_cmpabs(out, later) > 0 ? out : later, MPFR_RNDU);
}

/* Wynn's algorithm also sums sequences that oscillate or diverge, so convergence is tested first:
 * the last change must be well below the larger of the two before it. */
static bool last_change_is_smaller(mpfr_srcptr terms, size_t count) {
    MPFR_DECL_INIT(last, 64);
    MPFR_DECL_INIT(earlier, 64);
    mpfr_sub(last, terms + count - 1, terms + count - 2, MPFR_RNDA);
    spread(earlier, terms + count - (count > 3 ? 4 : 3));
    mpfr_mul_d(earlier, earlier, SLOWEST_CONVERGENCE * SLOWEST_CONVERGENCE, MPFR_RNDN);
    return mpfr_number_p(last) && mpfr_cmpabs(last, earlier) < 0;
}

/* One small change alone may be a turning point. */
static bool converges(mpfr_srcptr terms, size_t count) {
    return count >= 3 && last_change_is_smaller(terms, count) &&
           (count == 3 || last_change_is_smaller(terms, count - 1));
}

/* e[j+1][k] = e[j-1][k+1] + 1 / (e[j][k+1] - e[j][k]), written over column j - 1. */
static void next_column(mpfr_ptr before, mpfr_srcptr column, size_t length, mpfr_ptr scratch) {
    for (size_t k = 0; k + 1 < length; k++) {
        mpfr_sub(scratch, column + k + 1, column + k, MPFR_RNDN);
        mpfr_ui_div(scratch, 1, scratch, MPFR_RNDN);
        mpfr_add(before + k, before + k + 1, scratch, MPFR_RNDN);
    }
}

Estimate estimate_limit(Arena *arena, mpfr_srcptr terms, size_t count) {
    Estimate best = {0};
    if (!converges(terms, count))
        return best;
    const mpfr_prec_t bits = mpfr_get_prec(terms + count - 1);
    mpfr_ptr even = precise_numbers(arena, count, bits), odd = precise_numbers(arena, count, bits);
    mpfr_ptr scratch = precise_numbers(arena, 1, bits);
    precise_copy(even, terms, count);
    /* Each even column tends to the limit. The one whose last three entries agree best is used. */
    for (size_t length = count; length >= 3; length -= 2) {
        spread(scratch, even + length - 3);
        mpfr_mul_ui(scratch, scratch, SAFETY, MPFR_RNDU);
        if (mpfr_number_p(scratch) && (!best.value || mpfr_less_p(scratch, best.error)))
            best = estimate_new(arena, even + length - 1, scratch);
        next_column(odd, even, length, scratch);
        next_column(even, odd, length - 1, scratch);
    }
    return best;
}

Estimate estimate_ratio_limit(Arena *arena, mpfr_srcptr terms, size_t count) {
    if (count < 2)
        return (Estimate){0};
    mpfr_ptr ratios = precise_numbers(arena, count - 1, mpfr_get_prec(terms + count - 1));
    for (size_t k = 1; k < count; k++) {
        mpfr_div(ratios + k - 1, terms + k - 1, terms + k, MPFR_RNDN);
        mpfr_abs(ratios + k - 1, ratios + k - 1, MPFR_RNDN);
    }
    return estimate_limit(arena, ratios, count - 1);
}

Estimate estimate_widen(Arena *arena, Estimate a, Estimate repeat) {
    if (!a.value || !repeat.value)
        return (Estimate){0};
    MPFR_DECL_INIT(error, 64);
    mpfr_sub(error, a.value, repeat.value, MPFR_RNDA);
    mpfr_abs(error, error, MPFR_RNDU);
    mpfr_mul_2ui(error, error, 1, MPFR_RNDU);
    mpfr_add(error, error, a.error, MPFR_RNDU);
    return estimate_new(arena, a.value, error);
}

Estimate estimate_combine(Arena *arena, Estimate a, Estimate b) {
    if (!a.value || !b.value)
        return a.value ? a : b;
    if (mpfr_less_p(b.error, a.error))
        return estimate_combine(arena, b, a);
    MPFR_DECL_INIT(distance, 64);
    mpfr_sub(distance, a.value, b.value, MPFR_RNDA);
    return mpfr_cmpabs(distance, b.error) <= 0 ? a : estimate_widen(arena, a, b);
}
