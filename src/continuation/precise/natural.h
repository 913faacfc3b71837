/* Natural-parameter continuation of a stable cycle, up to where it loses stability. */
#pragma once

#include "continuation/precise/cycle.h"

/* Why a cycle, or a cascade, was followed no further. The later ones are more informative. */
typedef enum {
    END_NO_CYCLE,     /* there was none to start from */
    END_RANGE,        /* the swept range ends */
    END_ABRUPT,       /* the cycle vanishes or turns unstable with no multiplier near 1 in size */
    END_FOLD,         /* a multiplier reaches +1, and no stable cycle takes over */
    END_MERGE,        /* the doubling is undone */
    END_BORDER,       /* the cycle grazes a switch, or collides with one */
    END_SUBCRITICAL,  /* a multiplier passes -1, but no stable doubled cycle appears */
    END_TORUS,        /* a complex pair of multipliers leaves the unit circle */
    END_LOST,         /* Newton's method failed on a doubling */
    END_FLIP,         /* a multiplier passes -1 */
    END_DISAGREEMENT, /* a more accurate integration finds fewer levels */
    END_PRECISION,    /* the next level would drown in the errors of integration */
    END_ENOUGH        /* the levels or digits that were asked for are reached */
} CycleEnding;

typedef struct {
    MapFamily *family;
    Arena *arena;
    double low, high; /* the range */
} CycleProblem;

typedef struct {
    CycleEnding ending;
    double step;  /* to an unstable cycle just beyond a flip */
    double slope; /* of the flip test over that step */
} BranchEnd;

/* A separation that drops by more in one step is that of the parent cycle, run through twice. */
enum { MAX_SEPARATION_DROP = 3 };

/* Moves a stable cycle in the direction of `step`, as far as it stays stable. Where another of
 * the same period takes over, as when a symmetry breaks, it switches to that branch. */
BranchEnd natural_continue(Cycle *cycle, const CycleProblem *problem, double step);

/* Replaces a cycle by the stable one of `period` that orbits settle on at most `step` further on.
 * Returns the step that it took, or 0 if there is no such cycle. */
double natural_switch_branch(Cycle *cycle, const CycleProblem *problem, double step, size_t period,
                             bool doubled);
