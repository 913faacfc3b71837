/* From the stable cycles of a scan to the cascade that they belong to. */

#include "feigenbaum/cascade/level.h"

#include <math.h>

enum { MAX_MAP_SEEDS = 24, MAX_FLOW_SEEDS = 6 };

static const double SEED_ACCURACY = 1e-9;
static const double STABILITY_MARGIN = 1e-9; /* an undamped cycle may round to just below 1 */

/* The parameter values over which a seed has been followed. */
typedef struct {
    double low, high;
} CoveredRange;

typedef struct {
    const CascadeRequest *request;
    CycleProblem problem;
    LIST(CoveredRange) covered;
} SeedSearch;

/* Goes back against the direction of `step`, through the doublings that the scan missed.
 * Returns false if the cycle did not grow from the starting period, but opens a window. */
static bool undo_doublings(Cycle *cycle, const SeedSearch *search, double step) {
    const CycleProblem *problem = &search->problem;
    Cycle back = cycle_copy(problem->arena, cycle, SAME_BITS);
    while (cycle->doubled) {
        const CycleEnding ending = natural_continue(&back, problem, -step).ending;
        if (ending != END_MERGE)
            return ending == END_RANGE;
        const size_t period = cycle->period / 2;
        const double way = precise_difference(back.parameter, cycle->parameter);
        for (size_t i = 0; i < back.size; i++)
            back.drift[i] = 0; /* it is unbounded where the two points meet */
        step =
            -natural_switch_branch(&back, problem, way, period, period > search->request->period);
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

static bool is_covered(const SeedSearch *search, double parameter) {
    for (size_t i = 0; i < search->covered.count; i++)
        if (parameter >= search->covered.items[i].low && parameter <= search->covered.items[i].high)
            return true;
    return false;
}

bool seed_solve(Cycle *cycle, const Seed *seed, MapFamily *family, Arena *arena) {
    cycle->period = seed->period;
    mpfr_set_d(cycle->parameter, seed->parameter, MPFR_RNDN);
    precise_from_doubles(cycle->points, seed->state, family->size);
    if (family->measure_noise)
        family->measure_noise(family, cycle->points, cycle->parameter, cycle->period);
    return cycle_solve(cycle, family, SEED_ACCURACY, arena) &&
           cycle_is_stable(cycle, STABILITY_MARGIN) && cycle_has_least_period(cycle, family, arena);
}

/* Returns false if the seed is no stable cycle after all. */
static bool try_seed(Cascade *best, SeedSearch *search, const Seed *seed) {
    const CycleProblem *problem = &search->problem;
    MapFamily *family = problem->family;
    const double first_step = (search->request->to - search->request->from) / 256;
    Cycle start = cycle_new(
        problem->arena, family->size,
        level_bits(doublings_accuracy(search->request), 0x1p-20, seed->parameter, first_step));
    start.doubled = seed->period > search->request->period;
    if (!seed_solve(&start, seed, family, problem->arena))
        return false;

    CoveredRange range = {seed->parameter, seed->parameter};
    const double done = family->progress->done;
    for (int side = 1; side >= -1 && !is_complete(best); side -= 2) {
        Cycle cycle = cycle_copy(problem->arena, &start, SAME_BITS);
        if (!undo_doublings(&cycle, search, side * first_step))
            continue;
        family->progress->done = done;
        const Cascade cascade =
            doublings_solve(&cycle, side * first_step, search->request, problem);
        range.low = fmin(range.low, cascade.end_parameter);
        range.high = fmax(range.high, cascade.end_parameter);
        if (is_better(&cascade, best) || is_complete(&cascade))
            *best = cascade;
    }
    PUSH(problem->arena, search->covered, range);
    return true;
}

Cascade cascade_find(MapFamily *family, const CascadeRequest *request, Arena *arena) {
    SeedSearch search = {.request = request,
                         .problem = {family, arena, fmin(request->from, request->to),
                                     fmax(request->from, request->to)}};
    Cascade best = {.ending = END_NO_CYCLE, .end_parameter = NAN};
    const size_t most = family->measure_noise ? MAX_FLOW_SEEDS : MAX_MAP_SEEDS;
    size_t longest = 0, tried = 0;
    for (size_t i = 0; i < request->seed_count; i++)
        longest = size_max(request->seeds[i].period, longest);
    for (size_t period = request->period; period <= longest; period *= 2) {
        for (size_t i = 0; i < request->seed_count && tried < most; i++) {
            const Seed *seed = &request->seeds[i];
            if (is_complete(&best) || seed->period != period ||
                is_covered(&search, seed->parameter))
                continue;
            tried += try_seed(&best, &search, seed);
        }
    }
    /* Where attractors coexist, a covered seed may lie on another than the one that was followed.
     */
    const size_t stride = request->seed_count / (most / 3) + 1;
    for (size_t i = stride / 2; i < request->seed_count && tried > 0; i += stride)
        if (!is_complete(&best) && best.levels.count < MIN_LEVELS)
            try_seed(&best, &search, &request->seeds[i]);
    return best;
}
