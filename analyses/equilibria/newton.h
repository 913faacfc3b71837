/* Newton's method on a field, and telling its roots apart. */
#pragma once

#include "equilibria/linear.h"

typedef struct {
    Field *field;
    Linear *linear;
    double *step, *trial, *next_step, *probe, *chord, *image;
} Newton;

enum { NEWTON_FROM_NEARBY = 30, NEWTON_FROM_AFAR = 200 }; /* iterations */

Newton *newton_new(Arena *arena, Field *field);

/* Moves u to where the residual is zero to within its round-off, or returns false. */
bool newton_solve(Newton *newton, double *u, Constraint constraint, int max_iterations);

/* Whether two roots at one parameter value are the same: only round-off lies between them. */
bool roots_coincide(Newton *newton, const double *a, const double *b);

/* Whether a root of f^P(x) = x is a cycle of a shorter period. */
bool root_repeats_early(Newton *newton, const double *u);

/* Sets to zero the variables that cannot be told from it. */
void root_tidy(Newton *newton, double *u);
