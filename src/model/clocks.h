/* Variables that only tell the time, as in s' = omega or n(t+1) = n + 1. */
#pragma once

#include "model/multiples.h"

/* For each variable that is a clock which the motion reads, its value in terms of the time since
 * `start`; NO_NODE for the others. NULL if there is none. */
Node *clocks_find(Arena *arena, const Model *model, const ParameterSpace *space, double start);

/* The same system without those variables, written with the time. Expressions in options may still
 * name them. A clock's initial value that is swept becomes a parameter, and the grid follows. */
Model *clocks_replace(Arena *arena, const Model *model, const Node *values, Grid *grid);
