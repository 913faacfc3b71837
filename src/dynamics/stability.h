/* Linear stability of an equilibrium or a cycle. Every analysis takes its verdict from here.
 *
 * Each eigenvalue gets a margin of its own, by solving again with Jacobians that are as likely as
 * the first. That holds for repeated eigenvalues too, where first-order bounds fail. */
#pragma once

#include "numerics/graded_eigen.h"

typedef enum {
    STABILITY_UNSTABLE,
    STABILITY_STABLE,
    STABILITY_MARGINAL,  /* the leading eigenvalue is on the boundary, to within its error */
    STABILITY_UNDECIDED, /* there is no derivative here */
    STABILITY_COUNT
} Stability;
#define STABILITY_MEANINGS "unstable stable marginal undecided"

/* A round-off bound is multiplied by this before it is trusted, to cover the terms it omits. */
#define ROUND_OFF_SAFETY 16.0

typedef struct {
    double real, imaginary;
    double growth; /* the real part for a flow, and the modulus less 1 for a map */
    double margin; /* a growth no larger than this cannot be told from zero */
} Mode;

/* Before each call, the caller puts a Jacobian in `eigen.matrix`. */
typedef struct {
    bool is_map;
    Eigen eigen;
    Mode *perturbed;
    GradedEigen *graded;
    double *errors;
} StabilitySolver;

StabilitySolver stability_solver_new(Arena *arena, size_t size, bool is_map);

/* The modes by falling growth, each with its own error as its margin, for entries that are right to
 * round-off. If there are none to be had, they are NaN and it returns false. */
bool stability_modes(Mode *modes, const StabilitySolver *solver);

/* Widens each margin to twice the change that a perturbed Jacobian makes to that mode. */
bool stability_widen(Mode *modes, const StabilitySolver *solver);

/* Of one mode: by the sign of its growth, if that is clear of the margin. */
static inline Stability stability_of_growth(double growth, double margin) {
    return growth > margin    ? STABILITY_UNSTABLE
           : growth < -margin ? STABILITY_STABLE
                              : STABILITY_MARGINAL;
}

static inline Stability stability_of_multiplier(double modulus, double margin) {
    return stability_of_growth(modulus - 1, margin);
}

static inline bool mode_is_neutral(const Mode *mode) {
    return stability_of_growth(mode->growth, mode->margin) == STABILITY_MARGINAL;
}

/* The modes that grow beyond doubt. */
size_t stability_count_unstable(const Mode *modes, size_t count);

Stability stability_of_modes(const Mode *modes, size_t count);
