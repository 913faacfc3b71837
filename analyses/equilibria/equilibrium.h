/* An equilibrium or a cycle, with its eigenvalues and what they say. */
#pragma once

#include "dynamics/stability.h"
#include "equilibria/newton.h"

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

/* A number in [0, 1) that depends on nothing but its two arguments. */
double scatter(uint64_t stream, uint64_t index);
