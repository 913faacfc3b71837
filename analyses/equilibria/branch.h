/* Following branches of equilibria along the sweep, by pseudo-arclength continuation. */
#pragma once

#include "equilibria/search.h"

typedef struct {
    size_t period;
    EquilibriumList points;
    bool closed; /* its last point is its first */
} Branch;

typedef LIST(Branch) BranchList;

typedef struct {
    Examiner *examiner;
    Search *search;
    double longest_step; /* as a share of the sweep */
    double *reach;       /* a variable beyond this is on its way to infinity */
    BranchList branches;
    EquilibriumList specials; /* each once, however many branches pass through it */
    size_t points;
    double done;    /* of the progress bar */
    bool cut_short; /* by the limit on points */
} Tracer;

/* Adds the branch through a root, unless it is known. */
fg_status branch_follow(Tracer *tracer, const double *seed, Diagnostic *diagnostic);

/* Adds roots on the other branches through a branch point. */
void branch_switch(SolutionList *seeds, Tracer *tracer, const Equilibrium *point);
