#include "numerics/root.h"

#include <math.h>

enum { MAX_UNBRACKETED_STEPS = 12, STEPS_PER_BIT = 4, MAX_BISECTIONS = 64 };

/* A part that is wider than this share of its bracket shows a split that went astray. */
#define MAX_KEPT_SHARE 0.75

/* `across` leads to the nearest point of the other sign, or is NaN. */
static double safeguard(double step, double across, double step_before_last, double reach) {
    if (isnan(across))
        return fabs(step) <= reach / 2 ? step : copysign(reach / 2, step);
    const bool inside = step / across >= 0 && step / across < 1;
    return inside && fabs(step) <= fabs(step_before_last) / 2 ? step : across / 2;
}

bool root_find(RootSearch *search) {
    const double tolerance = search->tolerance;
    /* A secant this short gives the slope at the root, and is still far longer than the noise. */
    const double short_secant = sqrt(tolerance) * sqrt(search->reach);
    double value = 0, across = NAN, travelled = 0, earlier = INFINITY, slope = search->slope;
    search->correction = 0;
    if (!search->function(search->context, 0, &value))
        return false;
    double step = search->slope == 0 ? search->first_step
                                     : safeguard(-value / search->slope, NAN, 0, search->reach);
    step = copysign(fmax(fabs(step), short_secant / 2), step);

    for (size_t i = 0; i < STEPS_PER_BIT * search->bits; i++) {
        const double before = value;
        travelled += step;
        if (!(fabs(travelled) <= search->reach) || !search->function(search->context, step, &value))
            return false;
        across = (value < 0) != (before < 0) ? -step : across - step;
        if (fabs(step) > 8 * tolerance && value != before)
            slope = (value - before) / step;
        if (fabs(step) >= short_secant / 2)
            search->slope = slope;
        const double newton = value == 0 ? 0 : -value / slope;
        if (!search->may_be_multiple && fabs(newton) <= tolerance && fabs(step) <= short_secant) {
            search->correction = newton;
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

bool root_bisect(Bisection bisection, double width, double tolerance) {
    for (int i = 0; i < MAX_BISECTIONS; i++) {
        if (width <= tolerance)
            return true;
        const double part = bisection.split(bisection.context, bisection.share);
        if (!(part <= MAX_KEPT_SHARE * width))
            return false;
        bisection.keep(bisection.context);
        width = part;
    }
    return false;
}
