/* Variables that change only at resets: flags, counters and records of the last event. */
#pragma once

#include "model/model.h"

/* Sets each variable's `is_discrete` and `is_passive`. */
void discrete_classify(Model *model);

/* What the motion depends on: the rules, and the resets' conditions and assignments, but for those
 * that only set a passive variable or the initial state. */
Formula discrete_dynamics(Arena *arena, const Model *model);

/* The variables that are not discrete, and so have an exponent; at least 1. */
size_t continuous_count(const Model *model);
