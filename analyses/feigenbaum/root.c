#include "feigenbaum/root.h"

#include <math.h>

enum { MAX_UNBRACKETED_STEPS = 12, STEPS_PER_BIT = 4 };

/* `across` leads to the nearest point of the other sign, or is NaN. */
static double safeguard(double step, double across, double step_before_last, double reach) {
    if (isnan(across))
        return fabs(step) <= reach / 2 ? step : copysign(reach / 2, step);
    const bool inside = step / across >= 0 && step / across < 1;
    return inside && fabs(step) <= fabs(step_before_last) / 2 ? step : across / 2;
}

bool root_find(mpfr_ptr x, RootSearch *search) {
    const double tolerance = search->tolerance;
    /* A secant this short gives the slope at the root, and is still far longer than the noise. */
    const double short_secant = sqrt(tolerance) * sqrt(search->reach);
    double value = 0, across = NAN, travelled = 0, earlier = INFINITY, slope = search->slope;
    if (!search->function(search->context, &value, x))
        return false;
    double step = search->slope == 0 ? search->first_step
                                     : safeguard(-value / search->slope, NAN, 0, search->reach);
    step = copysign(fmax(fabs(step), short_secant / 2), step);

    for (mpfr_prec_t i = 0; i < STEPS_PER_BIT * mpfr_get_prec(x); i++) {
        const double before = value;
        travelled += step;
        mpfr_add_d(x, x, step, MPFR_RNDN);
        if (!(fabs(travelled) <= search->reach) || !search->function(search->context, &value, x))
            return false;
        across = (value < 0) != (before < 0) ? -step : across - step;
        if (fabs(step) > 8 * tolerance && value != before)
            slope = (value - before) / step;
        if (fabs(step) >= short_secant / 2)
            search->slope = slope;
        const double newton = value == 0 ? 0 : -value / slope;
        if (!search->may_be_multiple && fabs(newton) <= tolerance && fabs(step) <= short_secant) {
            mpfr_add_d(x, x, newton, MPFR_RNDN);
            return true;
        }
        if (value == 0 || fabs(across) <= tolerance)
            return true;
        if (isnan(across) && i >= MAX_UNBRACKETED_STEPS)
            return false;
        const double next = safeguard(copysign(fmax(fabs(newton), tolerance), newton), across,
                                      earlier, search->reach);
        earlier = step;
        step = next;
    }
    return false;
}
