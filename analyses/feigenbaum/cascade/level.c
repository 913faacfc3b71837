#include "feigenbaum/cascade/level.h"

#include "numerics/root.h"

#include <math.h>

enum { GUARD_BITS = 30, LIMB_BITS = 64, FOLD_LEVEL = 2, FIRST_MOVED_LEVEL = 6 };

/* The flip test also changes sign where a multiplier jumps, or where another than the largest
 * is -1. So the largest must be this near to -1: for a map, for a flow, or in units of its noise.
 */
static const double MAX_MAP_MISS = 1e-6, MAX_FLOW_MISS = 1e-3, MAX_MISS_OVER_NOISE = 100;

/* Levels scale once two ratios agree to this factor. A predicted cycle is the one that was meant,
 * with its full period, if its separation agrees to the other. */
static const double RATIO_AGREEMENT = 1.2, SEPARATION_AGREEMENT = 2;

/* A point is ill-conditioned if the monodromy has an entry this large, which grows by this in a
 * level. Then another point of the cycle is solved for. */
static const double MAX_STRETCH = 20, MAX_STRETCH_GROWTH = 1.5;

typedef struct {
    Cycle *cycle, first;
    mpfr_ptr parameter;
    size_t solves;
    double accuracy;
    const CycleProblem *problem;
} FlipSearch;

mpfr_prec_t level_bits(double accuracy, double separation, double parameter, double gap) {
    const double smallest = fmin(separation, fabs(gap) / fmax(fabs(parameter), fabs(gap)));
    const mpfr_prec_t bits = GUARD_BITS - ilogb(accuracy) - ilogb(fmin(smallest, 1));
    return bits | (LIMB_BITS - 1); /* MPFR is fastest just below whole limbs */
}

static bool flip_test(void *context, double step, double *value) {
    FlipSearch *flip = context;
    Cycle *cycle = flip->cycle;
    mpfr_add_d(flip->parameter, flip->parameter, step, MPFR_RNDN);
    cycle_shift(cycle, precise_difference(flip->parameter, cycle->parameter));
    mpfr_set(cycle->parameter, flip->parameter, MPFR_RNDN);
    if (!cycle_solve(cycle, flip->problem->family, flip->accuracy, flip->problem->arena))
        return false;
    if (flip->solves == 0)
        cycle_assign(&flip->first, cycle);
    if (flip->solves++ == 1)
        cycle_measure_drift(cycle, &flip->first, flip->problem->family);
    *value = cycle->flip_test;
    return true;
}

/* Moves the level's cycle by at most `reach`, to where its largest multiplier is -1. */
static bool solve(Level *level, double accuracy, double reach, const CycleProblem *problem) {
    Cycle *cycle = &level->cycle;
    const mpfr_prec_t bits = mpfr_get_prec(cycle->points);
    const double noise = cycle_noise(cycle, problem->family) / cycle->separation;
    const double attainable = fmax(accuracy, 4 * noise);
    mpfr_ptr parameter = precise_numbers(problem->arena, 1, bits);
    FlipSearch flip = {cycle,  cycle_copy(problem->arena, cycle, bits), parameter, 0, accuracy / 16,
                       problem};
    RootSearch search = {.function = flip_test,
                         .context = &flip,
                         .bits = (size_t)bits,
                         .reach = reach,
                         .tolerance = attainable * fabs(cycle->flip_cofactor / level->slope),
                         .slope = level->slope};
    mpfr_set(parameter, cycle->parameter, MPFR_RNDN);
    if (!(search.tolerance > 0) || !root_find(&search))
        return false;
    mpfr_add_d(cycle->parameter, parameter, search.correction, MPFR_RNDN);
    level->slope = search.slope;
    level->tolerance = fmax(search.tolerance, 2 * fabs(cycle->flip_test / search.slope));
    cycle_turn_to_tip(cycle);
    const double miss = fabs(creal(cycle->multiplier) + 1) + fabs(cimag(cycle->multiplier));
    return miss < (problem->family->measure_noise
                       ? fmax(MAX_FLOW_MISS, MAX_MISS_OVER_NOISE * attainable)
                       : MAX_MAP_MISS);
}

bool level_from_flip(Level *level, const Cascade *cascade, const Cycle *cycle, BranchEnd stop,
                     const CycleProblem *problem) {
    const mpfr_prec_t bits =
        level_bits(cascade->accuracy, cycle->separation, to_double(cycle->parameter), stop.step);
    *level = (Level){.cycle = cycle_copy(problem->arena, cycle, bits), .slope = stop.slope};
    return solve(level, cascade->accuracy, 2 * fabs(stop.step), problem) &&
           level->cycle.separation > cycle->separation / MAX_SEPARATION_DROP;
}

