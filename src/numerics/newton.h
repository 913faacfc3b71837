/* Damped Newton's method. It has no tolerance: it ends when the residual is round-off. */
#pragma once

#include "numerics/bordered.h"

typedef struct {
    Problem *problem;
    Bordered *bordered;
    double *step, *trial, *next_step;
} Newton;

enum { NEWTON_FROM_NEARBY = 30, NEWTON_FROM_AFAR = 200 }; /* iterations */

Newton newton_new(Arena *arena, Problem *problem);

/* Moves u to a root, or returns false. */
bool newton_solve(const Newton *newton, double *u, Constraint constraint, int max_iterations);
