/* Newton's method on a cycle of a map, in MPFR. */
#pragma once

#include "continuation/precise/family.h"
#include "dynamics/stability.h"

#include <complex.h>

/* Distances between states are the largest difference in any variable, over its scale. */
typedef struct {
    size_t size, period;
    bool doubled; /* it grew from a cycle of half the period */
    mpfr_ptr parameter;
    mpfr_ptr points;   /* one point, then the point half a period on if the cycle is doubled */
    double *drift;     /* the derivative of both points by the parameter, as far as it is known */
    double separation; /* between the two points; 1 if the cycle is not doubled */
    bool tip_is_second;
    double complex multiplier; /* the largest */
    double radius;             /* its modulus */
    double trace;              /* of the monodromy matrix M */
    double stretch;            /* its largest entry, in scaled variables */
    double flip_test;          /* det(M + I), which changes sign where a multiplier passes -1 */
    double flip_cofactor;      /* the same product, without the largest multiplier's factor */
} Cycle;

/* A cycle that is still to be solved. */
Cycle cycle_new(Arena *arena, size_t size, mpfr_prec_t bits);

enum { SAME_BITS = 0 };
Cycle cycle_copy(Arena *arena, const Cycle *from, mpfr_prec_t bits);
void cycle_assign(Cycle *to, const Cycle *from);

/* Moves the parameter by `step`, and the point along with it as the drift predicts. */
void cycle_shift(Cycle *cycle, double step);

/* Sets the drift from the same cycle at another parameter value. */
void cycle_measure_drift(Cycle *cycle, const Cycle *other, const MapFamily *family);

/* Solves the cycle at its parameter to `accuracy` times its separation, or to the noise. */
bool cycle_solve(Cycle *cycle, MapFamily *family, double accuracy, Arena *arena);

/* Whether a solved cycle stays clear of its point at every divisor of its period. */
bool cycle_has_least_period(const Cycle *cycle, MapFamily *family, Arena *arena);

/* What rounding or integration leaves unknown of a state, over its scale. */
double cycle_noise(const Cycle *cycle, const MapFamily *family);

/* Puts first the point on the side of the critical value, where the attractor is folded to a tip.
 * Before the fold, an error across the attractor grows by a further factor alpha at each level. */
void cycle_turn_to_tip(Cycle *cycle);

static inline bool cycle_is_stable(const Cycle *cycle, double margin) {
    return stability_of_multiplier(cycle->radius, margin) == STABILITY_STABLE;
}

/* family_subtract, as a double. */
double state_difference(const MapFamily *family, size_t variable, mpfr_srcptr a, mpfr_srcptr b);
