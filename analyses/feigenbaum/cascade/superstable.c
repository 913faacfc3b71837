#include "feigenbaum/cascade/superstable.h"

#include "numerics/root.h"

#include <float.h>
#include <math.h>

/* Near a flat maximum the slope cancels to a power of the distance, so it needs more bits. */
enum { SLOPE_PRECISION_FACTOR = 3, MAX_WIDENINGS = 40, MAX_SEARCHED_PERIOD = 1 << 12 };

/* A root that misses by more, over the spacing, is a jump of the map. */
static const double MAX_MISS = 1e-6;

typedef struct {
    MapFamily *family;
    size_t period;
    mpfr_ptr parameter, unknown;     /* the latter is what the root search moves */
    mpfr_ptr critical, probe, slope; /* at the higher precision */
    double width, tolerance;         /* of the search for the critical point */
    mpfr_ptr state, spacing;
    double miss;
} CriticalOrbit;

static bool slope_at(CriticalOrbit *orbit, double *value, mpfr_srcptr x) {
    mpfr_set(orbit->probe, x, MPFR_RNDN);
    if (!orbit->family->advance(orbit->family, orbit->probe, orbit->slope, orbit->parameter, 1))
        return false;
    *value = to_double(orbit->slope);
    if (*value == 0 && !mpfr_zero_p(orbit->slope)) /* a very flat maximum underflows */
        *value = copysign(DBL_MIN, *value);
    return !isnan(*value);
}

static bool critical_slope(void *context, double step, double *value) {
    CriticalOrbit *orbit = context;
    mpfr_add_d(orbit->critical, orbit->critical, step, MPFR_RNDN);
    return slope_at(orbit, value, orbit->critical);
}

/* The critical point is the sign change of the slope between `critical` and `critical + span`. */
static bool solve_critical_point(CriticalOrbit *orbit, double span) {
    RootSearch search = {.function = critical_slope,
                         .context = orbit,
                         .bits = (size_t)mpfr_get_prec(orbit->critical),
                         .reach = fabs(span),
                         .tolerance = orbit->tolerance,
                         .first_step = span,
                         .may_be_multiple = true};
    return root_find(&search);
}

/* Finds the critical point again after the parameter has moved. Mostly it has stayed in place. */
static bool track_critical_point(CriticalOrbit *orbit) {
    double below = 0, above = 0, radius = orbit->tolerance;
    for (size_t i = 0; i < MAX_WIDENINGS; i++) {
        mpfr_add_d(orbit->probe, orbit->critical, radius, MPFR_RNDN);
        if (!slope_at(orbit, &above, orbit->probe))
            return false;
        mpfr_sub_d(orbit->probe, orbit->critical, radius, MPFR_RNDN);
        if (!slope_at(orbit, &below, orbit->probe))
            return false;
        if ((below < 0) != (above < 0)) {
            if (i == 0)
                return true;
            mpfr_sub_d(orbit->critical, orbit->critical, radius, MPFR_RNDN);
            return solve_critical_point(orbit, 2 * radius);
        }
        radius = i == 0 ? orbit->width / 1024 : 1.5 * radius;
    }
    return false;
}

/* Two points of a doubled cycle, half a period apart, lie on either side of the critical point. */
static bool locate_critical_point(CriticalOrbit *orbit, const Cycle *cycle, Arena *arena) {
    const Cycle pair = cycle_copy(arena, cycle, SAME_BITS);
    MapFamily *family = orbit->family;
    mpfr_set(orbit->parameter, cycle->parameter, MPFR_RNDN);
    for (size_t step = 0; step < cycle->period / 2; step++) {
        double first = 0, second = 0;
        if (!slope_at(orbit, &first, pair.points) || !slope_at(orbit, &second, pair.points + 1))
            return false;
        if ((first < 0) != (second < 0)) {
            mpfr_set(orbit->critical, pair.points, MPFR_RNDN);
            return solve_critical_point(orbit,
                                        state_difference(family, 0, pair.points + 1, pair.points));
        }
        if (!family->advance(family, pair.points, NULL, pair.parameter, 1) ||
            !family->advance(family, pair.points + 1, NULL, pair.parameter, 1))
            return false;
    }
    return false;
}

