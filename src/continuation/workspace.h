/* A problem with its solvers and scratch memory, for one thread. Results go in its arena. */
#pragma once

#include "dynamics/stability.h"
#include "numerics/newton.h"

enum { ROOT_SHIFTS = 2 }; /* directions in which a root is moved, to find its margins */

typedef struct {
    Arena *arena;
    Problem *problem;
    Newton newton;
    StabilitySolver stability;
    double *probe, *chord, *image;          /* vectors that any call may overwrite */
    double *shifts, *slopes, *slope_errors; /* matrices, for solution_classify */
    double *sides;                          /* of the problem's borders, for two points */
} Workspace;

Workspace *workspace_new(Arena *arena, Problem *problem);

/* Newton's method from a point near a root. */
static inline bool workspace_correct(const Workspace *work, double *u, Constraint constraint) {
    return newton_solve(&work->newton, u, constraint, NEWTON_FROM_NEARBY);
}
