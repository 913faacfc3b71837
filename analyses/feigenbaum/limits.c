/* The limits of a cascade's doublings. */
#include "feigenbaum/cascade.h"

#include <math.h>

bool cascade_is_unbroken(const Cascade *cascade) {
    return cascade->ending == END_ENOUGH || cascade->ending == END_PRECISION ||
           cascade->ending == END_RANGE;
}

/* Until the other multipliers have died away, a weakly damped map scales as an undamped one. */
static bool has_limits(const Cascade *cascade) {
    return cascade_is_unbroken(cascade) && cascade->levels.count >= MIN_LEVELS &&
           fabs(cascade_last(cascade)[-2].cycle.flip_cofactor - 1) < 0.25;
}

static mpfr_ptr terms_new(const Cascade *cascade, Arena *arena) {
    return precise_numbers(arena, cascade->levels.count,
                           mpfr_get_prec(cascade_last(cascade)->cycle.parameter));
}

Estimate cascade_delta(const Cascade *cascade, Arena *arena) {
    if (!has_limits(cascade))
        return (Estimate){0};
    const Level *levels = cascade->levels.items;
    mpfr_ptr gaps = terms_new(cascade, arena);
    for (size_t k = 1; k < cascade->levels.count; k++)
        mpfr_sub(gaps + k - 1, levels[k].cycle.parameter, levels[k - 1].cycle.parameter, MPFR_RNDN);
    return estimate_plus(estimate_ratio_limit(arena, gaps, cascade->levels.count - 1),
                         LEVEL_ERROR_MAGNIFICATION * cascade->accuracy);
}

/* The doublings have a limit worth stating only once their ratios are settling. */
Estimate cascade_accumulation(const Cascade *cascade, Arena *arena) {
    if (!cascade_delta(cascade, arena).value)
        return (Estimate){0};
    mpfr_ptr parameters = terms_new(cascade, arena);
    for (size_t k = 0; k < cascade->levels.count; k++)
        mpfr_set(parameters + k, cascade->levels.items[k].cycle.parameter, MPFR_RNDN);
    return estimate_plus(estimate_limit(arena, parameters, cascade->levels.count),
                         4 * cascade_last(cascade)->tolerance);
}

mpfr_ptr cascade_spacings(const Cascade *cascade, const MapFamily *family, Arena *arena) {
    if (cascade->levels.count == 0)
        return NULL;
    mpfr_srcptr last = cascade_last(cascade)->spacing;
    size_t widest = 0;
    double width = 0;
    for (size_t i = 0; last && i < family->size; i++) {
        const double own = fabs(mpfr_get_d(last + i, MPFR_RNDN)) / family->scales[i];
        if (own > width)
            widest = i, width = own;
    }
    mpfr_ptr spacings = terms_new(cascade, arena);
    for (size_t k = 0; k < cascade->levels.count; k++) {
        if (cascade->levels.items[k].spacing)
            mpfr_set(spacings + k, cascade->levels.items[k].spacing + widest, MPFR_RNDN);
        else
            mpfr_set_nan(spacings + k);
    }
    return spacings;
}

Estimate cascade_alpha(const Cascade *cascade, const MapFamily *family, Arena *arena) {
    if (!has_limits(cascade))
        return (Estimate){0};
    const Level *last = cascade_last(cascade);
    mpfr_srcptr spacings = cascade_spacings(cascade, family, arena);
    size_t count = cascade->levels.count;
    for (; count > 0 && mpfr_nan_p(spacings); count--)
        spacings++;
    const Estimate alpha = estimate_ratio_limit(arena, spacings, count);
    /* Points that were folded already would shrink as the tip does, by alpha to the order. */
    const double at_tip = last[-1].cycle.separation / last->cycle.separation;
    if (!alpha.value || mpfr_cmp_d(alpha.value, 0.9 * at_tip) > 0)
        return (Estimate){0};
    return estimate_plus(alpha, LEVEL_ERROR_MAGNIFICATION * cascade->accuracy);
}