static bool is_near(double a, double b, double factor) {
    return a / b > 1 / factor && a / b < factor;
}

/* The tip moves with the parameter, and by a remainder that shrinks as the separation does. */
static void predict_tip(Cycle *next, const Cycle *last, const Cycle *before, double gap,
                        const MapFamily *family) {
    const double shrink = last->separation / before->separation;
    const double last_gap = precise_difference(last->parameter, before->parameter);
    cycle_shift(next, gap);
    for (size_t i = 0; i < next->size; i++) {
        const double remainder =
            state_difference(family, i, last->points, before->points) - before->drift[i] * last_gap;
        mpfr_add_d(next->points + i, next->points + i, shrink * remainder, MPFR_RNDN);
        next->drift[i] += (last->drift[i] - before->drift[i]) * shrink * last_gap / gap;
    }
    next->period *= 2;
    next->separation *= shrink;
}

bool level_scales(const Cascade *cascade) {
    const size_t count = cascade->levels.count;
    return count >= 4 && is_near(cascade_ratio(cascade, count - 1),
                                 cascade_ratio(cascade, count - 2), RATIO_AGREEMENT);
}

bool level_from_scaling(Level *level, const Cascade *cascade, const CycleProblem *problem) {
    if (!level_scales(cascade))
        return false;
    const size_t k = cascade->levels.count - 1;
    const Level *last = cascade_last(cascade), *before = last - 1;
    const double gap = cascade_gap(cascade, k) / cascade_ratio(cascade, k);
    const double separation =
        last->cycle.separation * (last->cycle.separation / before->cycle.separation);
    const mpfr_prec_t bits =
        level_bits(cascade->accuracy, separation, to_double(last->cycle.parameter), gap);
    *level = (Level){.cycle = cycle_copy(problem->arena, &last->cycle, bits),
                     .slope = last->slope * (last->slope / before->slope)};
    predict_tip(&level->cycle, &last->cycle, &before->cycle, gap, problem->family);
    return solve(level, cascade->accuracy, fabs(gap) / 3, problem) &&
           is_near(level->cycle.separation, separation, SEPARATION_AGREEMENT);
}

/* A few steps before the tip the orbit has not been folded yet, so distances scale with alpha. */
static void measure_spacing(Level *level, const Cascade *cascade, const CycleProblem *problem) {
    if (cascade->levels.count <= FOLD_LEVEL)
        return;
    MapFamily *family = problem->family;
    const size_t n = family->size;
    const size_t half = level->cycle.period / 2;
    const size_t steps =
        half - (cascade->levels.items[FOLD_LEVEL].cycle.period + level->phase) % half;
    const Cycle pair = cycle_copy(problem->arena, &level->cycle, SAME_BITS);
    if (!family->advance(family, pair.points, NULL, pair.parameter, steps) ||
        !family->advance(family, pair.points + n, NULL, pair.parameter, steps))
        return;
    for (size_t i = 0; i < n; i++)
        family_subtract(pair.points + i, family, i, pair.points, pair.points + n);
    level->spacing = pair.points;
}

/* With several variables, the tip is sharp only once the dissipation has had some steps to flatten
 * it. A third of a period on, the orbit is also furthest from its near passes of the fold. */
static void move_to_sharp_tip(Level *level, const Cascade *cascade, const CycleProblem *problem) {
    const size_t steps = level->cycle.period / 3;
    Level moved = *level;
    moved.cycle = cycle_copy(problem->arena, &level->cycle, SAME_BITS);
    moved.phase += steps;
    for (size_t i = 0; i < moved.cycle.size; i++)
        moved.cycle.drift[i] = 0;
    if (problem->family->advance(problem->family, moved.cycle.points, NULL, moved.cycle.parameter,
                                 steps) &&
        solve(&moved, cascade->accuracy, fabs(cascade_gap(cascade, cascade->levels.count - 1)) / 64,
              problem))
        *level = moved;
}

void level_finish(Level *level, const Cascade *cascade, const CycleProblem *problem) {
    level->phase = cascade->levels.count > 0 ? cascade_last(cascade)->phase : 0;
    if (cascade->levels.count >= FIRST_MOVED_LEVEL && level->cycle.stretch > MAX_STRETCH &&
        level->cycle.stretch > MAX_STRETCH_GROWTH * cascade_last(cascade)->cycle.stretch)
        move_to_sharp_tip(level, cascade, problem);
    measure_spacing(level, cascade, problem);
    MapFamily *family = problem->family;
    if (!family->measure_noise)
        return;
    const double before = family->noise; /* large jumps are rare, so the largest is kept */
    family->measure_noise(family, level->cycle.points, level->cycle.parameter, level->cycle.period);
    family->noise = fmax(family->noise, before);
}
