#include "feigenbaum/cascade.h"

#include "feigenbaum/level.h"

#include <math.h>

enum { MOST_MAP_SEEDS = 24, MOST_FLOW_SEEDS = 6 };

/* A level is not attempted if the noise would exceed this share of its separation. */
static const double MOST_NOISE = 1e-3;

static const double SEED_ACCURACY = 1e-9;

/* The parameter values over which a cycle of some period has been followed. */
typedef struct {
    double low, high;
} Stretch;

typedef struct {
    const Goal *goal;
    Walker walker;
    double accuracy;
    LIST(Stretch) covered;
} Search;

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
    const bool noisy = walker->family->measure_noise && cascade->levels.count >= LEAST_LEVELS;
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

static bool has_enough(const Cascade *cascade, const Search *search) {
    const long decimals = (long)search->goal->decimals;
    if (cascade->levels.count >= search->goal->levels)
        return true;
    Arena *arena = search->walker.arena;
    return decimals > 0 &&
           estimate_decimal(arena, cascade_delta(cascade, arena), decimals).decimals == decimals;
}

static bool next_would_drown(const Cascade *cascade, const MapFamily *family) {
    const Level *last = cascade_last(cascade);
    const double shrink =
        cascade->levels.count > 2 ? last->cycle.separation / last[-1].cycle.separation : 1;
    return family->noise > MOST_NOISE * last->cycle.separation * shrink;
}

static Cascade descend(const Search *search, const Cycle *start, double step) {
    const Walker *walker = &search->walker;
    Workforce *workforce = walker->family->workforce;
    Cascade cascade = {
        .direction = copysign(1, step), .accuracy = search->accuracy, .ending = END_ENOUGH};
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
        const bool enough = has_enough(&cascade, search);
        if (enough || next_would_drown(&cascade, walker->family)) {
            end(&cascade, enough ? END_ENOUGH : END_PRECISION, &level.cycle);
            break;
        }
    }
    return cascade;
}

/* Goes back against the direction of `step`, through the doublings that the survey missed.
 * Returns false if the cycle did not grow from the starting period, but opens a window. */
static bool climb(Cycle *cycle, const Search *search, double step) {
    const Walker *walker = &search->walker;
    Cycle back = cycle_copy(walker->arena, cycle, mpfr_get_prec(cycle->points));
    while (cycle->doubled) {
        const Ending ending = walk_while_stable(&back, walker, -step).ending;
        if (ending != END_MERGE)
            return ending == END_RANGE;
        const size_t period = cycle->period / 2;
        const double way = parameter_difference(back.parameter, cycle->parameter);
        for (size_t i = 0; i < back.size; i++)
            back.drift[i] = 0; /* it is unbounded where the two points meet */
        step = -walk_onto_branch(&back, walker, way, period, period > search->goal->period);
        if (step == 0)
            return false;
        cycle_assign(cycle, &back);
    }
    return true;
}

static bool is_better(const Cascade *a, const Cascade *b) {
    if (a->levels.count != b->levels.count)
        return a->levels.count > b->levels.count;
    return a->ending > b->ending;
}

static bool is_complete(const Cascade *cascade) {
    return cascade->ending == END_ENOUGH || cascade->ending == END_PRECISION;
}

static bool is_covered(const Search *search, double parameter) {
    for (size_t i = 0; i < search->covered.count; i++)
        if (parameter >= search->covered.items[i].low && parameter <= search->covered.items[i].high)
            return true;
    return false;
}

bool seed_solve(Cycle *cycle, const Seed *seed, MapFamily *family, Arena *arena) {
    cycle->period = seed->period;
    mpfr_set_d(cycle->parameter, seed->parameter, MPFR_RNDN);
    for (size_t i = 0; i < family->size; i++)
        mpfr_set_d(cycle->points + i, seed->state[i], MPFR_RNDN);
    if (family->measure_noise)
        family->measure_noise(family, cycle->points, cycle->parameter, cycle->period);
    return cycle_solve(cycle, family, SEED_ACCURACY, arena) && cycle_is_stable(cycle) &&
           cycle_has_least_period(cycle, family, arena);
}

/* Returns false if the seed is no stable cycle after all. */
static bool try_seed(Cascade *best, Search *search, const Seed *seed) {
    const Walker *walker = &search->walker;
    MapFamily *family = walker->family;
    const double first_step = (search->goal->to - search->goal->from) / 256;
    Cycle start = cycle_new(walker->arena, family->size,
                            level_bits(search->accuracy, 0x1p-20, seed->parameter, first_step));
    start.doubled = seed->period > search->goal->period;
    if (!seed_solve(&start, seed, family, walker->arena))
        return false;

    Stretch stretch = {seed->parameter, seed->parameter};
    const double done = family->workforce->done;
    for (int side = 1; side >= -1 && !is_complete(best); side -= 2) {
        Cycle cycle = cycle_copy(walker->arena, &start, mpfr_get_prec(start.points));
        if (!climb(&cycle, search, side * first_step))
            continue;
        family->workforce->done = done;
        const Cascade cascade = descend(search, &cycle, side * first_step);
        stretch.low = fmin(stretch.low, cascade.end_parameter);
        stretch.high = fmax(stretch.high, cascade.end_parameter);
        if (is_better(&cascade, best) || is_complete(&cascade))
            *best = cascade;
    }
    PUSH(walker->arena, search->covered, stretch);
    return true;
}

/* Extrapolating n levels gives up to n^2 / 14 digits, and the levels need several more. */
static double accuracy_for(const Goal *goal) {
    const int for_levels = (int)(goal->levels * goal->levels / 4);
    const int for_decimals = goal->decimals ? 4 * (int)goal->decimals + 16 : for_levels;
    return ldexp(1, -26 - (for_levels < for_decimals ? for_levels : for_decimals));
}

Cascade cascade_find(MapFamily *family, const Goal *goal, Arena *arena) {
    Search search = {
        .goal = goal,
        .walker = {family, arena, fmin(goal->from, goal->to), fmax(goal->from, goal->to)},
        .accuracy = accuracy_for(goal)};
    Cascade best = {.ending = END_NO_CYCLE, .end_parameter = NAN};
    const size_t most = family->measure_noise ? MOST_FLOW_SEEDS : MOST_MAP_SEEDS;
    size_t longest = 0, tried = 0;
    for (size_t i = 0; i < goal->seed_count; i++)
        longest = goal->seeds[i].period > longest ? goal->seeds[i].period : longest;
    for (size_t period = goal->period; period <= longest; period *= 2) {
        for (size_t i = 0; i < goal->seed_count && tried < most; i++) {
            const Seed *seed = &goal->seeds[i];
            if (is_complete(&best) || seed->period != period ||
                is_covered(&search, seed->parameter))
                continue;
            tried += try_seed(&best, &search, seed);
        }
    }
    return best;
}
