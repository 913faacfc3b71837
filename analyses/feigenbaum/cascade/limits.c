#include "feigenbaum/cascade/limits.h"

#include <math.h>

/* From the levels' accuracy to that of a ratio's limit, and to that of their own. */
enum { RATIO_MAGNIFICATION = 64, PARAMETER_MAGNIFICATION = 4 };

/* A weakly damped map scales as an undamped one, until the other multipliers are below this. */
static const double MAX_OTHER_MULTIPLIERS = 0.25;

/* Points that were folded already shrink as the tip does, by alpha to the order. So alpha must be
 * below this share of the tip's ratio. */
static const double MAX_SHARE_OF_TIP = 0.9;

CascadeLimits limits_extrapolate(const Cascade *cascade, mpfr_srcptr parameters, size_t first,
                                 mpfr_srcptr spacings, size_t first_spaced, Arena *arena) {
    const size_t count = cascade->levels.count;
    mpfr_ptr gaps = precise_numbers(arena, count, mpfr_get_prec(parameters + count - 1));
    for (size_t k = first; k + 1 < count; k++)
        mpfr_sub(gaps + k, parameters + k + 1, parameters + k, MPFR_RNDN);
    CascadeLimits limits = {
        .delta = estimate_ratio_limit(arena, gaps + first, count - first - 1),
        .alpha = estimate_ratio_limit(arena, spacings + first_spaced, count - first_spaced)};
    if (limits.delta.value) /* the values have a limit only once their ratios are settling */
        limits.accumulation = estimate_limit(arena, parameters + first, count - first);
    estimate_add_error(limits.delta, RATIO_MAGNIFICATION * cascade->accuracy);
    estimate_add_error(limits.alpha, RATIO_MAGNIFICATION * cascade->accuracy);
    estimate_add_error(limits.accumulation,
                       PARAMETER_MAGNIFICATION * cascade_last(cascade)->tolerance);
    return limits;
}

mpfr_ptr cascade_spacings(const Cascade *cascade, const MapFamily *family, Arena *arena) {
    if (cascade->levels.count == 0)
        return NULL;
    mpfr_srcptr last = cascade_last(cascade)->spacing;
    size_t widest = 0;
    double width = 0;
    for (size_t i = 0; last && i < family->size; i++) {
        const double own = fabs(to_double(last + i)) / family->scales[i];
        if (own > width)
            widest = i, width = own;
    }
    mpfr_ptr spacings = precise_numbers(arena, cascade->levels.count,
                                        mpfr_get_prec(cascade_last(cascade)->cycle.parameter));
    for (size_t k = 0; k < cascade->levels.count; k++) {
        if (cascade->levels.items[k].spacing)
            mpfr_set(spacings + k, cascade->levels.items[k].spacing + widest, MPFR_RNDN);
        else
            mpfr_set_nan(spacings + k);
    }
    return spacings;
}

CascadeLimits cascade_limits(const Cascade *cascade, const MapFamily *family, Arena *arena) {
    const size_t count = cascade->levels.count;
    if (!cascade_is_unbroken(cascade) || count < MIN_LEVELS ||
        !(fabs(cascade_last(cascade)[-2].cycle.flip_cofactor - 1) < MAX_OTHER_MULTIPLIERS))
        return (CascadeLimits){0};
    mpfr_ptr parameters = arena_alloc(arena, count, sizeof(mpfr_t));
    for (size_t k = 0; k < count; k++) /* read-only views, each at its level's precision */
        parameters[k] = *cascade->levels.items[k].cycle.parameter;
    mpfr_srcptr spacings = cascade_spacings(cascade, family, arena);
    size_t spaced = 0;
    while (spaced < count && mpfr_nan_p(spacings + spaced))
        spaced++;
    CascadeLimits limits = limits_extrapolate(cascade, parameters, 0, spacings, spaced, arena);
    const Level *last = cascade_last(cascade);
    const double at_tip = last[-1].cycle.separation / last->cycle.separation;
    if (limits.alpha.value && mpfr_cmp_d(limits.alpha.value, MAX_SHARE_OF_TIP * at_tip) > 0)
        limits.alpha = (Estimate){0};
    return limits;
}
