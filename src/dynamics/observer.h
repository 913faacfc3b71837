/* Evaluates expressions of a model for one lane at a time, at any time and state. */
#pragma once

#include "dynamics/block.h"

typedef struct {
    const Formula *formula;
    const Block *block;
    double *inputs, *scratch, *values;
} Observer;

Observer observer_new(Arena *arena, const Block *block, const Formula *formula);

/* The formula's roots. If it reads model_interval_slot, the state is followed by that value.
 * Counts of turns are the block's present ones. The roots are valid until the next call. */
const double *observer_evaluate(const Observer *observer, size_t lane, double time,
                                const double *state);
