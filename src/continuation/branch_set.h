/* All the roots that are found of a problem: at one parameter value, or as branches along it. */
#pragma once

#include "continuation/arclength.h"

/* Why the set may be incomplete. */
typedef enum {
    INCOMPLETE_RARE_ROOTS, /* some were reached from one start only */
    INCOMPLETE_CONTINUUM,  /* roots that are not isolated are sampled, and not followed */
    INCOMPLETE_TOO_MANY_BRANCHES,
    INCOMPLETE_ENDLESS,
    INCOMPLETE_TOO_MANY_ROOTS,
    INCOMPLETE_PLATEAUS,
    INCOMPLETE_STALLED,
    INCOMPLETE_SINGULAR /* no branch could be started from some roots */
} Incompleteness;

typedef struct {
    Arena *arena;
    const Reporter *reporter;
    VariableRange *region; /* the ranges that are not given are filled in */
    size_t sweep_points;   /* sets the longest step; 0 if the parameter is not swept */
    size_t prior;          /* how many of the first branches a later problem must not repeat */

    const Workspace *work; /* of the last problem */
    BranchList branches;   /* without a sweep, each has one point */
    size_t starts;
    LIST(Incompleteness) caveats; /* each once, in the order in which they arose */
} BranchSet;

/* Adds a problem's roots, but no cycle of a shorter period than its own. Adapts its scales. */
fg_status branch_set_add(BranchSet *set, Problem *problem, Diagnostic *diagnostic);