/* f^period(c) - c */
static bool miss(void *context, double step, double *value) {
    CriticalOrbit *orbit = context;
    MapFamily *family = orbit->family;
    const size_t half = orbit->period / 2;
    mpfr_ptr parameter = orbit->unknown;
    mpfr_add_d(parameter, parameter, step, MPFR_RNDN);
    mpfr_set(orbit->parameter, parameter, MPFR_RNDN);
    if (!track_critical_point(orbit))
        return false;
    mpfr_set(orbit->state, orbit->critical, MPFR_RNDN);
    if (!family->advance(family, orbit->state, NULL, parameter, half))
        return false;
    family_subtract(orbit->spacing, family, 0, orbit->state, orbit->critical);
    if (!family->advance(family, orbit->state, NULL, parameter, orbit->period - half))
        return false;
    *value = orbit->miss = state_difference(family, 0, orbit->state, orbit->critical);
    return true;
}

/* How far before its doubling a cycle is superstable, over the way in which its multiplier would
 * go from 0 to -1 at its final rate. The share at the next level is a close guess. */
static double lead_share(const Superstable *found, const Cascade *cascade, size_t k) {
    const Level *level = &cascade->levels.items[k];
    return fabs(level->slope * precise_difference(level->cycle.parameter, found->parameters + k));
}

static bool solve_level(Superstable *found, CriticalOrbit *orbit, const Cascade *cascade,
                        size_t k) {
    const Level *level = &cascade->levels.items[k];
    const size_t neighbour = k > 0 ? k - 1 : 1;
    const bool follows = !mpfr_nan_p(found->parameters + neighbour);
    double lead = (follows ? lead_share(found, cascade, neighbour) : 1) / fabs(level->slope);
    if (k > 0)
        lead = fmin(lead, 0.9 * fabs(cascade_gap(cascade, k)));
    RootSearch search = {.function = miss,
                         .context = orbit,
                         .bits = (size_t)mpfr_get_prec(found->parameters),
                         .reach = k > 0 ? fabs(cascade_gap(cascade, k)) / 2 : lead,
                         .tolerance = level->tolerance,
                         .first_step = cascade->direction * lead * 1e-9};
    mpfr_ptr parameter = orbit->unknown = found->parameters + k;
    mpfr_sub_d(parameter, level->cycle.parameter, cascade->direction * lead, MPFR_RNDN);
    orbit->period = level->cycle.period;
    if (!root_find(&search))
        return false;
    mpfr_add_d(parameter, parameter, search.correction, MPFR_RNDN);
    /* The root must be no jump, lie where the cycle is stable, and not be the parent's. */
    const double spacing = to_double(orbit->spacing);
    const double before =
        cascade->direction * precise_difference(level->cycle.parameter, parameter);
    if (!(fabs(orbit->miss) < MAX_MISS * (k > 0 ? fabs(spacing) : orbit->width)) || before <= 0 ||
        (k > 0 && before >= fabs(cascade_gap(cascade, k))))
        return false;
    mpfr_set(found->critical_points + k, orbit->critical, MPFR_RNDN);
    if (level->cycle.doubled)
        mpfr_set(found->spacings + k, orbit->spacing, MPFR_RNDN);
    return true;
}

static CriticalOrbit orbit_new(MapFamily *family, const Cascade *cascade, size_t k, Arena *arena) {
    const Cycle *cycle = &cascade->levels.items[k > 0 ? k : 1].cycle;
    const mpfr_prec_t bits = mpfr_get_prec(cycle->points);
    mpfr_ptr plain = precise_numbers(arena, 3, bits);
    mpfr_ptr fine = precise_numbers(arena, 3, SLOPE_PRECISION_FACTOR * bits);
    const double width = cycle->separation * family->scales[0];
    return (CriticalOrbit){.family = family,
                           .parameter = plain,
                           .state = plain + 1,
                           .spacing = plain + 2,
                           .critical = fine,
                           .probe = fine + 1,
                           .slope = fine + 2,
                           .width = width,
                           .tolerance = cascade->accuracy * width};
}

