/* A block's angles. A map reduces them inside its step (model/turns.h), and a flow between steps.
 */
#pragma once

#include "dynamics/block.h"

/* Takes whole turns off a flow's angles after a long spin, in the active lanes that have not
 * reached `until`, which may be NULL. The watched extent moves with them. */
void angles_reduce(Block *block, Integrator *integrator, const double *until);

/* A variable's value with the turns put back that the lane has lost so far. */
double angles_unreduced(const Block *block, size_t variable, size_t lane, double value);

/* block_wrap, unless the variable is an inferred angle that has only swung about near its start. */
double angles_shown(const Block *block, size_t variable, size_t lane, double value);
