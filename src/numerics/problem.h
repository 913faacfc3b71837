/* A nonlinear problem G(u) = 0: n equations in n + 1 unknowns, and the metric on the unknowns.
 *
 * A point u holds n variables and then a parameter, whose unit is 1. Matrices have n + 1 columns
 * and are stored by rows. A problem with more data makes this record its first member. */
#pragma once

#include "base/arena.h"

/* Each includes those before it. */
typedef enum { PROBLEM_RESIDUAL, PROBLEM_SLOPES, PROBLEM_ERRORS } ProblemParts;

/* Distances from a variable's origin at which roots are to be expected. */
typedef struct {
    double least, usual, greatest;
} RootSizes;

typedef struct Problem Problem;
struct Problem {
    size_t n;
    void (*evaluate)(Problem *problem, const double *u, ProblemParts parts);
    void (*advance)(Problem *problem, double *u); /* one step of the map, if `is_map` */
    bool is_map;   /* G = F(u) - x, where F is `period` steps of a map; if not, G = F */
    size_t period; /* `advance` takes a root round a cycle of this many roots */
    bool is_piecewise;
    /* Surfaces at which G may not be smooth, but for the first `thresholds`, which are only to be
     * marked. A side is a whole number, or NaN within `margin` units of the surface. */
    size_t borders, thresholds;
    void (*find_sides)(Problem *problem, const double *u, double margin, double *sides);
    double *guess; /* where a search starts */
    RootSizes *sizes;
    double *origins;             /* 0, but for a variable that stays near a far value */
    double *scales;              /* a distance from the origin that counts as small */
    double *turns, *turn_starts; /* an angle's period, or 0, and where its usual range starts */
    double operations;           /* counted so far, by which searches are limited */

    /* What `evaluate` fills in. The errors are bounds on the round-off. */
    double *residual, *residual_errors;
    double *slopes, *slope_errors; /* dF/du */
    bool lost_a_term;              /* round-off has swallowed a term that is surely not zero */
};

/* With sizes and scales of 1, and no angles. The caller adds the functions. */
Problem problem_new(Arena *arena, size_t n);

/* Returns false if the residual is not finite. */
bool problem_evaluate(Problem *problem, const double *u, ProblemParts parts);

/* Whether the residual at u is zero to within its round-off. */
bool problem_is_root(Problem *problem, const double *u);

/* dG_i / du_j at the last point evaluated. */
static inline double problem_jacobian(const Problem *problem, size_t i, size_t j) {
    return problem->slopes[i * (problem->n + 1) + j] - (problem->is_map && i == j);
}

/* The unit in which changes of u_j are measured near u: its distance from its origin or from 0,
 * whichever is nearer, but at least its scale. */
double problem_unit(const Problem *problem, const double *u, size_t j);

/* The relative round-off of the variables in their units: epsilon, or more if an origin is far. */
double problem_precision(const Problem *problem, const double *u);

/* The round-off in a value of variable j. */
double problem_roundoff(const Problem *problem, double value, size_t j);

/* a_j - b_j, the short way round for an angle. */
double problem_difference(const Problem *problem, const double *a, const double *b, size_t j);

/* In the units near a. */
double problem_distance(const Problem *problem, const double *a, const double *b);

/* The inner product of two changes, in the units near u. */
double problem_dot(const Problem *problem, const double *u, const double *a, const double *b);

/* out = b - a, out = a + share (b - a), and out = u + length * direction. */
void problem_chord(double *out, const Problem *problem, const double *a, const double *b);
void problem_interpolate(double *out, const Problem *problem, const double *a, const double *b,
                         double share);
void problem_move(double *out, const Problem *problem, const double *u, double length,
                  const double *direction);

/* Brings the angles into their usual range. */
void problem_wrap(const Problem *problem, double *u);

/* These return the copy. */
double *problem_copy(double *out, const Problem *problem, const double *u);
double *problem_clone(Arena *arena, const Problem *problem, const double *u);
