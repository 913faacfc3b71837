/* The round-off that a step leaves in each variable, by running error analysis of its rule. */
#pragma once

#include "solver/tolerance.h"

/* Marks the lanes of `due` in which a variable has fallen towards the noise that was last found. */
void noise_mark_stale(double *stale, const Tolerances *tolerances, const double *due);

/* Sets each variable's noise, terms and rate in the lanes of `due`, for steps of about `step`. */
void noise_review(const Tolerances *tolerances, const double *due, const double *step);

/* Fills `terms`, at the plan's stage rows. */
void noise_find_terms(const Tolerances *tolerances);

/* A size that is far enough above a variable's round-off to be measured against. */
static inline double noise_clear_size(const VariableTolerance *own, size_t lane) {
    return 1e9 * own->noise[lane];
}
