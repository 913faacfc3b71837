/* From the stable cycles of a scan to the cascade that they belong to. */
#include "feigenbaum/level.h"

#include <math.h>

enum { MAX_MAP_SEEDS = 24, MAX_FLOW_SEEDS = 6 };

static const double SEED_ACCURACY = 1e-9;
static const double ATTRACTING = 1 - 1e-9; /* an undamped cycle may round to just below 1 */

/* The parameter values over which a seed has been followed. */
typedef struct {
    double low, high;
} Stretch;

typedef struct {
    const Goal *goal;
    Walker walker;
    LIST(Stretch) covered;
} Search;

/* Goes back against the direction of `step`, through the doublings that the scan missed.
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
    return cycle_solve(cycle, family, SEED_ACCURACY, arena) && cycle->radius < ATTRACTING &&
           cycle_has_least_period(cycle, family, arena);
}

/* Returns false if the seed is no stable cycle after all. */
static bool try_seed(Cascade *best, Search *search, const Seed *seed) {
    const Walker *walker = &search->walker;
    MapFamily *family = walker->family;
    const double first_step = (search->goal->to - search->goal->from) / 256;
    Cycle start =
        cycle_new(walker->arena, family->size,
                  level_bits(goal_accuracy(search->goal), 0x1p-20, seed->parameter, first_step));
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
        const Cascade cascade = cascade_descend(&cycle, side * first_step, search->goal, walker);
        stretch.low = fmin(stretch.low, cascade.end_parameter);
        stretch.high = fmax(stretch.high, cascade.end_parameter);
        if (is_better(&cascade, best) || is_complete(&cascade))
            *best = cascade;
    }
    PUSH(walker->arena, search->covered, stretch);
    return true;
}

Cascade cascade_find(MapFamily *family, const Goal *goal, Arena *arena) {
    Search search = {
        .goal = goal,
        .walker = {family, arena, fmin(goal->from, goal->to), fmax(goal->from, goal->to)}};
    Cascade best = {.ending = END_NO_CYCLE, .end_parameter = NAN};
    const size_t most = family->measure_noise ? MAX_FLOW_SEEDS : MAX_MAP_SEEDS;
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
    /* Where attractors coexist, a covered seed may lie on another than the one that
     * was followed. */
    const size_t stride = goal->seed_count / (most / 3) + 1;
    for (size_t i = stride / 2; i < goal->seed_count && tried > 0; i += stride)
        if (!is_complete(&best) && best.levels.count < MIN_LEVELS)
            try_seed(&best, &search, &goal->seeds[i]);
    return best;
}