static void find_level(Superstable *found, MapFamily *family, const Cascade *cascade, size_t k,
                       Arena *arena) {
    const Cycle *cycle = &cascade->levels.items[k].cycle;
    mpfr_srcptr known = found->critical_points + (k > 0 ? k - 1 : 1);
    CriticalOrbit orbit = orbit_new(family, cascade, k, arena);
    mpfr_set(orbit.critical, known, MPFR_RNDN);
    if (!mpfr_nan_p(known) && solve_level(found, &orbit, cascade, k))
        return;
    if (cycle->doubled && cycle->period <= MAX_SEARCHED_PERIOD &&
        locate_critical_point(&orbit, cycle, arena) && solve_level(found, &orbit, cascade, k))
        return;
    mpfr_set_nan(found->parameters + k);
}

/* The slope grows by 2^(order - 1) when the distance from the critical point is doubled. */
static double measure_order(MapFamily *family, const Superstable *found, const Cascade *cascade,
                            Arena *arena) {
    const size_t last = cascade->levels.count - 1;
    CriticalOrbit orbit = orbit_new(family, cascade, last, arena);
    const double distance = sqrt(cascade->accuracy) * orbit.width, multiples[] = {1, -1, 2, -2};
    mpfr_ptr slopes = precise_numbers(arena, COUNT_OF(multiples), 64);
    double rounded = 0;
    mpfr_set(orbit.parameter, found->parameters + last, MPFR_RNDN);
    for (size_t i = 0; i < COUNT_OF(multiples); i++) {
        mpfr_add_d(orbit.probe, found->critical_points + last, multiples[i] * distance, MPFR_RNDN);
        if (!slope_at(&orbit, &rounded, orbit.probe))
            return NAN;
        mpfr_set(slopes + i, orbit.slope, MPFR_RNDN);
    }
    mpfr_sub(slopes, slopes, slopes + 1, MPFR_RNDN);
    mpfr_sub(slopes + 2, slopes + 2, slopes + 3, MPFR_RNDN);
    mpfr_div(slopes, slopes + 2, slopes, MPFR_RNDN);
    mpfr_log2(slopes, slopes, MPFR_RNDN);
    return 1 + to_double(slopes);
}

Superstable superstable_find(MapFamily *family, const Cascade *cascade, Arena *arena) {
    const size_t count = cascade->levels.count;
    const mpfr_prec_t bits = count ? mpfr_get_prec(cascade_last(cascade)->cycle.points) : 64;
    mpfr_ptr numbers = precise_numbers(arena, 3 * count, bits);
    for (size_t i = 0; i < 3 * count; i++)
        mpfr_set_nan(numbers + i);
    Superstable found = {.parameters = numbers,
                         .critical_points = numbers + count,
                         .spacings = numbers + 2 * count,
                         .order = NAN};
    if (family->size != 1 || family->measure_noise || count < 2)
        return found;
    /* The first cycle has no pair of points to show the critical point, so it comes last. */
    for (size_t k = 1; k <= count; k++) {
        find_level(&found, family, cascade, k % count, arena);
        family->progress->done += k < count ? ldexp(1, (int)k) : 0;
    }
    found.order = measure_order(family, &found, cascade, arena);
    size_t first = count; /* of the last unbroken run of levels */
    while (first > 0 && !mpfr_nan_p(found.parameters + first - 1))
        first--;
    if (cascade_is_unbroken(cascade) && count - first >= MIN_LEVELS)
        found.limits = limits_extrapolate(cascade, found.parameters, first, found.spacings,
                                          first > 0 ? first : 1, arena);
    return found;
}
