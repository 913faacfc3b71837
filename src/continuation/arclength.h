/* Pseudo-arclength continuation of a problem's roots, for its parameter from 0 to 1. */
#pragma once

#include "continuation/multistart.h"
#include "continuation/solution.h"

typedef struct {
    const Workspace *work; /* of its problem */
    SolutionList points;
    bool closed; /* its last point is its first */
} Branch;

typedef LIST(Branch) BranchList;

typedef struct {
    const Workspace *work;
    const Multistart *search; /* branches end where they leave its region */
    double max_parameter_step;
    double *reach; /* a variable this far from its origin is on its way to infinity */
    BranchList branches;
    SolutionList bifurcations; /* each once, however many branches pass through it */
    FoundRoots singular_seeds; /* which gave no direction to follow */
    size_t points;
    double expected_points; /* for the progress bar */
    bool cut_short;         /* by the limit on points */
    bool stalled;           /* a branch ended with no border to explain it */
} Continuation;

/* Adds the branch through a root, unless it is known. */
fg_status continuation_follow(Continuation *run, const double *seed, Diagnostic *diagnostic);

/* Whether a singular seed lies on none of the branches. */
bool continuation_misses_seed(const Continuation *run);

/* Whether a bifurcation point is among the known ones. */
bool continuation_has_met(const Continuation *run, const Solution *point);

/* Branch switching: adds roots on the other branches through a branch point. */
void continuation_switch(FoundRoots *seeds, const Continuation *run, const Solution *point);
