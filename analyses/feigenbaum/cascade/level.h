/* Solving the next doubling of a cascade. */
#pragma once

#include "feigenbaum/cascade/cascade.h"

/* The precision for a cycle of this separation, at this distance from the level before. */
mpfr_prec_t level_bits(double accuracy, double separation, double parameter, double gap);

/* From a cycle that was continued up to its flip. */
bool level_from_flip(Level *level, const Cascade *cascade, const Cycle *cycle, BranchEnd stop,
                     const CycleProblem *problem);

/* Whether the last two ratios are alike. */
bool level_scales(const Cascade *cascade);

/* From the scaling of the levels before, if they have begun to scale. */
bool level_from_scaling(Level *level, const Cascade *cascade, const CycleProblem *problem);

/* Readies a solved level to be added to the cascade: sets its phase and its spacing. */
void level_finish(Level *level, const Cascade *cascade, const CycleProblem *problem);
