/* Solves the levels of a cascade, one after another. */

#include "feigenbaum/cascade/level.h"
#include "feigenbaum/cascade/limits.h"

#include <math.h>

enum { MIN_ACCURACY_BITS = 96 };

/* A level is not attempted if the noise would exceed this share of its separation. */
static const double MAX_NOISE = 1e-3;

/* Extrapolating n levels gives up to n^2 / 14 digits, and the levels need several more. */
double doublings_accuracy(const CascadeRequest *request) {
    const size_t for_levels = request->levels * request->levels / 4;
    const size_t for_decimals = request->decimals ? 4 * request->decimals + 16 : for_levels;
    const size_t bits = 24 + (for_levels < for_decimals ? for_levels : for_decimals);
    return ldexp(1, -(int)(bits > MIN_ACCURACY_BITS ? bits : MIN_ACCURACY_BITS));
}

static void end(Cascade *cascade, CycleEnding ending, const Cycle *cycle) {
    cascade->ending = ending;
    cascade->end_parameter = to_double(cycle->parameter);
    cascade->end_period = cycle->period;
}

/* Continues a stable cycle to its flip, and solves that. False once the cascade has ended. */
static bool continue_to_level(Level *level, Cascade *cascade, Cycle *cycle,
                              const CycleProblem *problem, double step) {
    const BranchEnd stop = natural_continue(cycle, problem, step);
    if (stop.ending == END_FLIP && level_from_flip(level, cascade, cycle, stop, problem))
        return true;
    const bool noisy = problem->family->measure_noise && cascade->levels.count >= MIN_LEVELS;
    end(cascade, stop.ending != END_FLIP ? stop.ending : noisy ? END_PRECISION : END_LOST, cycle);
    return false;
}

static bool next_level(Level *level, Cascade *cascade, const CycleProblem *problem) {
    const Level *last = cascade_last(cascade);
    if (level_from_scaling(level, cascade, problem)) {
        if (mpfr_cmp_d(level->cycle.parameter, problem->low) >= 0 &&
            mpfr_cmp_d(level->cycle.parameter, problem->high) <= 0)
            return true;
        end(cascade, END_RANGE, &level->cycle);
        return false;
    }
    /* Once a flow's levels have scaled for a while, only noise defeats the prediction. */
    if (problem->family->measure_noise && cascade->levels.count > MIN_LEVELS + 1 &&
        level_scales(cascade) && last->phase == last[-2].phase) {
        end(cascade, END_PRECISION, &last->cycle);
        return false;
    }
    /* Where the old multiplier has reached -1.2, the doubled cycle attracts most strongly. */
    double step = cascade->direction * 0.2 * fabs(last->cycle.flip_cofactor / last->slope);
    step = copysign(fmin(fabs(step), (problem->high - problem->low) / 4), step);
    const mpfr_prec_t bits = level_bits(cascade->accuracy, last->cycle.separation / 16,
                                        to_double(last->cycle.parameter), step);
    Cycle cycle = cycle_copy(problem->arena, &last->cycle, bits);
    step = natural_switch_branch(&cycle, problem, step, 2 * cycle.period, true);
    if (step != 0)
        return continue_to_level(level, cascade, &cycle, problem, step / 4);
    end(cascade, END_SUBCRITICAL, &cycle);
    return false;
}

static bool has_enough(const Cascade *cascade, const CascadeRequest *request,
                       const CycleProblem *problem) {
    Arena *arena = problem->arena;
    const long decimals = (long)request->decimals;
    if (cascade->levels.count >= request->levels ||
        2 * cascade_last(cascade)->cycle.period > request->longest_period)
        return true;
    return decimals > 0 &&
           estimate_decimal(arena, cascade_limits(cascade, problem->family, arena).delta, decimals)
                   .decimals == decimals;
}

static bool next_is_below_noise(const Cascade *cascade, const MapFamily *family) {
    const Level *last = cascade_last(cascade);
    const double shrink =
        cascade->levels.count > 2 ? last->cycle.separation / last[-1].cycle.separation : 1;
    return family->noise > MAX_NOISE * last->cycle.separation * shrink;
}

Cascade doublings_solve(const Cycle *start, double step, const CascadeRequest *request,
                        const CycleProblem *problem) {
    Cascade cascade = {.direction = copysign(1, step),
                       .accuracy = doublings_accuracy(request),
                       .ending = END_ENOUGH};
    Cycle cycle = cycle_copy(problem->arena, start, SAME_BITS);
    Level level;
    bool found = continue_to_level(&level, &cascade, &cycle, problem, step);
    /* Each later level differs from its own half, so this settles the periods of them all. */
    if (found && !cycle_has_least_period(&level.cycle, problem->family, problem->arena)) {
        end(&cascade, END_LOST, &level.cycle);
        return cascade;
    }
    for (; found; found = next_level(&level, &cascade, problem)) {
        level_finish(&level, &cascade, problem);
        PUSH(problem->arena, cascade.levels, level);
        problem->family->progress->done += ldexp(1, (int)cascade.levels.count - 1);
        const bool enough = has_enough(&cascade, request, problem);
        if (enough || next_is_below_noise(&cascade, problem->family)) {
            end(&cascade, enough ? END_ENOUGH : END_PRECISION, &level.cycle);
            break;
        }
    }
    return cascade;
}
