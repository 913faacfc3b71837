/* How well a Taylor series at one point stands for the rules along a step, by their form alone. */
#pragma once

#include "solver/scheme.h"

typedef enum {
    RULES_POLYNOMIAL, /* of low degree, in the time, the state and their sines */
    RULES_ANALYTIC,
    RULES_SINGULAR /* with a flat stretch, or a branch point that the orbit may well touch */
} Smoothness;

/* `rules` are those of the state alone. */
Smoothness smoothness_of(Arena *arena, const Formula *rules, const Scheme *scheme);
