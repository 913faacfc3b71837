/* An equilibrium or a cycle, with its eigenvalues and what they say. */
#pragma once

#include "equilibria/newton.h"
#include "numerics/eigen.h"

typedef enum {
    STABILITY_UNSTABLE,
    STABILITY_STABLE,
    STABILITY_MARGINAL,  /* the leading eigenvalue is on the boundary, to within its error */
    STABILITY_UNDECIDED, /* the rule has no derivative here */
    STABILITY_COUNT
} Stability;
#define STABILITY_MEANINGS "unstable stable marginal undecided"

typedef enum {
    SPECIAL_FOLD,
    SPECIAL_BRANCH,
    SPECIAL_FLIP,
    SPECIAL_NEIMARK_SACKER,
    SPECIAL_HOPF,
    SPECIAL_BORDER, /* the rule has a corner, a jump or an end */
    SPECIAL_NONE
} SpecialKind;
#define SPECIAL_MEANINGS "fold branch flip neimark_sacker hopf border"

typedef struct {
    double real, imaginary;
    double growth; /* the real part for a flow, and the modulus less 1 for a map */
    double margin; /* a growth no larger than this cannot be told from zero */
} Mode;

typedef struct {
    double *u;
    double *tangent; /* of its branch, or of its curve of equilibria; NULL if it has neither */
    Mode *modes;     /* by falling growth */
    size_t unstable; /* modes that grow beyond doubt */
    size_t freedom;  /* the dimension of the continuum of equilibria that it lies in */
    Stability stability;
    SpecialKind special;
} Equilibrium;

typedef LIST(Equilibrium) EquilibriumList;

typedef struct {
    Arena *arena;
    Field *field;
    Newton *newton;
    Eigen eigen;
    Mode *probed;
    double *shift, *probe, *wanted, *slopes, *slope_errors;
} Examiner;

Examiner *examiner_new(Arena *arena, Field *field);

/* Copies a root, and judges its stability. */
Equilibrium equilibrium_examine(Examiner *examiner, const double *u);

static inline bool mode_is_neutral(const Mode *mode) {
    return !(mode->growth > mode->margin || mode->growth < -mode->margin);
}

/* A number in [0, 1) that depends on nothing but its two arguments. */
double scatter(uint64_t stream, uint64_t index);
