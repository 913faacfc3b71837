/* A root of a problem, with its eigenvalues and its stability. */
#pragma once

#include "continuation/workspace.h"

typedef enum {
    BIFURCATION_FOLD,
    BIFURCATION_BRANCH,
    BIFURCATION_FLIP,
    BIFURCATION_NEIMARK_SACKER,
    BIFURCATION_HOPF,
    BIFURCATION_BORDER, /* the rule has a corner, a jump or an end */
    BIFURCATION_NONE
} BifurcationKind;
#define BIFURCATION_MEANINGS "fold branch flip neimark_sacker hopf border"

typedef struct {
    double *u;
    double *tangent;  /* of its branch, or NULL */
    Mode *modes;      /* by falling growth */
    size_t unstable;  /* modes that grow beyond doubt */
    size_t dimension; /* of the continuum of roots that it lies in */
    Stability stability;
    BifurcationKind kind;
    double uncertainty; /* of a bifurcation's position along the branch, from its mode's margin */
} Solution;

typedef LIST(Solution) SolutionList;

/* Copies a root, and judges its stability. */
Solution solution_classify(const Workspace *work, const double *u);
