/* What a lone point's orbit does after its exponents are measured. Those alone cannot tell chaos
 * from running away, nor a cycle from a drift. */
#pragma once

#include "dynamics/averages.h"
#include "solver/interpolant.h"

/* The values are stored in result files. */
typedef enum {
    BEHAVIOUR_UNKNOWN,
    BEHAVIOUR_RUNNING_AWAY, /* it escapes, or widens about as fast as its tangent grows */
    BEHAVIOUR_DRIFTING,     /* it covers another range in each span */
    BEHAVIOUR_SETTLING,     /* and a narrower one */
    BEHAVIOUR_RECURRENT,    /* it covers the same range again */
    BEHAVIOUR_REGULAR,      /* and its averages agree as they never do in chaos */
    BEHAVIOUR_STILL,        /* it has all but stopped */
    BEHAVIOUR_COUNT
} Behaviour;
#define BEHAVIOUR_MEANINGS "unknown running_away drifting settling recurrent regular still"

typedef struct {
    Block *block;
    BlockTrial *trial;
    OrbitSeries *series;
    Averages averages;
    Row *states;
    double *low, *high;      /* of each variable, in the span before */
    Interpolant interpolant; /* if the solver is adaptive */
} BehaviourCheck;

BehaviourCheck behaviour_check_new(Arena *arena, Block *block);

/* Of the first lane, whose largest exponent was measured over `duration`. Leaves the block as it
 * found it. */
Behaviour behaviour_find(const BehaviourCheck *check, double exponent, double duration);
