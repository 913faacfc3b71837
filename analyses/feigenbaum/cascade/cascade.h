/* The period doublings of a family of maps, from a stable cycle on. `search` picks the cycle,
 * `doublings` goes down the levels, `level` solves each, and `limits` extrapolates them. */
#pragma once

#include "continuation/precise/natural.h"

/* A stable cycle that the scan of the range came upon. */
typedef struct {
    double parameter;
    size_t period;
    const double *state;
} Seed;

typedef struct {
    double from, to;       /* the range; cascades that run this way are preferred */
    size_t period;         /* of the cycle that the cascade starts from */
    size_t levels;         /* the most doublings to solve */
    size_t longest_period; /* of a cycle to solve */
    size_t decimals;       /* of delta, after which to stop; 0 to solve all the levels */
    const Seed *seeds;     /* in the order of the range */
    size_t seed_count;
} CascadeRequest;

typedef struct {
    Cycle cycle;      /* with a multiplier of -1; the point at the critical value (the tip) first */
    double slope;     /* of the flip test by the parameter */
    double tolerance; /* to which the parameter was solved */
    size_t phase;     /* the steps by which the point has been moved on from the first tip */
    mpfr_ptr spacing; /* for each variable, between the two points nearest to the fold */
} Level;

typedef struct {
    LIST(Level) levels;
    double direction; /* 1 or -1 */
    double accuracy;  /* of each level, over its distance from the one before */
    CycleEnding ending;
    double end_parameter;
    size_t end_period;
} Cascade;

enum { MIN_LEVELS = 5 }; /* from which anything is extrapolated */

/* Whether the doublings were still going on where the search stopped. */
static inline bool cascade_is_unbroken(const Cascade *cascade) {
    return cascade->ending == END_ENOUGH || cascade->ending == END_PRECISION ||
           cascade->ending == END_RANGE;
}

/* From level k - 1 to level k. */
static inline double cascade_gap(const Cascade *cascade, size_t k) {
    return precise_difference(cascade->levels.items[k].cycle.parameter,
                              cascade->levels.items[k - 1].cycle.parameter);
}

static inline double cascade_ratio(const Cascade *cascade, size_t k) {
    return cascade_gap(cascade, k - 1) / cascade_gap(cascade, k);
}

static inline const Level *cascade_last(const Cascade *cascade) {
    return &cascade->levels.items[cascade->levels.count - 1];
}

/* To which the levels are solved, over their distance from each other. */
double doublings_accuracy(const CascadeRequest *request);

/* The doublings that follow a stable cycle in the direction of `step`. */
Cascade doublings_solve(const Cycle *start, double step, const CascadeRequest *request,
                        const CycleProblem *problem);

/* Tries the seeds until one leads to a cascade. Otherwise gives the attempt that went furthest. */
Cascade cascade_find(MapFamily *family, const CascadeRequest *request, Arena *arena);

/* Solves a seed. Returns false unless it is a stable cycle that has its period as the least. */
bool seed_solve(Cycle *cycle, const Seed *seed, MapFamily *family, Arena *arena);
