/* Following a stable cycle along the parameter until something happens to it. */
#pragma once

#include "feigenbaum/cycle.h"

/* Why a cycle, or a cascade, was followed no further. The later, the more it tells. */
typedef enum {
    END_NO_CYCLE,     /* there was none to start from */
    END_RANGE,        /* the swept range ends */
    END_ABRUPT,       /* the cycle vanishes or turns unstable with no multiplier near 1 in size */
    END_FOLD,         /* a multiplier reaches +1, and no stable cycle takes over */
    END_MERGE,        /* the doubling is undone */
    END_SUBCRITICAL,  /* a multiplier passes -1, but no stable doubled cycle appears */
    END_TORUS,        /* a complex pair of multipliers leaves the unit circle */
    END_LOST,         /* Newton's method failed on a doubling */
    END_FLIP,         /* a multiplier passes -1 */
    END_DISAGREEMENT, /* a more accurate integration finds fewer levels */
    END_PRECISION,    /* the next level would drown in the errors of integration */
    END_ENOUGH        /* the levels or digits that were asked for are reached */
} Ending;

typedef struct {
    MapFamily *family;
    Arena *arena;
    double low, high; /* the range */
} Walker;

typedef struct {
    Ending ending;
    double step;  /* to an unstable cycle just beyond a flip */
    double slope; /* of the flip test over that step */
} Walk;

/* Moves a stable cycle in the direction of `step`, as far as it stays stable. Where it hands over
 * to another of the same period, as when a symmetry breaks, the walk goes on with that one. */
Walk walk_while_stable(Cycle *cycle, const Walker *walker, double step);

/* Replaces a cycle by the stable one of `period` that orbits settle on at most `step` further on.
 * Returns the step that it took, or 0 if there is no such cycle. */
double walk_onto_branch(Cycle *cycle, const Walker *walker, double step, size_t period,
                        bool doubled);
