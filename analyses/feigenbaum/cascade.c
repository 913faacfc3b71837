#include "feigenbaum/cascade.h"

#include "feigenbaum/level.h"

#include <math.h>

enum { MIN_ACCURACY_BITS = 96 };

/* A level is not attempted if the noise would exceed this share of its separation. */
static const double MAX_NOISE = 1e-3;

/* Extrapolating n levels gives up to n^2 / 14 digits, and the levels need several more. */
double goal_accuracy(const Goal *goal) {
    const size_t for_levels = goal->levels * goal->levels / 4;
    const size_t for_decimals = goal->decimals ? 4 * goal->decimals + 16 : for_levels;
    const size_t bits = 24 + (for_levels < for_decimals ? for_levels : for_decimals);
    return ldexp(1, -(int)(bits > MIN_ACCURACY_BITS ? bits : MIN_ACCURACY_BITS));
}

static double parameter_of(const Cycle *cycle) {
    return mpfr_get_d(cycle->parameter, MPFR_RNDN);
}

static void end(Cascade *cascade, Ending ending, const Cycle *cycle) {
    cascade->ending = ending;
    cascade->end_parameter = parameter_of(cycle);
    cascade->end_period = cycle->period;
}

/* Walks a stable cycle to its flip, and solves that. Returns false once the cascade has ended. */
static bool walk_to_level(Level *level, Cascade *cascade, Cycle *cycle, const Walker *walker,
                          double step) {
    const Walk walk = walk_while_stable(cycle, walker, step);
    if (walk.ending == END_FLIP && level_from_walk(level, cascade, cycle, walk, walker))
        return true;
    const bool noisy = walker->family->measure_noise && cascade->levels.count >= MIN_LEVELS;
    end(cascade, walk.ending != END_FLIP ? walk.ending : noisy ? END_PRECISION : END_LOST, cycle);
    return false;
}

static bool next_level(Level *level, Cascade *cascade, const Walker *walker) {
    const Level *last = cascade_last(cascade);
    if (level_from_scaling(level, cascade, walker)) {
        if (mpfr_cmp_d(level->cycle.parameter, walker->low) >= 0 &&
            mpfr_cmp_d(level->cycle.parameter, walker->high) <= 0)
            return true;
        end(cascade, END_RANGE, &level->cycle);
        return false;
    }
    /* Once a flow's levels have scaled for a while, only noise defeats the prediction. */
    if (walker->family->measure_noise && cascade->levels.count > MIN_LEVELS + 1 &&
        level_scales(cascade) && last->phase == last[-2].phase) {
        end(cascade, END_PRECISION, &last->cycle);
        return false;
    }
    /* Where the old multiplier has reached -1.2, the doubled cycle attracts most strongly. */
    double step = cascade->direction * 0.2 * fabs(last->cycle.flip_cofactor / last->slope);
    step = copysign(fmin(fabs(step), (walker->high - walker->low) / 4), step);
    const mpfr_prec_t bits = level_bits(cascade->accuracy, last->cycle.separation / 16,
                                        parameter_of(&last->cycle), step);
    Cycle cycle = cycle_copy(walker->arena, &last->cycle, bits);
    step = walk_onto_branch(&cycle, walker, step, 2 * cycle.period, true);
    if (step != 0)
        return walk_to_level(level, cascade, &cycle, walker, step / 4);
    end(cascade, END_SUBCRITICAL, &cycle);
    return false;
}

static bool has_enough(const Cascade *cascade, const Goal *goal, Arena *arena) {
    const long decimals = (long)goal->decimals;
    if (cascade->levels.count >= goal->levels ||
        2 * cascade_last(cascade)->cycle.period > goal->longest_period)
        return true;
    return decimals > 0 &&
           estimate_decimal(arena, cascade_delta(cascade, arena), decimals).decimals == decimals;
}

static bool next_would_drown(const Cascade *cascade, const MapFamily *family) {
    const Level *last = cascade_last(cascade);
    const double shrink =
        cascade->levels.count > 2 ? last->cycle.separation / last[-1].cycle.separation : 1;
    return family->noise > MAX_NOISE * last->cycle.separation * shrink;
}

Cascade cascade_descend(const Cycle *start, double step, const Goal *goal, const Walker *walker) {
    Workforce *workforce = walker->family->workforce;
    Cascade cascade = {
        .direction = copysign(1, step), .accuracy = goal_accuracy(goal), .ending = END_ENOUGH};
    Cycle cycle = cycle_copy(walker->arena, start, mpfr_get_prec(start->points));
    Level level;
    bool found = walk_to_level(&level, &cascade, &cycle, walker, step);
    /* Each later level differs from its own half, so this settles the periods of them all. */
    if (found && !cycle_has_least_period(&level.cycle, walker->family, walker->arena)) {
        end(&cascade, END_LOST, &level.cycle);
        return cascade;
    }
    for (; found; found = next_level(&level, &cascade, walker)) {
        level_finish(&level, &cascade, walker);
        PUSH(walker->arena, cascade.levels, level);
        workforce->done += ldexp(1, (int)cascade.levels.count - 1);
        const bool enough = has_enough(&cascade, goal, walker->arena);
        if (enough || next_would_drown(&cascade, walker->family)) {
            end(&cascade, enough ? END_ENOUGH : END_PRECISION, &level.cycle);
            break;
        }
    }
    return cascade;
}
