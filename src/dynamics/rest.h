/* Whether a flow has come to rest, and whether it will stay there. */
#pragma once

#include "dynamics/block.h"
#include "dynamics/stability.h"

typedef struct {
    Block *block;
    Row *point; /* where rest_locate ended */
    Row *scales, *slope;
    StabilitySolver solver;
    Mode *modes;
} Rest;

Rest rest_new(Arena *arena, Block *block);

/* How far a variable of this size may move and be still. */
double rest_still_distance(const Block *block, size_t variable, size_t lane, double size);

/* Whether the terms of each rule cancel, once the variables that have died away are put at 0, and
 * none of those is growing back. This tells rest from a slow drift at any scale of time. It needs
 * an adaptive solver. */
bool rest_is_balanced(const Rest *rest, size_t lane);

/* Marks the active lanes that have barely moved since block_watch. */
void rest_find_still(double *still, const Rest *rest);

/* Marks the active lanes that would barely move in `duration` at their present speed. */
void rest_find_slow(double *slow, const Rest *rest, double duration);

/* Newton's method for an equilibrium, from the present state. Clears the lanes where it fails. */
void rest_locate(double *mask, const Rest *rest);

/* For the lanes in `mask`, the largest real part of an eigenvalue at `point`. It is 0 where the
 * equilibrium is marginal, and NaN where it is not known. One of the above comes first. */
void rest_growth_rates(double *rates, const Rest *rest, Row *point, const double *mask);

/* All the modes at a lane's present state, until the next call; NULL if they are not known. */
const Mode *rest_modes(const Rest *rest, size_t lane);
