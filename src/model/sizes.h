/* The sizes of a model's variables, read from its equations by nondimensionalisation.
 *
 * Terms that are added should be of one size, and a function's argument of size 1. In logarithms
 * these balances are linear in the sizes, and a robust least-squares fit solves them. So the result
 * follows any change of units. It is a guide for searches, good to an order of magnitude or so. */
#pragma once

#include "model/model.h"

typedef struct {
    double origin;          /* 0, unless the equations read only differences from a far value */
    double size;            /* of the distance from the origin; a power of ten */
    double least, greatest; /* the sizes at which other terms would balance */
} VariableSize;

/* One for each variable. `inputs` gives the parameters and the initial values. The latter settle
 * only what the equations leave open. */
VariableSize *model_sizes(Arena *arena, const Model *model, const double *inputs);
